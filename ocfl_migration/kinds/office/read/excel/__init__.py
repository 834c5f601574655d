"""Excel before OOXML. The names are those of [MS-XLS]."""

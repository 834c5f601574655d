"""PowerPoint 97 to 2003. The names are those of [MS-PPT]."""

"""Worker processes and scratch space. Knows no OCFL and no file formats."""

"""What a comparison is, and what it finds. Knows no file formats."""

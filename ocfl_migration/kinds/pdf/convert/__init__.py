"""The converters for PDF and PostScript."""

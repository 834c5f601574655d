"""The comparisons for PDF and PostScript."""

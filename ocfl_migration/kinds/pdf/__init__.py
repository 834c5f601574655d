"""The media kind of PDF and PostScript."""

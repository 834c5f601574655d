"""Partial readers of formats that only LibreOffice reads in full. They can only show a loss."""

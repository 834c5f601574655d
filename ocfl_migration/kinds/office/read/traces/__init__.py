"""Partial readers of formats that only LibreOffice reads in full. They can show a loss, and confirm nothing."""

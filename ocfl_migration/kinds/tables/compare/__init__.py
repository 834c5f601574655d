"""Comparing tables with their CSV or SQLite files, cell by cell."""

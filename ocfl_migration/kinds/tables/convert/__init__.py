"""Writing tables as CSV with a Table Schema, or as SQLite."""

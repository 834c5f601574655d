"""The one path through the code: open, index, plan, convert, verify, commit."""

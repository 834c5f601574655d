"""Reading Microsoft Access databases, page by page."""

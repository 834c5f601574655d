"""The HTML page, for an archive and for a trial."""

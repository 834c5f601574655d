"""Before a run: trials of routes on a sample, and the advisor that ranks routes."""

"""Outside programs: finding them, and running them under a deadline."""

"""Rules: which files take which route, and what the outputs are called."""

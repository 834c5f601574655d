"""One folder for each media kind."""

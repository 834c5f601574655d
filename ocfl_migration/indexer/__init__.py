"""Technical metadata for one file, in the shape of gocfl's indexer. One module for each action."""

"""What runs in a worker: everything that opens a file's content. Nothing here writes to an archive."""

"""Tag blocks, which several containers share."""

"""The checks for XML."""

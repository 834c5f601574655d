"""The converters for XML."""

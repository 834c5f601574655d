"""The converters for raster images."""

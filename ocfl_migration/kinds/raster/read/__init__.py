"""Readers of raster images, for the converters and the comparisons."""

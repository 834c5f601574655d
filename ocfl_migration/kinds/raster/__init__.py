"""The media kind of raster images."""

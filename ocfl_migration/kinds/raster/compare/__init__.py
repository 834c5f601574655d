"""The comparison of raster images. Other kinds compare their pictures with what is named here."""

from .images import all_frames, compare, compare_profile, output_frames
from .metadata import compare_metadata
from .pixels import compare_pixels
from .second_opinion import source_frames

__all__ = [
    "all_frames",
    "compare",
    "compare_metadata",
    "compare_pixels",
    "compare_profile",
    "output_frames",
    "source_frames",
]

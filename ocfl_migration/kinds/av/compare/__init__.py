"""The comparisons for audio and video."""

"""The converters for audio and video."""

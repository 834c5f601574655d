"""Readers of audio and video, for the converters and the comparisons."""

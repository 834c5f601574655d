"""The media kind of audio and video."""

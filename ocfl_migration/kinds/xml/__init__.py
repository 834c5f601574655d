"""The media kind of XML."""

"""S3 through s3fs's client, one request at a time: its file methods cache listings and expand patterns."""

from .storage import S3Storage

__all__ = ["S3Storage"]

"""Sending a file in the parts of a multipart upload."""

import io
import math
from collections.abc import Iterator
from typing import IO, Any

from ..base import Content
from .requests import S3Requests

PART = 16 << 20
_MOST_PARTS = 10_000  # of one upload


def size_of(content: Content) -> int:
    """In bytes."""
    return len(content) if isinstance(content, bytes) else content.stat().st_size


def opened(content: Content) -> IO[bytes]:
    """For reading."""
    return io.BytesIO(content) if isinstance(content, bytes) else open(content, "rb")


def send_parts(
    storage: S3Requests, path: str, upload_id: str, stream: IO[bytes], size: int
) -> Iterator[dict[str, Any]]:
    """Send one part at a time, and yield what the request that completes the upload has to say of it."""
    step = max(PART, math.ceil(size / _MOST_PARTS))
    stated = ["ETag"]
    if algorithm := storage.settings.get("ChecksumAlgorithm"):
        stated.append(f"Checksum{algorithm.upper()}")
    for number in range(1, math.ceil(size / step) + 1):
        reply = storage.call(
            "upload_part", path, UploadId=upload_id, PartNumber=number, Body=stream.read(step)
        )
        yield {"PartNumber": number} | {name: reply[name] for name in stated if name in reply}

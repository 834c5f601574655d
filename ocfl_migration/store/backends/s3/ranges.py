"""Reading a key in ranges, so that a dropped connection costs one range."""

import io
from typing import Any

from .requests import RefusalError, S3Requests

RANGE = 16 << 20


class Ranges(io.RawIOBase):
    """Fetches the first range at once, so that opening a missing or archived key fails."""

    def __init__(self, storage: S3Requests, path: str) -> None:
        self._storage = storage
        self._path = path
        self._position = 0
        self._size: int | None = None
        self._rest = memoryview(self._fetch())

    def _fetch(self) -> bytes:
        if self._size is not None and self._position >= self._size:
            return b""
        try:
            span = f"bytes={self._position}-{self._position + RANGE - 1}"
            reply = self._storage.call("get_object", self._path, Range=span)
        except RefusalError as error:
            if error.status != 416:
                raise
            self._size = 0  # an empty key has no first byte
            return b""
        self._position += len(reply["Body"])
        self._size = int(reply["ContentRange"].rpartition("/")[2]) if "ContentRange" in reply else 0
        return bytes(reply["Body"])

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._rest = self._rest or memoryview(self._fetch())
        count = min(len(buffer), len(self._rest))
        buffer[:count] = self._rest[:count]
        self._rest = self._rest[count:]
        return count

"""The checksums that documents state, under the names that we give their algorithms."""

import hashlib
import re
import zlib
from collections.abc import Iterable
from typing import IO, Any

#: By the number of hexadecimal digits that they give, the most usual first.
BY_LENGTH = {
    8: ("crc32", "adler32"),
    32: ("md5",),
    40: ("sha1",),
    56: ("sha224",),
    64: ("sha256", "sha3_256", "blake2s"),
    96: ("sha384", "sha3_384"),
    128: ("sha512", "sha3_512", "blake2b"),
}
_BY_BARE_NAME = {name.replace("_", ""): name for names in BY_LENGTH.values() for name in names}


def algorithm_called(stated: str) -> str:
    """Our name for an algorithm such as "SHA-256", or "" if we cannot compute it."""
    return _BY_BARE_NAME.get(re.sub("[^a-z0-9]", "", stated.lower()), "")


class _Cyclic:
    """zlib's two checksums, with the methods of hashlib's."""

    def __init__(self, algorithm: str) -> None:
        self._step = zlib.crc32 if algorithm == "crc32" else zlib.adler32
        self._value = self._step(b"")

    def update(self, data: bytes) -> None:
        self._value = self._step(data, self._value)

    def hexdigest(self) -> str:
        return f"{self._value:08x}"


def checksums_of(stream: IO[bytes], algorithms: Iterable[str]) -> dict[str, str]:
    """All of them in one pass, in lower case."""
    hashers: dict[str, Any] = {
        name: _Cyclic(name) if name in BY_LENGTH[8] else hashlib.new(name, usedforsecurity=False)
        for name in algorithms
    }
    while chunk := stream.read(1 << 20):
        for hasher in hashers.values():
            hasher.update(chunk)
    return {name: hasher.hexdigest() for name, hasher in hashers.items()}

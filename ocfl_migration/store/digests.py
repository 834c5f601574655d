"""The digest algorithms of OCFL and of its extensions 0001 and 0009."""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import IO, Any, NamedTuple

from ..errors import InvalidObjectError

CHUNK = 1 << 20


class _Size:
    def __init__(self) -> None:
        self.count = 0

    def update(self, data: bytes) -> None:
        self.count += len(data)

    def hexdigest(self) -> str:
        return str(self.count)


ALGORITHMS: dict[str, Callable[[], Any]] = {
    "sha512": hashlib.sha512,
    "sha256": hashlib.sha256,
    "sha1": lambda: hashlib.sha1(usedforsecurity=False),
    "md5": lambda: hashlib.md5(usedforsecurity=False),
    "blake2b-512": hashlib.blake2b,
    "blake2b-384": lambda: hashlib.blake2b(digest_size=48),
    "blake2b-256": lambda: hashlib.blake2b(digest_size=32),
    "blake2b-160": lambda: hashlib.blake2b(digest_size=20),
    "sha512/256": lambda: hashlib.new("sha512_256"),
    "size": _Size,
}


class Expected(NamedTuple):
    """A digest that an inventory states for a file, and the OCFL code for a mismatch."""

    algorithm: str
    digest: str
    code: str


def digest_stream(
    stream: IO[bytes], algorithms: Iterable[str], copy: IO[bytes] | None = None
) -> dict[str, str]:
    """Every digest of `stream` in one pass, which also writes `copy` if given."""
    hashers = {name: ALGORITHMS[name]() for name in algorithms}
    while chunk := stream.read(CHUNK):
        for hasher in hashers.values():
            hasher.update(chunk)
        if copy is not None:
            copy.write(chunk)
    return {name: hasher.hexdigest() for name, hasher in hashers.items()}


def digest(data: bytes, algorithm: str) -> str:
    """The digest of some bytes, in lower case."""
    hasher = ALGORITHMS[algorithm]()
    hasher.update(data)
    return str(hasher.hexdigest())


def digest_content(content: bytes | Path, algorithms: Iterable[str]) -> dict[str, str]:
    """Several digests of some bytes or of a file, by algorithm."""
    if isinstance(content, bytes):
        return {name: digest(content, name) for name in algorithms}
    with open(content, "rb", buffering=0) as stream:
        return digest_stream(stream, algorithms)


def mismatch(path: str, expected: Expected, actual: str) -> str:
    """What to tell the owner of a file that has another digest than its inventory states."""
    return (
        f"{path} has the {expected.algorithm} digest {actual}, but the inventory states {expected.digest}. "
        "Restore the file from a good copy."
    )


def read_checked(
    stream: IO[bytes], path: str, expected: Sequence[Expected], copy: IO[bytes] | None = None
) -> None:
    """Read `stream` to its end, and raise unless it has every expected digest."""
    actual = digest_stream(stream, {item.algorithm for item in expected}, copy)
    for item in expected:
        if actual[item.algorithm] != item.digest:
            raise InvalidObjectError(f"[{item.code}] {mismatch(path, item, actual[item.algorithm])}")

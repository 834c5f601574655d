"""Writing Matroska's elements."""

import struct
import zlib
from collections.abc import Iterable

from ..read.containers.ebml import Id

_LONGEST_SIZE = 8


def _header(element_id: int, size: int, length: int) -> bytes:
    return element_id.to_bytes((element_id.bit_length() + 7) // 8, "big") + (1 << 7 * length | size).to_bytes(
        length, "big"
    )


def element(element_id: int, body: bytes) -> bytes:
    """An element whose size takes as few bytes as it can. All ones would say that it is unknown."""
    return _header(element_id, len(body), ((len(body) + 1).bit_length() + 6) // 7) + body


def parent(element_id: int, children: Iterable[bytes]) -> bytes:
    """An element of elements."""
    return element(element_id, b"".join(children))


def checked_parent(element_id: int, children: Iterable[bytes]) -> bytes:
    """One that starts with a checksum of the rest, as those at the top of a segment should."""
    body = b"".join(children)
    return parent(element_id, [element(Id.CRC, struct.pack("<I", zlib.crc32(body))), body])


def whole_number(element_id: int, value: int, size: int = 0) -> bytes:
    """An unsigned integer, of as few bytes as it needs unless `size` says more."""
    return element(element_id, value.to_bytes(size or max((value.bit_length() + 7) // 8, 1), "big"))


def fraction(element_id: int, value: float) -> bytes:
    """A float."""
    return element(element_id, struct.pack(">d", value))


def text(element_id: int, value: str) -> bytes:
    """A string."""
    return element(element_id, value.encode())


def padding(size: int) -> bytes:
    """An element of so many bytes in all, which says nothing."""
    blank = size - 1 - _LONGEST_SIZE
    return _header(Id.VOID, blank, _LONGEST_SIZE) + bytes(blank)

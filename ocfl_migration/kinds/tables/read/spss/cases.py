"""The cases of a system file, from any of its three kinds of compression."""

import struct
import zlib
from collections.abc import Iterator

from ..binary import Cursor
from .records import Records

_NONE, _ZLIB = 0, 2
_PADDING, _VERBATIM, _SPACES, _MISSING = 0, 253, 254, 255
_END = bytes([252])
_BLOCK = 1 << 16


def cases(cursor: Cursor, records: Records, system_missing: bytes) -> Iterator[bytes]:
    """Each case as it would be without compression, up to the end of the data."""
    length = 8 * len(records.variables)
    blocks = _inflated(cursor) if records.compression == _ZLIB else _blocks(cursor, cursor.size)
    if records.compression != _NONE:
        blocks = _expanded(_pieces(blocks, 8), cursor.order, records.bias, system_missing)
    cursor.row = 1
    for case in _pieces(blocks, length):
        yield case
        cursor.row += 1
    if cursor.row <= records.count:
        raise ValueError(f"the data end here, but it states {records.count:,} cases")


def _blocks(cursor: Cursor, end: int) -> Iterator[bytes]:
    while (left := end - cursor.file.tell()) > 0:
        yield cursor.take(min(left, _BLOCK))


def _inflated(cursor: Cursor) -> Iterator[bytes]:
    """The streams follow each other, up to a trailer that is their index."""
    _, trailer, length = cursor.unpack("qqq")
    start = cursor.file.tell()
    stream = zlib.decompressobj()
    for block in _blocks(cursor, trailer):
        while block:
            if stream.eof:
                stream = zlib.decompressobj()
            yield stream.decompress(block, _BLOCK)
            block = stream.unused_data if stream.eof else stream.unconsumed_tail
    yield stream.flush()
    if not stream.eof and trailer > start:
        raise ValueError("the compressed data end before their checksum")
    cursor.take(length)


def _pieces(blocks: Iterator[bytes], length: int) -> Iterator[bytes]:
    data = bytearray()
    for block in blocks:
        data += block
        while len(data) >= length:
            yield bytes(data[:length])
            del data[:length]
    if len(data) >= 8 or data.strip(b"\0\x1a"):
        raise ValueError("the data end within a case")


def _expanded(units: Iterator[bytes], order: str, bias: float, system_missing: bytes) -> Iterator[bytes]:
    """Eight codes at a time, each of which is a small number or says what else there is."""
    meanings = [struct.pack(f"{order}d", code - bias) for code in range(256)]
    meanings[_PADDING], meanings[_SPACES], meanings[_MISSING] = b"", b" " * 8, system_missing
    for unit in units:
        codes, end, _ = unit.partition(_END)
        values = [next(units, b"") if code == _VERBATIM else meanings[code] for code in codes]
        if values.count(b"") > codes.count(_PADDING):
            raise ValueError("the data end within a case")
        yield b"".join(values)
        if end and any(rest.strip(b"\0\x1a") for rest in units):
            raise ValueError("data follow the mark for their end")

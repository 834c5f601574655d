"""The cases of a system file, from any of its three kinds of compression."""

import struct
import zlib
from collections.abc import Iterator

from ..binary import Cursor
from .records import Records

_NONE, _ZLIB = 0, 2
_PADDING, _END, _VERBATIM, _SPACES, _MISSING = 0, 252, 253, 254, 255
_BLOCK = 1 << 16


def cases(cursor: Cursor, records: Records, system_missing: bytes) -> Iterator[bytes]:
    """Each case as it would be without compression, up to the end of the data."""
    width = len(records.variables)
    units = _units(_inflated(cursor) if records.compression == _ZLIB else _blocks(cursor, cursor.size))
    if records.compression != _NONE:
        units = _expanded(units, cursor.order, records.bias, system_missing)
    case = []
    cursor.row = 1
    for unit in units:
        case.append(unit)
        if len(case) == width:
            yield b"".join(case)
            case.clear()
            cursor.row += 1
    if case or cursor.row <= records.count:
        raise ValueError("the data end before the last case does")


def _blocks(cursor: Cursor, end: int) -> Iterator[bytes]:
    while (left := end - cursor.file.tell()) > 0:
        yield cursor.take(min(left, _BLOCK))


def _inflated(cursor: Cursor) -> Iterator[bytes]:
    """The streams follow each other, up to a trailer that is their index."""
    _, trailer, length = cursor.unpack("qqq")
    stream = zlib.decompressobj()
    for block in _blocks(cursor, trailer):
        while block:
            if stream.eof:
                stream = zlib.decompressobj()
            yield stream.decompress(block, _BLOCK)
            block = stream.unused_data if stream.eof else stream.unconsumed_tail
    yield stream.flush()
    cursor.take(length)


def _units(blocks: Iterator[bytes]) -> Iterator[bytes]:
    rest = b""
    for block in blocks:
        data = rest + block
        whole = len(data) - len(data) % 8
        yield from (data[start : start + 8] for start in range(0, whole, 8))
        rest = data[whole:]
    if rest.strip(b"\0\x1a"):
        raise ValueError("the data end within a value")


def _expanded(units: Iterator[bytes], order: str, bias: float, system_missing: bytes) -> Iterator[bytes]:
    """Eight codes at a time, each of which is a small number or says what else there is."""
    meanings = [struct.pack(f"{order}d", code - bias) for code in range(256)]
    meanings[_SPACES], meanings[_MISSING] = b" " * 8, system_missing
    for codes in units:
        for code in codes:
            if code == _END:
                if any(unit.strip(b"\0\x1a") for unit in units):
                    raise ValueError("data follow the mark for their end")
                return
            if code == _VERBATIM:
                if not (unit := next(units, b"")):
                    raise ValueError("the data end before the last case does")
                yield unit
            elif code != _PADDING:
                yield meanings[code]

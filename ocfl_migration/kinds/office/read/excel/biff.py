"""The records of a workbook of Excel 97 to 2003 (BIFF8)."""

import struct
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from ..code_pages import utf16

_HEADER = struct.Struct("<HH")


class Type(IntEnum):
    """Types of record."""

    FORMULA = 0x06
    EOF = 0x0A
    HEADER = 0x14
    FOOTER = 0x15
    EXTERNAL_SHEETS = 0x17
    NAME = 0x18
    NOTE = 0x1C
    EXTERNAL_NAME = 0x23
    CONTINUE = 0x3C
    OBJECT = 0x5D
    COLUMNS = 0x7D
    SHEET = 0x85
    DRAWING_GROUP = 0xEB
    DRAWING = 0xEC
    VIEW_BEGIN = 0x1AA
    VIEW_END = 0x1AB
    SUPPORTING_BOOK = 0x1AE
    TEXT_OBJECT = 0x1B6
    HYPERLINK = 0x1B8
    ROW = 0x208
    ARRAY = 0x221
    SHARED_FORMULA = 0x4BC
    BOF = 0x809


#: Some writers give a formula the type that it had in Excel 3 or 4.
_EARLIER_FORMULAS = (0x206, 0x406)


class Record(NamedTuple):
    """A record, with the data of the Continue records that follow it."""

    type: int
    data: bytes
    continued: list[bytes]

    @property
    def whole(self) -> bytes:
        """All its data."""
        return b"".join([self.data, *self.continued])

    def number(self, offset: int) -> int:
        """Two bytes of its data."""
        return int.from_bytes(self.data[offset : offset + 2], "little")


def record_positions(stream: bytes, position: int = 0) -> Iterator[tuple[int, int, int]]:
    """The type of each record, and where its data starts and ends."""
    while position + _HEADER.size <= len(stream):
        record_type, size = _HEADER.unpack_from(stream, position)
        position += _HEADER.size + size
        yield record_type, position - size, position


def _records(stream: bytes, position: int) -> Iterator[Record]:
    record = None
    for record_type, start, end in record_positions(stream, position):
        data = stream[start:end]
        if record and record_type == Type.CONTINUE:
            record.continued.append(data)
            continue
        if record:
            yield record
        record = Record(Type.FORMULA if record_type in _EARLIER_FORMULAS else record_type, data, [])
    if record:
        yield record


def substream(stream: bytes, position: int) -> Iterator[Record]:
    """The records of the globals or of a sheet. Of a chart on the sheet there is only its BOF."""
    depth = 0
    for record in _records(stream, position):
        if depth <= 1:
            yield record
        if record.type == Type.BOF:
            depth += 1
        elif record.type == Type.EOF:
            depth -= 1
            if depth <= 0:
                return


def characters(data: bytes, position: int, count: int) -> tuple[str, int]:
    """So many characters, after a byte that says how wide they are; and the position after them."""
    if data[position : position + 1] and data[position] & 1:
        end = position + 1 + 2 * count
        return utf16(data[position + 1 : end]), end
    end = position + 1 + count
    return data[position + 1 : end].decode("latin-1"), end


def string(data: bytes, position: int, count_size: int = 2) -> tuple[str, int]:
    """Characters after their count, and the position after them."""
    count = int.from_bytes(data[position : position + count_size], "little")
    return characters(data, position + count_size, count)

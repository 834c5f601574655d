"""Lotus 1-2-3: the cells of its one sheet."""

import math
import struct
from collections.abc import Iterator
from enum import IntEnum

from ....limits import Limits
from ..document import UNREAD_FORMULA, Cell, CellValue, Document, Part, Role, Sheet


class _Opcode(IntEnum):
    """The types of record that we read."""

    EOF = 1
    INTEGER = 13
    NUMBER = 14
    LABEL = 15
    FORMULA = 16


_CELL_OPCODES = (_Opcode.INTEGER, _Opcode.NUMBER, _Opcode.LABEL, _Opcode.FORMULA)
_RECORD_HEADER = struct.Struct("<HH")  # the opcode, and the length of the body

# WKS and WK1 start with a BOF record of two bytes: the revision, 0x0404 to 0x0406.
_BOF_HEADER = b"\0\0\2\0"
_REVISION_HIGH_BYTE_OFFSET = 5
_REVISION_HIGH_BYTE = 0x04

# The body of a cell's record: a format byte, the column, the row, and the value.
_COLUMN_AND_ROW_OFFSET = 1
_VALUE_OFFSET = 5
#: A label starts with its alignment. This one fills the cell with the text, as for a ruled line.
_REPEATING = b"\\"


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """The opcode and body of each record."""
    position = 0
    while position + _RECORD_HEADER.size <= len(data):
        opcode, length = _RECORD_HEADER.unpack_from(data, position)
        if opcode == _Opcode.EOF:
            return
        position += _RECORD_HEADER.size
        yield opcode, data[position : position + length]
        position += length


def _label(body: bytes) -> str | None:
    """Only ASCII can be compared, since the file does not name its code page."""
    label = body[_VALUE_OFFSET:]
    text = label[1:].partition(b"\0")[0]
    if label.startswith(_REPEATING) or not text.isascii():
        return None
    return text.decode()


def _value(opcode: int, body: bytes) -> CellValue | None:
    """The value of a cell, or None if it cannot be compared. That of a formula is its last result."""
    if opcode == _Opcode.LABEL:
        return _label(body)
    number_format = "<h" if opcode == _Opcode.INTEGER else "<d"
    (number,) = struct.unpack_from(number_format, body, _VALUE_OFFSET)
    return float(number) if math.isfinite(number) else None  # the others stand for errors and text


def read_lotus(data: bytes, limits: Limits) -> Document | None:
    """WKS and WK1. The later versions have no reader outside LibreOffice."""
    if not data.startswith(_BOF_HEADER) or data[_REVISION_HIGH_BYTE_OFFSET] != _REVISION_HIGH_BYTE:
        return None
    sheet = Sheet("")
    for opcode, body in _records(data):
        if opcode not in _CELL_OPCODES:
            continue
        column, row = struct.unpack_from("<HH", body, _COLUMN_AND_ROW_OFFSET)
        value = _value(opcode, body)
        if value is None:
            sheet.unread.add((row, column))
        else:
            sheet.cells[row, column] = Cell(value, UNREAD_FORMULA if opcode == _Opcode.FORMULA else ())
    return Document(
        readers=("built-in Lotus reader",),
        sheets=[sheet],
        parts=[Part("document", Role.CONTENT, data)],
        unread={"number formats": "those of Lotus 1-2-3 are not read"},
    )

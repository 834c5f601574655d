"""The File Information Block of Word 97 and later, and the tables that it points to."""

import struct
from enum import IntEnum
from typing import NamedTuple

_TEXT_LENGTHS = struct.Struct("<8I")
_TEXT_LENGTHS_OFFSET = 0x4C
_TABLES_OFFSET = 0x9A


class Table(IntEnum):
    """Places in FibRgFcLcb97."""

    STYLES = 1
    FOOTNOTE_REFERENCES = 2
    FOOTNOTE_TEXTS = 3
    COMMENT_REFERENCES = 4
    COMMENT_TEXTS = 5
    SECTIONS = 6
    HEADERS = 11
    CHARACTER_PAGES = 12
    PARAGRAPH_PAGES = 13
    BODY_FIELDS = 16
    HEADER_FIELDS = 17
    FOOTNOTE_FIELDS = 18
    COMMENT_FIELDS = 19
    DOCUMENT_PROPERTIES = 31
    PIECES = 33
    COMMENT_AUTHORS = 36
    BODY_SHAPES = 40
    HEADER_SHAPES = 41
    ENDNOTE_REFERENCES = 46
    ENDNOTE_TEXTS = 47
    ENDNOTE_FIELDS = 48
    DRAWINGS = 50
    TEXT_BOXES = 56
    TEXT_BOX_FIELDS = 57
    HEADER_TEXT_BOXES = 58
    HEADER_TEXT_BOX_FIELDS = 59


class Subdocument(IntEnum):
    """The texts that follow each other in one range of character positions (CPs)."""

    BODY = 0
    FOOTNOTES = 1
    HEADERS = 2
    COMMENTS = 4
    ENDNOTES = 5
    TEXT_BOXES = 6
    HEADER_TEXT_BOXES = 7


class Entry(NamedTuple):
    """An entry of a PLC: a range of positions, and data about it."""

    start: int
    end: int
    data: bytes


def plc_entries(plc: bytes, data_size: int) -> list[Entry]:
    """A PLC is positions of four bytes, and then data for each but the last."""
    count = (len(plc) - 4) // (4 + data_size)
    if count <= 0:
        return []
    positions = struct.unpack_from(f"<{count + 1}I", plc)
    data = plc[4 * (count + 1) :]
    return [
        Entry(positions[index], positions[index + 1], data[index * data_size : (index + 1) * data_size])
        for index in range(count)
    ]


class Fib:
    """The main stream, and the table stream that belongs to it."""

    def __init__(self, main: bytes, tables: bytes) -> None:
        self.main = main
        self._tables = tables
        self._lengths: tuple[int, ...] = _TEXT_LENGTHS.unpack_from(main, _TEXT_LENGTHS_OFFSET)

    def positions(self, subdocument: Subdocument) -> range:
        """Its CPs."""
        start = sum(self._lengths[:subdocument])
        return range(start, start + self._lengths[subdocument])

    def table(self, table: Table) -> bytes:
        """Its bytes. There are none if the document has no such table."""
        offset, size = struct.unpack_from("<II", self.main, _TABLES_OFFSET + 8 * table)
        return self._tables[offset : offset + size]

    def plc(self, table: Table, data_size: int = 0) -> list[Entry]:
        """The entries of a table that is a PLC."""
        return plc_entries(self.table(table), data_size)

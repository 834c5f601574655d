"""SAS data sets: .sas7bdat. Rows that are marked as deleted form a second table."""

import struct
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

from ...code_page import CodePage, RuleEncoding
from ...model import ONLY_TABLE, Cell, Column, Database, Row, Table, Type, stated
from ..binary import Cursor, opened
from . import compression
from .pages import Layout, Subheader
from .variables import SPECIAL, format_name, variable

_ROW_SIZE, _COLUMN_COUNT, _COUNTS = 0xF7F7F7F7, 0xF6F6F6F6, 0xFFFFFC00
_TEXT, _NAMES, _ATTRIBUTES, _FORMAT, _LIST = 0xFFFFFFFD, 0xFFFFFFFF, 0xFFFFFFFC, 0xFFFFFBFE, 0xFFFFFFFE
_KNOWN = (_ROW_SIZE, _COLUMN_COUNT, _COUNTS, _TEXT, _NAMES, _ATTRIBUTES, _FORMAT, _LIST)
_COMPRESSED, _DELETED = 0x04, 0x01
_ROSS = b"SASYZCR2"
#: The release that Stat/Transfer and ReadStat claim. They do not align the rows of a page.
_NOT_BY_SAS = "0000M0"
#: A special missing value is its character, or its place in this order.
_TAGS = SPECIAL | {0: SPECIAL[ord("_")]} | {2 + place: SPECIAL[ord("A") + place] for place in range(26)}


def read(path: Path, encoding: RuleEncoding) -> Database:
    """The one table of a data set."""
    with opened(path) as cursor:
        return _DataSet(path, cursor, encoding).read(cursor)


class _DataSet:
    def __init__(self, path: Path, cursor: Cursor, encoding: RuleEncoding) -> None:
        self._path = path
        self._layout = layout = Layout(cursor)
        self._code_page = CodePage(layout.encoding, encoding)
        self._subheaders: dict[int, list[bytes]] = defaultdict(list)
        for page in layout.pages(cursor):
            for subheader in page.subheaders():
                if not self._is_row(subheader):
                    self._subheaders[self._signature(subheader.data)].append(subheader.data)
        self._sizes = self._subheaders[_ROW_SIZE][0]
        self._length, self._count, self._deleted = layout.unpack("WWW", self._sizes, 5 * layout.word)
        self._places: list[tuple[slice, bool]] = []

    def _signature(self, data: bytes) -> int:
        first, second = self._layout.unpack("II", data.ljust(8, b"\0"), 0)
        is_second = self._layout.order == ">" and self._layout.word == 8 and first in (0, 0xFFFFFFFF)
        return int(second if is_second else first)

    def _is_row(self, subheader: Subheader) -> bool:
        """A row that compression would not shorten is told from other subheaders only by its start."""
        if subheader.compression:
            return True
        return subheader.can_be_row and self._signature(subheader.data) not in _KNOWN

    def _text(self, data: bytes, offset: int) -> bytes:
        """The text that is referred to at this offset."""
        block, start, length = self._layout.unpack("HHH", data, offset)
        return self._subheaders[_TEXT][block][self._layout.word + start :][:length] if length else b""

    def read(self, cursor: Cursor) -> Database:
        layout, text = self._layout, self._code_page.padded
        table = Table(ONLY_TABLE, self._columns(), partial(self._rows, deleted=False))
        table.label = text(self._text(self._sizes, len(self._sizes) - 130))
        created, modified = map(_moment, layout.times)
        table.properties = stated(
            member=text(layout.name), release=layout.release.strip("\0 "), created=created, modified=modified
        )
        database = Database([table], self._code_page)
        if self._deleted:
            database.tables.append(table.deleted_rows(partial(self._rows, deleted=True)))
        for signature in self._subheaders.keys() - _KNOWN:
            database.other_parts.add(f"a subheader of the unknown kind {signature:08X}")
        cursor.at(layout.start + layout.page_count * layout.page_size, 0)
        cursor.account_for_rest(database)
        return database

    def _entries(self, signature: int, size: int) -> Iterator[tuple[bytes, int]]:
        """Each entry of the subheaders that are lists: its subheader, and its offset there."""
        word = self._layout.word
        for data in self._subheaders[signature]:
            for number in range((len(data) - 2 * word - 12) // size):
                yield data, word + 8 + number * size

    def _columns(self) -> list[Column]:
        layout, word, text = self._layout, self._layout.word, self._code_page.padded
        names = [text(self._text(*entry)) for entry in self._entries(_NAMES, 8)]
        attributes = [layout.unpack("WI2xB", *entry) for entry in self._entries(_ATTRIBUTES, word + 8)]
        (count,) = layout.unpack("W", self._subheaders[_COLUMN_COUNT][0], word)
        formats = self._subheaders[_FORMAT]
        if {len(names), len(attributes), len(formats)} != {count}:
            raise ValueError(f"not each of its {count:,} columns has a name, a type and a format")
        columns = []
        for name, (offset, length, kind), data in zip(names, attributes, formats, strict=True):
            if offset + length > self._length:
                raise ValueError(f"the column {name} lies outside the row")
            width, decimals, *read_sizes = layout.unpack("HHHH", data, 3 * word)
            read_as, shown, label = (text(self._text(data, 3 * word + each)) for each in (16, 22, 28))
            column = variable(name, kind == 1, length, (shown, width, decimals))
            column.label = label
            column.properties = stated(informat=format_name(read_as, *read_sizes))
            columns.append(column)
            self._places.append((slice(offset, offset + length), column.type is Type.FLOAT))
        return columns

    def _records(self, cursor: Cursor) -> Iterator[tuple[bytes, bool]]:
        """Each row's bytes, and whether it is marked as deleted."""
        is_ross = _ROSS in self._subheaders[_TEXT][0][: self._layout.word + 24]
        expand = compression.ross if is_ross else compression.run_lengths
        for page in self._layout.pages(cursor):
            for data, method, _ in filter(self._is_row, page.subheaders()):
                if method & _COMPRESSED:
                    yield expand(data, self._length), bool(method & _DELETED)
                elif len(data) >= self._length:
                    yield data, bool(method & _DELETED)
                else:
                    raise ValueError("a row is too short")
            yield from page.rows(self._length, aligned=not self._layout.release.endswith(_NOT_BY_SAS))

    def _rows(self, deleted: bool) -> Iterator[Row]:
        text, marked = self._code_page.padded, 0
        with opened(self._path) as cursor:
            for record, is_deleted in self._records(cursor):
                cursor.row += 1
                marked += is_deleted
                if is_deleted == deleted:
                    yield [
                        self._number(record[place]) if is_number else text(record[place])
                        for place, is_number in self._places
                    ]
            if (cursor.row, marked) != (self._count, self._deleted):
                raise ValueError(
                    f"it states {self._count:,} rows with {self._deleted:,} deleted ones, "
                    f"and has {cursor.row:,} with {marked:,}"
                )

    def _number(self, data: bytes) -> Cell:
        """A double whose last bytes may be left off."""
        data = (data[::-1] if self._layout.order == "<" else data).ljust(8, b"\0")
        value: float = struct.unpack(">d", data)[0]
        return value if value == value else _TAGS.get(data[2] ^ 0xFF)


def _moment(seconds: float) -> str:
    if not 0 < seconds < 1e10:
        return ""
    return (datetime(1960, 1, 1) + timedelta(seconds=seconds)).isoformat(timespec="seconds")

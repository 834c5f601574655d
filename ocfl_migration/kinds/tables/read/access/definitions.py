"""The definition of an Access table: its columns and its indexes."""

import io
import struct
from typing import Any, NamedTuple

from .pages import Pages

_DEFINITION = 2
_UNUSED = 0xFFFF
_PRIMARY, _FOREIGN = 1, 2


class Field(NamedTuple):
    """A column as it is stored."""

    name: str
    type: int
    number: int
    variable_index: int
    precision: int
    scale: int
    flags: int
    more_flags: int
    offset: int
    length: int

    @property
    def is_fixed(self) -> bool:
        """Whether it has the same place in every row."""
        return bool(self.flags & 0x01)

    @property
    def is_autonumber(self) -> bool:
        """Whether Access counts it up, or makes a GUID for it."""
        return bool(self.flags & 0x44)

    @property
    def is_calculated(self) -> bool:
        """Whether it holds the stored result of an expression."""
        return self.more_flags & 0xC0 == 0xC0


class Index(NamedTuple):
    """An index that the author made."""

    name: str
    columns: tuple[str, ...]
    descending: tuple[str, ...]
    is_primary: bool
    is_unique: bool


class _Layouts(NamedTuple):
    """For `struct`."""

    head: str
    statistics: str
    column: str
    name_length: str
    stored_index: str
    named_index: str


_JET_3 = _Layouts("<12xI9xHII4s4x", "8x", "<BHH6xBBB0sHH", "B", "<30s8xB", "<4xI11xB")
_JET_4 = _Layouts("<16xI25xHII4s4x", "12x", "<B4xHH2xBB2xB1s4xHH", "<H", "<4x30s12xB5x", "<8xI11xB4x")


class Definition:
    """Read from the chain of pages that starts at `page`."""

    def __init__(self, pages: Pages, page: int) -> None:
        self.page = page
        self._pages = pages
        self._layouts = layouts = _JET_3 if pages.is_jet_3 else _JET_4
        self._stream = io.BytesIO(self._joined())
        self.row_count, width, names, indexes, self.usage_map = self._next(layouts.head)
        for _ in range(indexes):
            self._next(layouts.statistics)
        columns = [self._next(layouts.column) for _ in range(width)]
        fields = [self._field(*column) for column in columns]
        self.fields = sorted(fields, key=lambda field: field.number)
        self.indexes = self._indexes(indexes, names)

    def _joined(self) -> bytes:
        pieces: dict[int, bytes] = {}
        number = self.page
        while number and number not in pieces:
            page = self._pages.page(number)
            if page[0] != _DEFINITION:
                raise ValueError("the page should define a table")
            pieces[number] = page[8:] if pieces else page
            number = int.from_bytes(page[4:8], "little")
        return b"".join(pieces.values())

    def _next(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack(layout, self._stream.read(struct.calcsize(layout)))

    def _name(self) -> str:
        return self._pages.text(self._stream.read(*self._next(self._layouts.name_length)))

    def _field(self, *entry: Any) -> Field:
        field = Field(self._name(), *entry)
        return field._replace(more_flags=int.from_bytes(entry[6]))

    def _indexes(self, stored_count: int, named_count: int) -> list[Index]:
        """Several names can share one stored index. Those that serve a relationship are left to that."""
        stored = [self._next(self._layouts.stored_index) for _ in range(stored_count)]
        named = [self._next(self._layouts.named_index) for _ in range(named_count)]
        names = {field.number: field.name for field in self.fields}
        indexes = []
        for number, kind in named:
            name = self._name()
            if kind == _FOREIGN:
                continue
            entries, flags = stored[number]
            keys = [(names[key], up) for key, up in struct.iter_unpack("<HB", entries) if key != _UNUSED]
            descending = tuple(key for key, up in keys if not up & 1)
            indexes.append(Index(name, tuple(dict(keys)), descending, kind == _PRIMARY, bool(flags & 1)))
        return indexes

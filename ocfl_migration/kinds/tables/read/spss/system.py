"""SPSS system files: .sav, and .zsav."""

import io
import math
import struct
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from .....errors import unsupported
from ...code_page import CodePage, RuleEncoding, codec_of, windows_code_page
from ...model import ONLY_TABLE, Cell, Column, Database, Row, Table, stated
from ..binary import Cursor, as_base64, opened
from .cases import cases
from .records import Records, read_records
from .variables import variable

_INTEGERS, _FLOATS, _DISPLAY, _LONG_NAMES, _LONG_STRINGS, _COUNT = 3, 4, 11, 13, 14, 16
_ENCODING, _STRING_LABELS, _STRING_MISSING = 20, 21, 22
#: Extensions that are text, and are carried as they are.
_TEXTS = {
    5: "variableSets",
    7: "multipleResponseSets",
    10: "productInformation",
    17: "fileAttributes",
    18: "variableAttributes",
    19: "extendedMultipleResponseSets",
}
_MEASURES = {1: "nominal", 2: "ordinal", 3: "scale"}
_ALIGNMENTS = {0: "left", 1: "right", 2: "center"}
_IEEE = 1
#: Codes below this are for EBCDIC and ASCII. SPSS long wrote that of ASCII, whatever the text was in.
_FIRST_CODE_PAGE = 5
_ALL_BUT_LARGEST = math.nextafter(sys.float_info.max, 0)


@dataclass
class _Place:
    """A column, with the pieces of a case that hold it. A string of over 255 bytes has several."""

    column: Column
    width: int
    pieces: list[slice]


def read(path: Path, encoding: RuleEncoding) -> Database:
    """The one table of a system file."""
    with opened(path) as cursor:
        return _SystemFile(path, cursor, encoding).read()


class _SystemFile:
    def __init__(self, path: Path, cursor: Cursor, encoding: RuleEncoding) -> None:
        self._path = path
        self._records: Records = read_records(cursor)
        self._order = cursor.order
        self._start = cursor.file.tell()
        self._code_page = CodePage(self._stated_encoding(), encoding)
        lowest = struct.pack(f"{self._order}d", -sys.float_info.max)
        self._system_missing = self._extension(_FLOATS)[:8] or lowest
        #: By the number of the variable record, counted from 1.
        self._places: dict[int, _Place] = {}

    def _extension(self, subtype: int) -> bytes:
        """Take it out, so that those are left that nothing has read."""
        return b"".join(self._records.extensions.pop(subtype, []))

    def _integers(self, subtype: int) -> list[int]:
        return [number for (number,) in struct.iter_unpack(f"{self._order}i", self._extension(subtype))]

    def _pairs(self, subtype: int) -> dict[bytes, bytes]:
        pairs = (entry.strip(b"\0").partition(b"=") for entry in self._extension(subtype).split(b"\t"))
        return {key: value for key, _, value in pairs if value}

    def _stated_encoding(self) -> str:
        name = self._extension(_ENCODING).decode("latin-1").strip(" \0")
        integers = self._integers(_INTEGERS)
        if integers and integers[4] != _IEEE:
            raise unsupported("we cannot read its numbers, which are those of an IBM or a VAX machine.")
        if not codec_of(name) and integers and integers[7] >= _FIRST_CODE_PAGE:
            return windows_code_page(integers[7])
        return name

    def read(self) -> Database:
        records, text = self._records, self._code_page.padded
        self._variables()
        self._value_labels()
        self._long_string_values()
        table = Table(ONLY_TABLE, [place.column for place in self._places.values()], self._rows)
        table.label = text(records.label)
        table.properties = stated(
            product=text(records.product),
            created=f"{text(records.created[:9])} {text(records.created[9:])}".strip(),
            weight=self._places[records.weight].column.name if records.weight else "",
            document=[text(line) for line in records.document],
            **{key: text(self._extension(subtype)) for subtype, key in _TEXTS.items()},
        )
        self._long_count()
        others = {str(subtype): list(map(as_base64, each)) for subtype, each in records.extensions.items()}
        table.properties |= stated(otherExtensions=others)
        self._database = Database([table], self._code_page)
        return self._database

    def _long_count(self) -> None:
        """An extension counts the cases once more, in 64 bits. Either count may be -1, for unknown."""
        if data := self._extension(_COUNT):
            _, count = struct.unpack(f"{self._order}qq", data)
            self._records.count = max(self._records.count, count)

    def _variables(self) -> None:
        long_names, long_strings = self._pairs(_LONG_NAMES), self._pairs(_LONG_STRINGS)
        firsts = [(index, each) for index, each in enumerate(self._records.variables) if each.width >= 0]
        display = self._integers(_DISPLAY)
        step = len(display) // max(len(firsts), 1)
        segments_left = 0
        for position, (index, record) in enumerate(firsts):
            if not segments_left:
                width = int(long_strings.get(record.name, record.width))
                segments_left = math.ceil(width / 252) if width > 255 else 1
                name = self._code_page.decode(long_names.get(record.name, record.name))
                place = _Place(variable(name, width, record.shown, record.written), width, [])
                self._places[index + 1] = place
                if width > 255:
                    place.column.display_format = f"A{width}"
                place.column.label = self._code_page.padded(record.label)
                self._user_missing(place, record.missing, record.has_range)
                if step in (2, 3):
                    _describe_display(place.column, display[position * step : (position + 1) * step])
            place.pieces.append(slice(8 * index, 8 * index + (record.width or 8)))
            segments_left -= 1
        if segments_left:
            raise ValueError("its last string has fewer segments than its width calls for")

    def _value(self, place: _Place, data: bytes) -> Cell:
        if place.width:
            return self._code_page.padded(data[: place.width])
        return None if data == self._system_missing else struct.unpack(f"{self._order}d", data)[0]

    def _user_missing(self, place: _Place, values: list[bytes], has_range: bool) -> None:
        if has_range:
            low, high = struct.unpack(f"{self._order}dd", values[0] + values[1])
            low, high = (each * math.inf if abs(each) >= _ALL_BUT_LARGEST else each for each in (low, high))
            place.column.missing_range = (low, high)
        place.column.user_missing += [self._value(place, data) for data in values[2 * has_range :]]

    def _label(self, place: _Place, value: bytes, label: bytes) -> None:
        # The whole value counts here: one that is longer than its variable is not that of any cell.
        cell = self._code_page.padded(value) if place.width else self._value(place, value)
        place.column.value_labels.append((cell, self._code_page.padded(label)))

    def _value_labels(self) -> None:
        for labels, indexes in self._records.value_labels:
            for index in indexes:
                for value, label in labels:
                    self._label(self._places[index], value, label)

    def _long_string_values(self) -> None:
        """Strings of over eight bytes have their labels and missing values in extensions."""
        by_name = {place.column.name.casefold(): place for place in self._places.values()}

        def number() -> int:
            return int(struct.unpack(f"{self._order}I", stream.read(4))[0])

        stream = io.BytesIO(data := self._extension(_STRING_LABELS))
        while stream.tell() < len(data):
            place = by_name[self._code_page.decode(stream.read(number())).casefold()]
            number()
            for _ in range(number()):
                self._label(place, stream.read(number()), stream.read(number()))
        stream = io.BytesIO(data := self._extension(_STRING_MISSING))
        while stream.tell() < len(data):
            place = by_name[self._code_page.decode(stream.read(number())).casefold()]
            count, length = stream.read(1)[0], number()
            for position in range(count):
                # Older versions of PSPP repeat the length before each value.
                if position and data.startswith(struct.pack(f"{self._order}I", length), stream.tell()):
                    number()
                place.column.user_missing.append(self._code_page.padded(stream.read(length)))

    def _rows(self) -> Iterator[Row]:
        places = list(self._places.values())
        strings = [(position, place) for position, place in enumerate(places) if place.width]
        starts = [index - 1 for index in self._places]
        doubles = struct.Struct(f"{self._order}{len(self._records.variables)}d")
        missing = struct.unpack(f"{self._order}d", self._system_missing)[0]
        with opened(self._path, self._order, self._start) as cursor:
            for case in cases(cursor, self._records, self._system_missing):
                if 0 <= self._records.count < cursor.row:
                    self._database.doubts.add(f"it has more cases than the {self._records.count:,} it states")
                # It is quickest to take the whole case for numbers, and then to put the strings right.
                numbers = doubles.unpack(case)
                row: Row = [None if numbers[start] == missing else numbers[start] for start in starts]
                for position, place in strings:
                    row[position] = self._value(place, b"".join([case[piece] for piece in place.pieces]))
                yield row
            cursor.account_for_rest(self._database)


def _describe_display(column: Column, numbers: list[int]) -> None:
    measure, *width, alignment = numbers
    column.properties |= stated(
        measure=_MEASURES.get(measure),
        displayWidth=width[0] if width else None,
        alignment=_ALIGNMENTS.get(alignment),
    )

"""Stata's .dta files, of the releases 104 to 119."""

import re
import struct
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from ....errors import unsupported
from ..code_page import CodePage, RuleEncoding
from ..model import ONLY_TABLE, Cell, Clock, Column, Database, Missing, Properties, Row, Table, Type, stated
from .binary import Cursor, as_base64, opened

TAGGED_START = b"<stata_dta><header><release>"
PLAIN_RELEASES = (104, 105, 108, 110, 111, 113, 114, 115)
#: The releases that PRONOM has no identifier for, each with the nearest that has one.
RECORDED_AS = {"108": "110", "119": "118"}

_EPOCH = datetime(1960, 1, 1)
#: Eight bytes that refer to a long text. To `struct` it is the same as the "8s" of a short one.
_LONG_TEXT = "8s0x"
_NAMES = {"b": "byte", "h": "int", "i": "long", "f": "float", "d": "double"}
#: For each type the first value that stands for a missing one, and the step to the next: ., .a, .b
_MISSING = {"b": (101, 1), "h": (32741, 1), "i": (2147483621, 1), "f": (2.0**127, 2.0**115)}
_MISSING["d"] = (2.0**1023, 2.0**1011)
#: Before release 113 there is only one.
_ONLY_MISSING = {"b": 127, "h": 32767, "i": 2147483647, "f": 2.0**127, "d": 2.0**1023}
_EARLIEST_MISSING_DOUBLE = 2.0**333
_TEXT_OBJECT = 130


def read(path: Path, encoding: RuleEncoding) -> Database:
    """Only release 118 and later state their encoding."""
    with opened(path) as cursor:
        return _StataFile(path, cursor, encoding).read()


class _StataFile:
    """Reads the sections in their order. From release 117 on each stands between tags."""

    def __init__(self, path: Path, cursor: Cursor, encoding: RuleEncoding) -> None:
        self._path = path
        self._cursor = cursor
        self._tagged = cursor.at(0, 1) == b"<"
        if self._tagged:
            cursor.expect(TAGGED_START[1:])
            self.release = int(cursor.take(3))
            cursor.expect(b"</release><byteorder>")
            cursor.order = ">" if cursor.take(3) == b"MSF" else "<"
        else:
            self.release, order, _, _ = cursor.at(0, 4)
            cursor.order = ">" if order == 1 else "<"
        if self.release not in ((117, 118, 119) if self._tagged else PLAIN_RELEASES):
            raise unsupported(f"we cannot read release {self.release} of Stata's format.")
        self._code_page = CodePage("utf-8" if self.release >= 118 else "", encoding)
        self._name_length = self._since({104: 9, 110: 33, 118: 129})
        self._codes: list[str] = []
        self._count = self._start = 0
        #: Where each long text lies: its offset, its length, and whether it is text; by variable and row.
        self._long_texts: dict[tuple[int, int], tuple[int, int, bool]] = {}

    def _since(self, sizes: dict[int, int]) -> int:
        return sizes[max(release for release in sizes if release <= self.release)]

    def _tag(self, tags: str) -> None:
        if self._tagged:
            self._cursor.expect(tags.encode())

    def _unsigned(self, size: int) -> int:
        return self._cursor.number({1: "B", 2: "H", 4: "I", 8: "Q"}[size])

    def _text(self, length: int) -> str:
        return self._code_page.terminated(self._cursor.take(length))

    def read(self) -> Database:
        """All but the rows."""
        table = Table(ONLY_TABLE, [], self._rows)
        width = self._header(table)
        label_names = self._variables(table, width)
        self._characteristics(table)
        self._tag("</characteristics><data>")
        self._start = self._cursor.file.tell()
        self._cursor.at(self._start + self._count * self._layout().size, 0)
        self._tag("</data><strls>")
        self._index_long_texts()
        self._tag("</strls><value_labels>")
        self._label_values(table, label_names)
        self._tag("</value_labels></stata_dta>")
        database = Database([table], self._code_page)
        self._cursor.account_for_rest(database, b"\0 \t\r\n")
        if nearest := RECORDED_AS.get(str(self.release)):
            database.notes.add(
                f"the source is of Stata's release {self.release}, which PRONOM lacks, "
                f"and is recorded as release {nearest}"
            )
        return database

    def _header(self, table: Table) -> int:
        """Returns the number of variables."""
        self._tag("</byteorder><K>")
        width = self._unsigned(self._since({104: 2, 119: 4}))
        self._tag("</K><N>")
        self._count = self._unsigned(self._since({104: 4, 118: 8}))
        self._tag("</N><label>")
        if self._tagged:
            table.label = self._text(self._unsigned(self._since({117: 1, 118: 2})))
            self._tag("</label><timestamp>")
            saved = self._text(self._unsigned(1))
            self._tag("</timestamp></header><map>")
            self._cursor.take(14 * 8)
        else:
            table.label = self._text(self._since({104: 32, 108: 81}))
            saved = self._text(self._since({104: 0, 105: 18}))
        table.properties = stated(saved=saved.strip())
        return width

    def _variables(self, table: Table, width: int) -> list[str]:
        """Returns the name of each variable's set of value labels."""
        self._tag("</map><variable_types>")
        types = [self._type(self._unsigned(2 if self._tagged else 1)) for _ in range(width)]
        self._codes = [code for code, _ in types]
        self._tag("</variable_types><varnames>")
        names = [self._text(self._name_length) for _ in types]
        self._tag("</varnames><sortlist>")
        order = [self._unsigned(self._since({104: 2, 119: 4})) for _ in range(width + 1)]
        table.properties |= stated(sortedBy=[names[each - 1] for each in order[: [*order, 0].index(0)]])
        self._tag("</sortlist><formats>")
        formats = [self._text(self._since({104: 7, 105: 12, 114: 49, 118: 57})) for _ in types]
        self._tag("</formats><value_label_names>")
        label_names = [self._text(self._name_length) for _ in types]
        self._tag("</value_label_names><variable_labels>")
        for name, (code, stored_as), shown in zip(names, types, formats, strict=True):
            column = Column(name, Type.TEXT, stored_as, display_format=shown)
            column.label = self._text(self._since({104: 32, 108: 81, 118: 321}))
            if code in _NAMES:
                column.type = Type.FLOAT if code in "fd" else Type.INTEGER
                column.clock = _clock(shown)
            table.columns.append(column)
        self._tag("</variable_labels><characteristics>")
        return label_names

    def _type(self, number: int) -> tuple[str, str]:
        """Its code for `struct`, and its name."""
        numbers = {104: tuple(b"bilfd"), 111: range(251, 256), 117: range(65530, 65525, -1)}
        codes = dict(zip(numbers[self._since({104: 104, 111: 111, 117: 117})], _NAMES, strict=True))
        if number in codes:
            return codes[number], _NAMES[codes[number]]
        if number == 32768:
            return _LONG_TEXT, "strL"
        length = number - 127 if self.release < 111 else number
        if not 0 < length <= 2045:
            raise ValueError(f"there is no type {number}")
        return f"{length}s", f"str{length}"

    def _layout(self) -> struct.Struct:
        return struct.Struct(self._cursor.order + "".join(self._codes))

    def _comes(self, mark: bytes) -> bool:
        """Pass over the mark if it is next."""
        found = self._cursor.file.read(len(mark))
        if found != mark:
            self._cursor.file.seek(-len(found), 1)
        return found == mark

    def _characteristics(self, table: Table) -> None:
        """Notes are among them."""
        owners = {column.name: column.properties for column in table.columns}
        while self._comes(b"<ch>") if self._tagged else self.release >= 105:
            kind = 1 if self._tagged else self._unsigned(1)
            data = self._cursor.take(self._unsigned(self._since({104: 2, 110: 4})))
            self._tag("</ch>")
            if not kind:
                break
            size = self._name_length
            if kind != 1 or len(data) < 2 * size:
                table.properties.setdefault("otherFields", []).append(as_base64(data))
                continue
            owner, key, value = map(self._code_page.terminated, (data, data[size:], data[2 * size :]))
            if owner not in (*owners, "_dta"):
                key = f"{owner}[{key}]"
            owners.get(owner, table.properties).setdefault("characteristics", {})[key] = value

    def _index_long_texts(self) -> None:
        while self._tagged and self._comes(b"GSO"):
            variable, row, kind, length = self._cursor.unpack("IIBI" if self.release == 117 else "IQBI")
            start = self._cursor.file.tell()
            self._long_texts[variable, row] = (start, length, kind == _TEXT_OBJECT)
            self._cursor.at(start + length, 0)

    def _label_values(self, table: Table, label_names: list[str]) -> None:
        sets = dict(self._label_sets())
        for column, name in zip(table.columns, label_names, strict=True):
            column.value_labels = sets.get(name, [])
            column.properties |= stated(labelSet=name)
        unused: Properties = {
            name: [[value.tag if isinstance(value, Missing) else value, label] for value, label in labels]
            for name, labels in sets.items()
            if name not in label_names
        }
        table.properties |= stated(otherLabelSets=unused)

    def _label_sets(self) -> Iterator[tuple[str, list[tuple[Cell, str]]]]:
        cursor = self._cursor
        while self._comes(b"<lbl>") if self._tagged else cursor.size - cursor.file.tell() > 12:
            if self.release < 108:
                count, name = self._unsigned(2), self._text(10)
                yield name, [(value, self._text(8)) for value in cursor.unpack(f"{count}h")]
                continue
            size = self._unsigned(4)
            name = self._text(self._name_length + 3)
            count, length = cursor.unpack("II")
            if size != 8 + 8 * count + length:
                raise ValueError(f"a set of value labels states {size:,} bytes, and has another size")
            offsets, values = cursor.unpack(f"{count}I"), cursor.unpack(f"{count}i")
            texts = cursor.take(length) + b"\0"
            labels = (self._code_page.decode(texts[start : texts.index(0, start)]) for start in offsets)
            self._tag("</lbl>")
            yield name, list(zip((self._number(value, "i") for value in values), labels, strict=True))

    def _number(self, value: float, code: str) -> Cell:
        if self.release < 113:
            is_earliest = self.release <= 105 and value == _EARLIEST_MISSING_DOUBLE
            return None if value >= _ONLY_MISSING[code] or is_earliest else value
        first, step = _MISSING[code]
        if value < first:
            return value
        letter = (value - first) / step
        return Missing(f".{chr(ord('a') + int(letter) - 1)}") if 1 <= letter <= 26 else None

    def _rows(self) -> Iterator[Row]:
        layout = self._layout()
        with opened(self._path) as texts, opened(self._path, start=self._start) as cursor:
            for cursor.row in range(1, self._count + 1):
                values = layout.unpack(cursor.take(layout.size))
                yield [
                    self._number(value, code) if code in _NAMES else self._string(value, code, texts)
                    for value, code in zip(values, self._codes, strict=True)
                ]

    def _string(self, data: bytes, code: str, texts: Cursor) -> Cell:
        if code != _LONG_TEXT:
            return self._code_page.terminated(data)
        if not any(data):
            return ""
        split = self._since({117: 4, 118: 2, 119: 3})
        variable, row = data[:split], data[split:]
        if self._cursor.order == "<":
            variable, row = variable[::-1], row[::-1]
        start, length, is_text = self._long_texts[int.from_bytes(variable), int.from_bytes(row)]
        content = texts.at(start, length)
        return self._code_page.decode(content.removesuffix(b"\0")) if is_text else content


def _clock(display_format: str) -> Clock | None:
    """Weeks, months and the like, and %tC with its leap seconds, stay numbers."""
    if re.match(r"%-?t?d", display_format):
        return Clock(Type.DATE, _EPOCH, 86_400_000_000)
    if re.match(r"%-?tc", display_format):
        return Clock(Type.DATETIME, _EPOCH, 1000)
    return None

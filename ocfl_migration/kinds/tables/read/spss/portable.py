"""SPSS portable files: lines of 80 characters, with numbers in base 30."""

import math
import re
import string
from collections.abc import Iterator
from pathlib import Path

from .....errors import unsupported
from ...code_page import CodePage, RuleEncoding
from ...model import ONLY_TABLE, Cell, Column, Database, Row, Table, Type, stated
from ..binary import Cursor, opened
from .variables import variable

_LINE = 80
_ALPHABET = (string.digits + string.ascii_uppercase + string.ascii_lowercase).encode()
_NUMBER = re.compile(rb" *(?:\*.|(-?)([0-9A-T]*)(?:\.([0-9A-T]*))?([+-][0-9A-T]{1,2})?/)", re.DOTALL)
_LONGEST_NUMBER = 400
_ABOUT_THE_FILE = {b"1": "product", b"2": "author", b"3": "subproduct", b"6": "weight"}
#: Later versions of SPSS add this to the code of a format for dates.
_FORMAT_SHIFT = 82


class Fields:
    """The file as one run of characters, in which line ends count for nothing."""

    def __init__(self, cursor: Cursor, code_page: CodePage) -> None:
        self._file = cursor.file
        self._code_page = code_page
        self._buffer = b""
        head = self.take(464)
        if head[456:] != b"SPSSPORT" or head[264:326] != _ALPHABET:
            raise unsupported("we can read a portable file only if its character set is ASCII.")

    def peek(self, count: int) -> bytes:
        """The next characters, or as many as are left."""
        while len(self._buffer) < count and (line := self._file.readline(1 << 16)):
            self._buffer += line.replace(b"\r", b"").removesuffix(b"\n").ljust(_LINE * line.endswith(b"\n"))
        return self._buffer[:count]

    def take(self, count: int) -> bytes:
        """Exactly so many characters."""
        if len(data := self.peek(count)) != count:
            raise ValueError("the file ends before its data do")
        self._buffer = self._buffer[count:]
        return data

    def number(self) -> float | None:
        """The nearest double, or None for the system's missing value."""
        if not (found := _NUMBER.match(self.peek(_LONGEST_NUMBER))):
            raise ValueError(f"{repr(self.peek(12))[1:]} is no number")
        self.take(found.end())
        sign, whole, fraction, exponent = found.groups(b"")
        if b"*" in found[0]:
            return None
        digits, power = int(whole + fraction, 30), int(exponent or b"0", 30) - len(fraction)
        value = float(digits * 30**power) if power >= 0 else digits / int(30**-power)
        return -value if sign else value

    def real(self) -> float:
        """A number that may not be missing."""
        if (number := self.number()) is None:
            raise ValueError("a number is missing")
        return number

    def integer(self) -> int:
        """A count or a code."""
        return int(self.real())

    def text(self) -> str:
        """A string, which starts with its length."""
        return self._code_page.padded(self.take(self.integer()))

    def value(self, column: Column) -> Cell:
        """A value of this variable."""
        return self.text() if column.type is Type.TEXT else self.number()


def read(path: Path, encoding: RuleEncoding) -> Database:
    """The one table of a portable file."""
    code_page = CodePage("", encoding)

    def rows() -> Iterator[Row]:
        with opened(path) as cursor:
            fields = Fields(cursor, code_page)
            _read_dictionary(fields, Table(ONLY_TABLE, [], rows))
            while fields.peek(_LINE).lstrip()[:1] != b"Z":
                cursor.row += 1
                yield [fields.value(column) for column in table.columns]
            if fields.peek(2 * _LONGEST_NUMBER).strip(b"Z \0\x1a"):
                database.other_parts.add("text after the end of the data")
            cursor.account_for_rest(database, b"Z \r\n\0\x1a")

    table = Table(ONLY_TABLE, [], rows)
    database = Database([table], code_page)
    with opened(path) as cursor:
        _read_dictionary(Fields(cursor, code_page), table)
    return database


def _read_dictionary(fields: Fields, table: Table) -> None:
    fields.take(1)
    table.properties = stated(created=f"{fields.text()} {fields.text()}")
    count = None
    while (tag := fields.take(1)) != b"F":
        if tag in _ABOUT_THE_FILE:
            table.properties[_ABOUT_THE_FILE[tag]] = fields.text()
        elif tag == b"4":
            count = fields.integer()
        elif tag == b"5":  # the number of digits in a number
            fields.integer()
        elif tag == b"7":
            width, name = fields.integer(), fields.text()
            table.columns.append(variable(name, width, _format(fields), _format(fields)))
        elif tag == b"D":
            _read_value_labels(fields, table)
        elif tag == b"E":
            table.properties["document"] = [fields.text() for _ in range(fields.integer())]
        else:
            _describe(table.columns[-1], tag, fields)
    if count not in (None, len(table.columns)):
        raise ValueError(f"it states {count:,} variables, and has {len(table.columns):,}")


def _format(fields: Fields) -> tuple[int, ...]:
    return fields.integer() % _FORMAT_SHIFT, fields.integer(), fields.integer()


def _describe(column: Column, tag: bytes, fields: Fields) -> None:
    if tag == b"8":
        column.user_missing.append(fields.value(column))
    elif tag == b"9":
        column.missing_range = (-math.inf, fields.real())
    elif tag == b"A":
        column.missing_range = (fields.real(), math.inf)
    elif tag == b"B":
        column.missing_range = (fields.real(), fields.real())
    elif tag == b"C":
        column.label = fields.text()
    else:
        raise ValueError(f"there is no record of type {repr(tag)[1:]}")


def _read_value_labels(fields: Fields, table: Table) -> None:
    by_name = {column.name: column for column in table.columns}
    columns = [by_name[fields.text()] for _ in range(fields.integer())]
    labels = [(fields.value(columns[0]), fields.text()) for _ in range(fields.integer())]
    for column in columns:
        column.value_labels += labels

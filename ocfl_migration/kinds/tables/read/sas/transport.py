"""SAS transport files (XPORT), versions 5 and 8: records of 80 bytes, and IBM's floating-point numbers."""

import math
import struct
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from .....errors import unsupported
from .....text import counted
from ...code_page import CodePage, RuleEncoding
from ...model import Cell, Column, Database, Row, Table, Type, stated
from ..binary import Cursor, opened
from .variables import SPECIAL, format_name, variable

_RECORD = 80
_HEADER = b"HEADER RECORD*******"
STARTS = (_HEADER + b"LIBRARY HEADER RECORD", _HEADER + b"LIBV8   HEADER RECORD")
_MEMBERS = (_HEADER + b"MEMBER  HEADER RECORD", _HEADER + b"MEMBV8  HEADER RECORD")
_NAMESTR = struct.Struct(">h2xH2x8s40s8shhh2x8shhi")
_DOUBLE_BITS = 53


def read(path: Path, encoding: RuleEncoding) -> Database:
    """A table for each member. The format has no place for an encoding."""
    database = Database([], CodePage("", encoding))
    with opened(path, ">") as cursor:
        if not cursor.take(3 * _RECORD).startswith(STARTS):
            raise unsupported("it is no XPORT file. What PROC CPORT writes, only SAS can read.")
        while cursor.file.tell() < cursor.size:
            table = _member(path, cursor, database)
            if table.columns:
                database.tables.append(table)
            else:
                database.left_out.add((f"the member {table.name}", "it has no variables"))
    return database


def _header(cursor: Cursor) -> tuple[bytes, bytes]:
    """The name of a header record, and its numbers."""
    cursor.expect(_HEADER)
    record = cursor.take(_RECORD - len(_HEADER))
    return record[:8].strip(), record[28:]


def _member(path: Path, cursor: Cursor, database: Database) -> Table:
    text = database.code_page.padded
    kind, numbers = _header(cursor)
    is_long = kind == b"MEMBV8"
    _header(cursor)
    first, second = cursor.take(_RECORD), cursor.take(_RECORD)
    count = int(_header(cursor)[1][:10])
    namestrs = [cursor.take(int(numbers[26:30])) for _ in range(count)]
    cursor.take(-cursor.file.tell() % _RECORD)
    columns = [_variable(namestr, is_long, database.code_page) for namestr in namestrs]
    lengths = [_NAMESTR.unpack_from(namestr)[1] for namestr in namestrs]
    kind, numbers = _header(cursor)
    if kind.startswith(b"LABELV"):
        for _ in range(int(numbers.split()[0][:5])):
            _read_long_label(cursor, columns, database.code_page, has_formats=kind == b"LABELV9")
        cursor.take(-cursor.file.tell() % _RECORD)
        kind, numbers = _header(cursor)
    if not kind.startswith(b"OBS"):
        raise ValueError("the observations are missing")
    start = cursor.file.tell()
    name = text(first[8 : 40 if is_long else 16])
    count = 0
    if sum(lengths):
        # Version 8 counts the rows. Some programs write zeros there, as version 5 has.
        said = int(numbers[:15]) if kind == b"OBSV8" and numbers[:15].strip().isdigit() else 0
        count, most = _count_rows(cursor, sum(lengths), said)
        if not said and most > count and all(column.type is Type.TEXT for column in columns):
            database.doubts.add(
                f"{name} may end in up to {counted(most - count, 'blank row')} more, "
                "which the format cannot tell from padding"
            )
    rows = partial(_rows, path, start, count, list(zip(columns, lengths, strict=True)), database)
    table = Table(name, columns, rows, label=text(second[32:72]))
    table.properties = stated(created=text(first[64:]), modified=text(second[:16]), type=text(second[72:]))
    return table


def _variable(namestr: bytes, is_long: bool, code_page: CodePage) -> Column:
    kind, length, name, label, shown, width, decimals, _, read_as, *sizes, _ = _NAMESTR.unpack_from(namestr)
    if is_long and namestr[88:120].strip(b" \0"):
        name = namestr[88:120]
    column = variable(code_page.padded(name), kind == 1, length, (code_page.padded(shown), width, decimals))
    column.label = code_page.padded(label)
    column.properties = stated(informat=format_name(code_page.padded(read_as), *sizes))
    return column


def _read_long_label(cursor: Cursor, columns: list[Column], code_page: CodePage, has_formats: bool) -> None:
    number, *lengths = cursor.unpack("5H" if has_formats else "3H")
    _, label, *formats = (code_page.padded(cursor.take(length)) for length in lengths)
    column = columns[number - 1]
    column.label = label or column.label
    if formats:
        column.display_format = formats[0] or column.display_format
        column.properties |= stated(informat=formats[1])


def _count_rows(cursor: Cursor, length: int, said: int) -> tuple[int, int]:
    """The least and the most that there can be. They run up to the next member, and spaces fill them up."""
    start = end = cursor.file.tell()
    last = b""
    while (record := cursor.file.read(_RECORD)) and not record.startswith(_MEMBERS):
        end += len(record)
        last = record
    cursor.file.seek(end)
    padding = min(len(last) - len(last.rstrip(b" ")), _RECORD - 1)
    count = math.ceil((end - start - padding) / length)
    most = (end - start) // length
    if said > most:
        raise ValueError(f"it states {said:,} rows, and the data end after {most:,}")
    if count > most or (end - start) % _RECORD:
        raise ValueError(f"the data end within a row or a record, after {counted(most, 'row')}")
    if 0 < said < count:
        raise ValueError(f"it states {counted(said, 'row')}, and has {count:,}")
    return max(count, said), most


def _rows(
    path: Path, start: int, count: int, columns: list[tuple[Column, int]], database: Database
) -> Iterator[Row]:
    layout = struct.Struct("".join(f"{length}s" for _, length in columns))
    with opened(path, start=start) as cursor:
        for cursor.row in range(1, count + 1):
            yield [
                database.code_page.padded(data)
                if column.type is Type.TEXT
                else _number(data, column, database)
                for data, (column, _) in zip(layout.unpack(cursor.take(layout.size)), columns, strict=True)
            ]


def _number(data: bytes, column: Column, database: Database) -> Cell:
    """A sign, a power of 16, and a fraction of up to 56 bits."""
    fraction = int.from_bytes(data[1:].ljust(7, b"\0"))
    if not fraction and (data[0] in SPECIAL or data[0] == ord(".")):
        return SPECIAL.get(data[0])
    if excess := fraction % (1 << max(fraction.bit_length() - _DOUBLE_BITS, 0)):
        database.other_parts.add(f"the last bits of numbers in {column.name}, which a double cannot hold")
    value = math.ldexp(fraction - excess, 4 * ((data[0] & 0x7F) - 64) - 56)
    return -value if data[0] & 0x80 else value

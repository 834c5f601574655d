"""The header of a dBase or FoxPro table, in its three layouts: dBase II, dBase III to 5, and dBase 7."""

import struct
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..binary import Cursor

VISUAL_FOXPRO = (0x30, 0x31, 0x32)
_LEVEL_7 = (0x04, 0x8C)
_OTHERS = (0x03, 0x05, 0x43, 0x63, 0x7B, 0x83, 0x8B, 0x8E, 0xB3, 0xCB, 0xE5, 0xEB, 0xF5, 0xFB)
_END_OF_FIELDS = 0x0D
_DBASE_2_HEADER = 521


class Field(NamedTuple):
    """A field descriptor. Only Visual FoxPro has `flags`."""

    name: bytes
    type: str
    length: int
    decimals: int
    flags: int = 0


@dataclass(frozen=True)
class Header:
    """All that precedes the records."""

    version: int
    #: Year, month and day as they are stored. Programs differ in what they count the year from.
    updated: tuple[int, ...]
    count: int
    start: int
    record_length: int
    fields: list[Field]
    driver: int = 0
    driver_name: bytes = b""
    encrypted: bool = False
    level_7: bool = False
    #: Between the descriptors and the records: the path of FoxPro's container, or dBase 7's constraints.
    rest: bytes = b""


def read_header(cursor: Cursor) -> Header:
    """Raises `ValueError` unless the descriptors and the length of a record agree."""
    version = cursor.at(0, 1)[0]
    if version == 0x02 and (header := _dbase_2(cursor)):
        return header
    if version not in (0x02, *VISUAL_FOXPRO, *_LEVEL_7, *_OTHERS):
        raise ValueError(f"no dBase table starts with {version:#04x}")
    count, start, record_length = struct.unpack("<IHH", cursor.at(4, 8))
    data = cursor.at(0, max(start, 33))
    header = Header(version, tuple(data[1:4]), count, start, record_length, [], data[29])
    # Where older tables have the type of their first field, dBase 7 pads the name of its driver.
    if version in _LEVEL_7 and data[43:44] == b"\0":
        header = replace(header, level_7=True, driver_name=data[32:64].rstrip(b"\0"))
    position, size = (68, 48) if header.level_7 else (32, 32)
    fields = []
    while position + size <= start and data[position] not in (_END_OF_FIELDS, 0):
        fields.append(_field(data[position : position + size], version))
        position += size
    fields = _fitted(fields, record_length)
    return replace(header, fields=fields, encrypted=data[15] == 1, rest=data[position + 1 :].rstrip(b"\0"))


def _field(descriptor: bytes, version: int) -> Field:
    layout = "<32scBB" if len(descriptor) == 48 else "<11sc4xBB"
    name, letter, length, decimals = struct.unpack_from(layout, descriptor)
    flags = descriptor[18] if version in VISUAL_FOXPRO else 0
    return Field(name.partition(b"\0")[0], letter.decode("latin-1"), length, decimals, flags)


def _fitted(fields: list[Field], record_length: int) -> list[Field]:
    """Clipper and FoxPro keep the high byte of a long text's length where a number has its decimals."""
    widened = [
        each._replace(length=each.length + 256 * each.decimals, decimals=0) if each.type == "C" else each
        for each in fields
    ]
    for candidate in (fields, widened):
        if 1 + sum(each.length for each in candidate) == record_length:
            return candidate
    length = 1 + sum(each.length for each in fields)
    raise ValueError(f"its fields take {length:,} bytes, but its records {record_length:,}")


def _dbase_2(cursor: Cursor) -> Header | None:
    """None for a table of FoxBASE, which has the same first byte and the later layout."""
    if cursor.size < _DBASE_2_HEADER:
        return None
    data = cursor.at(0, _DBASE_2_HEADER)
    count, month, day, year, record_length = struct.unpack_from("<HBBBH", data, 1)
    fields = []
    for name, letter, length, decimals in struct.iter_unpack("<11scB2xB", data[8:520]):
        if name[0] in (_END_OF_FIELDS, 0):
            break
        fields.append(Field(name.partition(b"\0")[0], letter.decode("latin-1"), length, decimals))
    if not fields or any(each.type not in "CNL" for each in fields):
        return None
    return Header(2, (year, month, day), count, len(data), record_length, _fitted(fields, record_length))

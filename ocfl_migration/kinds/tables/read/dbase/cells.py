"""The types of dBase and FoxPro fields, and how their bytes are read."""

import re
import struct
from collections.abc import Callable
from datetime import date, datetime, timedelta
from decimal import Decimal

from .....errors import unsupported
from ...code_page import CodePage
from ...formulas import is_formula
from ...model import Cell, Missing, Type
from .header import VISUAL_FOXPRO, Field, Header

Decode = Callable[[bytes], Cell]

#: The types whose values are stored as characters, in which a program can write anything.
IN_CHARACTERS = "NFDL"
NO_TRANSLATION = 0x04
_AUTOINCREMENT = 0x0C
_JULIAN_DAY_BEFORE_YEAR_1 = 1_721_425
_NUMBER = re.compile(rb"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]{1,3})?")
#: Asterisks for a number that was too wide, a dash, or the empty mask of a date.
_PLACEHOLDER = re.compile(rb"[*./ -]+")
_PRINTABLE = re.compile(rb"[ -~]*")
_LOGICAL = {**dict.fromkeys(b"TtYy", True), **dict.fromkeys(b"FfNn", False), **dict.fromkeys(b"? \0")}


def is_memo(field: Field, header: Header) -> bool:
    """Whether the field holds the number of a block in the memo file."""
    return field.type in "MGPW" or (field.type == "B" and header.version not in VISUAL_FOXPRO)


def is_binary(field: Field) -> bool:
    """Whether a field of characters or a memo holds bytes that are in no code page."""
    return field.type not in "CVM" or field.flags & _AUTOINCREMENT == NO_TRANSLATION


def block_number(data: bytes) -> int:
    """Where a memo starts, or 0 if there is none."""
    if len(data) == 4:
        return int.from_bytes(data, "little") if data.strip() else 0
    return int(data.strip(b" \0") or 0)


def decoder(field: Field, header: Header, code_page: CodePage) -> tuple[Type, Decode]:
    """The type of a field that is no memo, and what reads it."""
    if field.type in "CVQ":
        if is_binary(field):
            return Type.BINARY, bytes
        return Type.TEXT, code_page.padded if field.type == "C" else code_page.decode
    known = _ANY_LENGTH.get(field.type) or _FIXED.get((field.type, field.length))
    if header.level_7:
        known = _LEVEL_7.get((field.type, field.length), known)
    if not known:
        raise unsupported(f"we cannot read its field of type {field.type!r} and length {field.length}.")
    return known


def _number(data: bytes) -> Cell:
    digits = data.strip(b" \0")
    if _NUMBER.fullmatch(digits):
        return Decimal(digits.replace(b",", b".").decode())
    if digits in (b"", b"."):
        return None
    return _placeholder(data, "number")


def _placeholder(data: bytes, expected: str) -> Missing:
    tag = data.strip(b" \0")
    if not _PLACEHOLDER.fullmatch(tag) or is_formula(tag.decode()):
        raise ValueError(f"{repr(data)[1:]} is no {expected}")
    return Missing(tag.decode())


def as_written(data: bytes) -> Cell:
    """A number, a date or a logical value as the characters that it is stored in."""
    text = data.strip(b" \0")
    if not _PRINTABLE.fullmatch(text):
        raise ValueError(f"{repr(data)[1:]} is neither a value nor text")
    return text.decode() or None


def _date(data: bytes) -> Cell:
    if not data.strip(b" 0\0"):
        return None
    try:
        return date(int(data[:4]), int(data[4:6]), int(data[6:]))
    except ValueError:
        return _placeholder(data, "date")


def _logical(data: bytes) -> Cell:
    if data[0] not in _LOGICAL:
        raise ValueError(f"{repr(data)[1:]} is neither true nor false")
    return _LOGICAL[data[0]]


def _datetime(data: bytes) -> Cell:
    day, milliseconds = struct.unpack("<II", data)
    if not day or not data.strip():
        return None
    return datetime.fromordinal(day - _JULIAN_DAY_BEFORE_YEAR_1) + timedelta(milliseconds=milliseconds)


def _sortable_integer(data: bytes) -> Cell:
    """dBase 7 stores numbers so that their bytes sort as they do, and nothing as zeros."""
    return int.from_bytes(data, "big") - 2**31 if any(data) else None


def _sortable_double(data: bytes) -> Cell:
    bits = int.from_bytes(data, "big")
    if not bits:
        return None
    bits ^= 1 << 63 if bits >> 63 else 2**64 - 1
    return float(struct.unpack(">d", bits.to_bytes(8, "big"))[0])


_ANY_LENGTH: dict[str, tuple[Type, Decode]] = {"N": (Type.DECIMAL, _number), "F": (Type.DECIMAL, _number)}
_FIXED: dict[tuple[str, int], tuple[Type, Decode]] = {
    ("D", 8): (Type.DATE, _date),
    ("L", 1): (Type.BOOLEAN, _logical),
    ("T", 8): (Type.DATETIME, _datetime),
    ("I", 4): (Type.INTEGER, lambda data: int.from_bytes(data, "little", signed=True)),
    ("B", 8): (Type.FLOAT, lambda data: struct.unpack("<d", data)[0]),
    ("Y", 8): (Type.DECIMAL, lambda data: Decimal(f"{struct.unpack('<q', data)[0]}e-4")),
}
_LEVEL_7: dict[tuple[str, int], tuple[Type, Decode]] = {
    ("I", 4): (Type.INTEGER, _sortable_integer),
    ("+", 4): (Type.INTEGER, _sortable_integer),
    ("O", 8): (Type.FLOAT, _sortable_double),
}

"""Cutting a row of an Access table into its fields, and reading each."""

import struct
import uuid
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

from .....errors import unsupported
from ...model import Cell, Row, Type
from .definitions import Field
from .pages import Pages

BOOLEAN, CURRENCY, DATETIME, TEXT, OLE, MEMO, GUID, DECIMAL, COMPLEX, LONG_DATE = (
    1,
    5,
    8,
    10,
    11,
    12,
    15,
    16,
    18,
    20,
)
TYPES = {
    BOOLEAN: ("Yes/No", Type.BOOLEAN),
    2: ("Byte", Type.INTEGER),
    3: ("Integer", Type.INTEGER),
    4: ("Long Integer", Type.INTEGER),
    CURRENCY: ("Currency", Type.DECIMAL),
    6: ("Single", Type.FLOAT),
    7: ("Double", Type.FLOAT),
    DATETIME: ("Date/Time", Type.DATETIME),
    9: ("Binary", Type.BINARY),
    TEXT: ("Text", Type.TEXT),
    OLE: ("OLE Object", Type.BINARY),
    MEMO: ("Memo", Type.TEXT),
    GUID: ("Replication ID", Type.TEXT),
    DECIMAL: ("Decimal", Type.DECIMAL),
    17: ("Big Binary", Type.BINARY),
    COMPLEX: ("Complex", Type.INTEGER),
    19: ("Large Number", Type.INTEGER),
    LONG_DATE: ("Date/Time Extended", Type.TEXT),  # it has seven decimals, and Python's times six
}
_NUMBERS = {2: "<B", 3: "<h", 4: "<i", 6: "<f", 7: "<d", COMPLEX: "<i", 19: "<q"}
_EPOCH = datetime(1899, 12, 30)
#: So near to a whole millisecond, the rest is the error of a few roundings of a double that counts days.
_ROUNDING_ERROR = 4 * Fraction(1, 2**52)


def read_row(data: bytes, fields: list[Field], results: dict[str, int], pages: Pages) -> Row:
    """`results` has the type of each calculated field, by its name."""
    start = 1 if pages.is_jet_3 else 2
    count = int.from_bytes(data[:start], "little")
    end = len(data) - (count + 7) // 8
    present = int.from_bytes(data[end:], "little")
    offsets: list[int] = []
    row: Row = []
    for field in fields:
        # A field that was added after the row was written has no bit.
        has_value = field.number < count and bool(present >> field.number & 1)
        if field.type == BOOLEAN and not field.is_calculated:
            row.append(has_value)
            continue
        if not has_value:
            row.append(None)
            continue
        if field.is_fixed:
            first, last = start + field.offset, start + field.offset + field.length
        else:
            offsets = offsets or (_jet_3_offsets if pages.is_jet_3 else _jet_4_offsets)(data, end)
            first, last = offsets[field.variable_index], offsets[field.variable_index + 1]
        if not first <= last <= end:
            raise ValueError(f"the field {field.name} lies outside its row")
        kind = results.get(field.name, field.type)
        value = pages.long_value(data[first:last]) if kind in (OLE, MEMO) else data[first:last]
        if field.is_calculated:
            row.append(_result(value, kind, pages))
        else:
            row.append(read_value(value, kind, pages, field.scale))
    return row


def _jet_4_offsets(data: bytes, end: int) -> list[int]:
    (count,) = struct.unpack_from("<H", data, end - 2)
    return list(struct.unpack(f"<{count + 1}H", data[end - 4 - 2 * count : end - 2]))[::-1]


def _jet_3_offsets(data: bytes, end: int) -> list[int]:
    """An offset is one byte. A table of jumps says from which field on each further 256 are to be added."""
    count = data[end - 1]
    jump_count = (len(data) - 1) // 256
    jumps = data[end - 1 - jump_count : end - 1][::-1]
    last = end - 2 - jump_count
    jumps = jumps[: (last - count) // 256]
    return [data[last - index] + 256 * sum(jump <= index for jump in jumps) for index in range(count + 1)]


def read_value(data: bytes, kind: int, pages: Pages, scale: int = 0) -> Cell:
    """A value of one of Access's types."""
    if kind in _NUMBERS:
        number: float = struct.unpack_from(_NUMBERS[kind], data)[0]
        return number
    if kind in (TEXT, MEMO):
        return pages.text(data)
    if kind == BOOLEAN:
        return any(data)
    if kind == CURRENCY:
        return Decimal(f"{struct.unpack('<q', data)[0]}e-4")
    if kind == DATETIME:
        return _moment(struct.unpack("<d", data)[0])
    if kind == GUID:
        return f"{{{str(uuid.UUID(bytes_le=data)).upper()}}}"
    if kind == DECIMAL:
        digits = int.from_bytes(struct.pack(">4I", *struct.unpack_from("<4I", data, 1)))
        return Decimal(f"{'-' * bool(data[0])}{digits}e-{scale}")
    if kind == LONG_DATE:
        days, ticks = map(int, data.split(b":")[:2])
        seconds, fraction = divmod(ticks, 10**7)
        moment = datetime.combine(date.fromordinal(days + 1), datetime.min.time()) + timedelta(
            seconds=seconds
        )
        return f"{moment.isoformat()}.{fraction:07}"
    return data


def _result(data: bytes, kind: int, pages: Pages) -> Cell:
    """The result of a calculation is wrapped, and a decimal one is laid out as Windows has it."""
    if not data:
        return None
    (length,) = struct.unpack_from("<I", data, 16)
    value = data[20 : 20 + length]
    if not value and kind not in (TEXT, MEMO):
        return None
    if kind == DECIMAL:
        scale, sign, high, low = struct.unpack_from("<2xBBIQ", value)
        return Decimal(f"{'-' * bool(sign)}{high << 64 | low}e-{scale}")
    return read_value(value, kind, pages)


def _moment(days: float) -> datetime:
    """The fraction is the time of day, also where the days are negative."""
    try:
        whole = int(days)
        milliseconds = abs(Fraction(days) - whole) * 86_400_000
        if abs(milliseconds - round(milliseconds)) <= _ROUNDING_ERROR * max(abs(whole), 1) * 86_400_000:
            milliseconds = Fraction(round(milliseconds))
        return _EPOCH + timedelta(days=whole, microseconds=round(milliseconds * 1000))
    except OverflowError:
        raise unsupported(
            f"it has a date that is {days:g} days from 1899, past the years 1 to 9999."
        ) from None

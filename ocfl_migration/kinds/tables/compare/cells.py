"""Whether a cell of the output, read as its schema says, is the cell of the source."""

import math
import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from ..model import Cell, Clock, Column, Missing, Properties, Type
from .outputs import Stored

_NUMBER = re.compile(r"-?(?:[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]{1,4})?|INF)|NaN")
_DATE, _TIME = r"[0-9]{4}-[0-9]{2}-[0-9]{2}", r"[0-9]{2}:[0-9]{2}:[0-9]{2}(?:\.[0-9]{1,6})?"
_MOMENTS: dict[str, tuple[re.Pattern[str], Callable[[str], Any]]] = {
    "date": (re.compile(_DATE), date.fromisoformat),
    "time": (re.compile(_TIME), time.fromisoformat),
    "datetime": (re.compile(f"{_DATE}T{_TIME}"), datetime.fromisoformat),
}
#: The types of Table Schema that can hold a column's cells.
_FITTING = {
    Type.TEXT: ("string", "any"),
    Type.BINARY: ("any",),
    Type.FLOAT: ("number",),
    Type.DECIMAL: ("number", "integer"),
}
_MOST_REMEMBERED = 100


def fits(column: Column, field: Properties) -> bool:
    """Whether the schema gives the column a type that is its own."""
    if column.clock and field["type"] == column.clock.shows:
        return True
    return field["type"] in _FITTING.get(column.type, (column.type,))


class CellCheck:
    """Compares the cells of one column."""

    def __init__(self, column: Column, field: Properties, is_csv: bool) -> None:
        self.column = column
        self._type = field["type"]
        self._is_csv = is_csv
        self._null = field.get("nullValue") if is_csv else None
        self._missing = field.get("missingValues", [])
        self._booleans: dict[Stored, bool] = {"true": True, "false": False} if is_csv else {1: True, 0: False}
        #: Surveys have millions of cells with the same few codes, which need parsing only once.
        self._doubles: dict[Stored, float] = {}

    def is_same(self, cell: Cell, stored: Stored) -> bool:
        """Null is told from empty text, and a number has to have all its digits."""
        if not self._is_csv and not self._is_stored_rightly(cell, stored):
            return False
        if cell and self._doubles.get(stored) == cell:
            return True
        if cell is None or stored == self._null:
            return cell is None and stored == self._null
        if isinstance(cell, Missing):
            return stored == cell.tag and stored in self._missing
        is_same = self.is_same_value(cell, stored)
        if is_same and isinstance(cell, float) and len(self._doubles) < _MOST_REMEMBERED:
            self._doubles[stored] = cell
        return is_same

    def _is_stored_rightly(self, cell: Cell, stored: Stored) -> bool:
        """SQLite compares and sorts by a cell's own type, so that the text '1' is not the number."""
        if not isinstance(cell, int | float | Decimal) or self._type in _MOMENTS:
            return True
        if isinstance(cell, float):
            return isinstance(stored, str if math.isnan(cell) else float)
        return isinstance(stored, str if self._type == "number" else int)

    def is_same_value(self, cell: Cell, stored: Stored) -> bool:
        """The same for a value that is not missing, which may also be one that has a label."""
        if isinstance(cell, str | bytes):
            return cell == stored and (isinstance(cell, str) or self._type == "any")
        if isinstance(cell, bool):
            return self._booleans.get(stored) is cell
        if self._type in _MOMENTS:
            return self._is_same_moment(cell, stored)
        if isinstance(stored, str):
            if not _NUMBER.fullmatch(stored) or (
                self._type == "integer" and not stored.lstrip("-").isdigit()
            ):
                return False
        elif not isinstance(stored, int | float):
            return False
        if isinstance(cell, Decimal):
            other = Decimal(stored)
            return other.as_tuple().exponent == cell.as_tuple().exponent and other == cell
        if isinstance(cell, float):
            return same_double(cell, float(stored))
        return Decimal(stored) == cell

    def _is_same_moment(self, cell: Cell, stored: Stored) -> bool:
        pattern, parse = _MOMENTS[self._type]
        if not isinstance(stored, str) or not pattern.fullmatch(stored):
            return False
        try:
            moment = parse(stored)
        except ValueError:
            return False
        return bool(cell == (_count(moment, self.column.clock) if self.column.clock else moment))


def _count(moment: date | time, clock: Clock) -> float:
    """The number that the source's program would store."""
    if isinstance(moment, time):
        moment = datetime.combine(clock.epoch, moment)
    elif not isinstance(moment, datetime):
        moment = datetime.combine(moment, time())
    return (moment - clock.epoch) / timedelta(microseconds=clock.microseconds)


def same_double(one: float, other: float) -> bool:
    """Zeros differ by their sign, and NaN is NaN."""
    if math.isnan(one):
        return math.isnan(other)
    return one == other and math.copysign(1, one) == math.copysign(1, other)


def shown(cell: object) -> str:
    """A cell for a message."""
    if cell is None:
        return "null"
    text = (
        cell.tag if isinstance(cell, Missing) else repr(cell) if isinstance(cell, str | bytes) else str(cell)
    )
    return text if len(text) <= 60 else f"{text[:60]}…"

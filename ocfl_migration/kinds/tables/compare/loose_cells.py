"""Whether a cell is plainly another than the source's, however a command may write its values."""

import math
import re
from datetime import date, datetime, time, timedelta
from decimal import Decimal, InvalidOperation

from ..model import Cell, Column, Missing, Type
from .outputs import Stored

_NULLS = {"", ".", "?", "\\n", "na", "n/a", "#n/a", "<na>", "nan", "nat", "nil", "none", "null", "#null!"}
_BOOLEANS = dict.fromkeys(("true", "t", ".t.", "yes", "y", "1", "-1"), True)
_BOOLEANS |= dict.fromkeys(("false", "f", ".f.", "no", "n", "0"), False)
_ORNAMENTS = re.compile(r"[\s$€£%']")
#: R and spreadsheets write 15 digits of a double, and many programs 7 of a single.
_DOUBLE_ERROR, _SINGLE_ERROR = 6e-15, 1e-6
_SINGLES = ("float", "Single")
_DIGITS_OF_A_DOUBLE = 15
_DATE = re.compile(r"([0-9]{1,4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,4})")
_TIME = re.compile(r"([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}))?")
_ZONE = re.compile(r":[0-9.]+ ?[+-][0-9:]+$")


def differs(column: Column, cell: Cell, stored: Stored, only_ascii: bool) -> bool:
    """With `only_ascii`, the encoding of one side is in doubt, and other text is not judged."""
    if isinstance(stored, bytes):
        return isinstance(cell, bytes) and cell != stored
    text = "" if stored is None else str(stored)
    is_null = text.strip().casefold() in _NULLS
    if cell is None or isinstance(cell, Missing):
        is_number = column.type in (Type.INTEGER, Type.FLOAT, Type.DECIMAL)
        return cell is None and is_number and bool(_numbers(text))
    if is_null and _is_declared_missing(column, cell):
        return False
    if not _differs_in_value(column, cell, text, is_null, only_ascii):
        return False
    # A command may write a label in place of its value.
    labels = (label for value, label in column.value_labels if value == cell)
    return all(_differs_in_value(column, label, text, is_null, only_ascii) for label in labels)


def _is_declared_missing(column: Column, cell: Cell) -> bool:
    low, high = column.missing_range or (math.inf, -math.inf)
    return cell in column.user_missing or (isinstance(cell, float) and low <= cell <= high)


def _differs_in_value(column: Column, cell: Cell, text: str, is_null: bool, only_ascii: bool) -> bool:
    if isinstance(cell, str):
        if not cell.strip():
            return not is_null
        if column.type is Type.TEXT and column.stored_as[:2] in ("N(", "F(", "D(", "L("):
            return False  # a column of dBase that only we keep as text
        if only_ascii and not cell.isascii():
            return is_null
        return cell.rstrip() != text.rstrip()
    if isinstance(cell, bytes):
        return bool(cell) and not text
    if isinstance(cell, bool):
        return is_null or _BOOLEANS.get(text.strip().casefold(), cell) is not cell
    if isinstance(cell, date | time):
        return _is_other_moment(cell, text)
    assert isinstance(cell, int | float | Decimal)
    if not math.isfinite(cell):
        return bool(_numbers(text))
    if not column.clock:
        return not any(_is_near(column, cell, number) for number in _numbers(text))
    try:
        moment = column.clock.epoch + timedelta(microseconds=float(cell) * column.clock.microseconds)
    except OverflowError:
        return False
    if column.clock.shows is Type.TIME:
        return moment.date() == column.clock.epoch.date() and _is_other_moment(moment.time(), text)
    return _is_other_moment(moment, text)


def _numbers(text: str) -> list[Decimal]:
    """What it may stand for: a comma is a decimal sign, or groups the digits."""
    text = _ORNAMENTS.sub("", text)
    spellings = [text.replace(",", ""), text.replace(".", "").replace(",", ".")] if "," in text else [text]
    try:
        return [number for number in map(Decimal, spellings) if number.is_finite()]
    except InvalidOperation:
        return _numbers(spellings[0]) if "," in text else []


def _is_near(column: Column, cell: float | Decimal, number: Decimal) -> bool:
    if isinstance(cell, float):
        error = _SINGLE_ERROR if column.stored_as in _SINGLES else _DOUBLE_ERROR
        return math.isclose(cell, float(number), rel_tol=error)
    if number == cell:
        return True
    # It may have gone through a double, which can hold so many digits and is printed with more.
    digits = Decimal(cell).normalize().as_tuple().digits
    return len(digits) <= _DIGITS_OF_A_DOUBLE and float(number) == float(cell)


def _is_other_moment(cell: date | time, text: str) -> bool:
    """A bare number may count from any epoch, and a month's name be in any language. Neither is judged."""
    if not any(map(str.isdigit, text)):
        return True
    if _ZONE.search(text):
        return False
    day, clock = _DATE.search(text), _TIME.search(text)
    if day and isinstance(cell, date):
        orders = [(cell.year, cell.month, cell.day)]
        if len(day[1]) < 4:
            orders.append((cell.year % 100, cell.month, cell.day))
            for year in (cell.year, cell.year % 100):
                orders += [(cell.day, cell.month, year), (cell.month, cell.day, year)]
        if tuple(map(int, day.groups())) not in orders:
            return True
    at = cell.time() if isinstance(cell, datetime) else cell if isinstance(cell, time) else time()
    if not clock:
        return bool(day) and at != time()
    seconds = 3600 * (at.hour - int(clock[1])) + 60 * (at.minute - int(clock[2])) + at.second
    period = 43_200 if re.search("(?i)[ap]m", text) else 86_400
    return (seconds - int(clock[3] or 0) + 1) % period > 2  # it may be rounded to the second

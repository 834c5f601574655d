"""When two cells have the same value."""

import math

from .document import Cell
from .story import spelled

#: OpenDocument's writers keep 15 digits, as spreadsheets show them.
_DIGITS = 1e-14
#: A date or a time is written to a ten-thousandth of a second or better. This is in days.
_TIME = 1e-4 / 86400
#: Numbers that differ by less are a loss of `precision`, which a rule can sensibly allow.
_ROUNDED = 1e-6
_ROUNDED_NEAR_ZERO = 1e-7


def is_rounded(old: float, new: float) -> bool:
    """Whether two numbers agree but for their last digits."""
    return math.isclose(old, new, rel_tol=_ROUNDED, abs_tol=_ROUNDED_NEAR_ZERO)


def is_same_value(old: Cell, new: Cell) -> bool:
    """Text counts with one space for each run of white space. A number is never the same as its text."""
    if isinstance(old.value, str) and isinstance(new.value, str):
        return old.value == new.value or spelled(old.value).split() == spelled(new.value).split()
    if isinstance(old.value, float) and isinstance(new.value, float):
        if math.isnan(old.value):
            return math.isnan(new.value)
        return math.isclose(old.value, new.value, rel_tol=_DIGITS, abs_tol=_TIME if new.is_time else 0)
    return old.value == new.value

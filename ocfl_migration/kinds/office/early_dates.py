"""Excel counts a 29 February 1900, which never was. So its earlier dates are out by a day elsewhere."""

from .document import DAY_ZERO, Cell, Document
from .read.number_formats import shown

#: Excel's numbers for 1 January 1900, and for that 29 February. Anything less than the first is only a time.
_FIRST_DAY = 1
_LEAP_DAY = 60


def has_early_dates(source: Document, output: Document) -> bool:
    """Whether the two workbooks count the days before March 1900 differently."""
    return source.counts_as_excel and not output.counts_as_excel and source.day_zero == DAY_ZERO


def is_early_date(old: Cell, new: Cell) -> bool:
    """Whether Excel's cell is such a date. The output's format tells, since Excel leaves some unstated."""
    if not isinstance(old.value, float) or old.is_time or not _FIRST_DAY <= old.value < _LEAP_DAY + 1:
        return False
    return shown(new.number_format or "", old.value).has_day


def number_of_the_same_day(old: Cell) -> float | None:
    """The number that an early date has in OpenDocument. None for the day that never was."""
    return old.value + 1 if isinstance(old.value, float) and old.value < _LEAP_DAY else None


def may_renumber(source: Document) -> bool:
    """A formula would arrive at another result from another number."""
    return not any(cell.formula for sheet in source.sheets or [] for cell in sheet.cells.values())

"""A first reading of every cell, which decides how a table can be written without altering any."""

import math
import re
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction

from ..formulas import is_formula
from ..model import Cell, Clock, Column, Missing, Row, Table, Type
from .names import unique_names

_NULL_MARK = re.compile(r"\\N+")
_DAY = 86_400_000_000


@dataclass
class ColumnPlan:
    """How one column is written."""

    column: Column
    name: str
    #: Set while each number so far is exactly a date or a time.
    clock: Clock | None
    #: Whether each decimal so far is an integer of 64 bits.
    is_whole: bool = True
    has_null: bool = False
    has_bytes: bool = False
    has_negative_zero: bool = False
    tags: set[str] = field(default_factory=set)
    #: Texts among the cells that could otherwise stand for null.
    taken_marks: set[str] = field(default_factory=set)
    #: Why a CSV file cannot hold it, or "".
    obstacle: str = ""

    @property
    def type(self) -> Type:
        """That of the cells as they are written."""
        if self.clock:
            return self.clock.shows
        return Type.INTEGER if self.column.type is Type.DECIMAL and self.is_whole else self.column.type

    @property
    def null_mark(self) -> str | None:
        """What stands for null in a CSV file. Text that is never null needs nothing."""
        if self.type is Type.TEXT and not self.has_null:
            return None
        mark = ""
        while mark in self.taken_marks:
            mark = f"{mark}N" if mark else "\\N"
        return mark

    def see(self, cell: Cell) -> None:
        """Take note of a cell."""
        if cell is None:
            self.has_null = True
        elif isinstance(cell, str):
            self._see_text(cell)
        elif isinstance(cell, (float, int)):
            if not cell and math.copysign(1, cell) < 0:
                self.has_negative_zero = True
            if self.clock and moment(cell, self.clock) is None:
                self.clock = None
        elif isinstance(cell, Decimal):
            self.is_whole &= cell.as_tuple().exponent == 0 and cell.adjusted() < 18
        elif isinstance(cell, Missing):
            self.tags.add(cell.tag)
        elif isinstance(cell, bytes):
            self.has_bytes = True
            self.obstacle = "is binary"

    def _see_text(self, text: str) -> None:
        if not text or _NULL_MARK.fullmatch(text):
            self.taken_marks.add(text)
        elif is_formula(text):
            self.obstacle = "has text that a spreadsheet would run as a formula"
        elif "\0" in text:
            self.obstacle = "has text with the character NUL"


@dataclass
class TablePlan:
    """How one table is written."""

    table: Table
    columns: list[ColumnPlan]

    def written(self, row: Row) -> Row:
        """The row with its dates and times in place of the numbers that stand for them."""
        return [
            moment(cell, plan.clock) if plan.clock and isinstance(cell, int | float) else cell
            for plan, cell in zip(self.columns, row, strict=True)
        ]

    def names_of(self, source_names: tuple[str, ...]) -> list[str]:
        """What these columns are called in the output."""
        names = {plan.column.name: plan.name for plan in reversed(self.columns)}
        return [names[name] for name in source_names]


def survey(table: Table) -> TablePlan:
    """Read all of a table."""
    names = unique_names([column.name.replace("\0", "_") or "field" for column in table.columns])
    plans = [_first_plan(column, name) for column, name in zip(table.columns, names, strict=True)]
    for row in table.rows():
        for plan, cell in zip(plans, row, strict=True):
            plan.see(cell)
    return TablePlan(table, plans)


def _first_plan(column: Column, name: str) -> ColumnPlan:
    """Labels and declared missing values are for numbers, so a column that has any keeps its numbers."""
    codes = [*column.user_missing, *(value for value, _ in column.value_labels)]
    is_coded = column.missing_range or any(isinstance(code, int | float) for code in codes)
    plan = ColumnPlan(column, name, None if is_coded else column.clock)
    if column.type is Type.BINARY:
        plan.obstacle = "is binary"
    elif is_formula(name):
        plan.obstacle = "has a name that a spreadsheet would run as a formula"
    return plan


def moment(number: float, clock: Clock) -> date | datetime | time | None:
    """What a number stands for; or None unless the same number can be had back from that."""
    try:
        microseconds = round(Fraction(number) * clock.microseconds)
        found = clock.epoch + timedelta(microseconds=microseconds)
    except (OverflowError, ValueError):
        return None
    if microseconds / clock.microseconds != number:
        return None
    if clock.shows is Type.DATE:
        return None if microseconds % _DAY else found.date()
    if clock.shows is Type.TIME:
        return found.time() if 0 <= microseconds < _DAY else None
    return found

"""Reporting what a second reader makes of a table."""

from collections.abc import Callable, Iterable, Sequence
from itertools import zip_longest
from typing import Any

from ....text import counted
from ....verify.comparison import Comparison
from ..model import Cell, Table
from .cells import shown


class CannotRead(Exception):
    """The second reader has given up. That says nothing about ours."""


class Opinion:
    """One second reader's part in a comparison."""

    def __init__(self, comparison: Comparison, reader: str) -> None:
        self._comparison = comparison
        self._reader = reader
        comparison.read_by(reader)

    def cannot_read(self, what: str) -> None:
        """Only our own reader has read this."""
        self._comparison.unchecked("cell values", f"{self._reader} cannot read {what}")

    def disagrees(self, about: str, name: str = "cell values") -> None:
        """One of the two is wrong, and it may be ours."""
        self._comparison.lost(name, f"{self._reader} and our reader disagree about {about}")

    def compare_rows(
        self, table: Table, theirs: Iterable[Sequence[Any]], agree: Callable[[Cell, Any], bool]
    ) -> None:
        """In their order, up to the first difference."""
        ours_count = theirs_count = 0
        for row, other in zip_longest(table.rows(), theirs):
            ours_count += row is not None
            theirs_count += other is not None
            if row is None or other is None:
                continue
            for column, cell, value in zip(table.columns, row, other, strict=True):
                if not ((cell and cell == value) or agree(cell, value)):  # equal zeros can differ in sign
                    place = f"{column.name} in row {ours_count:,} of {table.name}"
                    self.disagrees(f"{place}: {shown(value)} or {shown(cell)}")
                    return
        if ours_count != theirs_count:
            self.disagrees(f"{table.name}: {counted(theirs_count, 'row')} or {ours_count:,}", "rows")

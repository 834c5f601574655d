"""The rows of a table, in their order."""

from collections.abc import Iterable
from itertools import zip_longest

from ....text import counted
from ....verify.comparison import Comparison
from ..formulas import is_formula
from ..model import Table, Type
from .cells import CellCheck, shown
from .outputs import OutputTable

_MOST_DIFFERENCES = 10


def compare_rows(comparison: Comparison, table: Table, output: OutputTable) -> int:
    """Returns how many the source has. Its columns have been seen to be those of the output."""
    checks = [CellCheck(*pair, output.is_csv) for pair in zip(table.columns, output.fields, strict=True)]
    stored_rows = output.rows()
    names = list(next(stored_rows, []))
    if names != [field["name"] for field in output.fields]:
        comparison.lost("columns", f"the columns of {table.name} are not those of its schema")
    if output.is_csv:
        report_formulas(comparison, names, f"the header of {table.name}")
    texts = [position for position, column in enumerate(table.columns) if column.type is Type.TEXT]
    before = after = differences = 0
    for row, stored_row in zip_longest(table.rows(), stored_rows):
        before += row is not None
        after += stored_row is not None
        if row is None or stored_row is None or differences >= _MOST_DIFFERENCES:
            continue
        place = f"row {before:,} of {table.name}"
        if len(stored_row) != len(row):
            differences += 1
            comparison.lost(_name(table, "rows"), f"{place} has {counted(len(stored_row), 'cell')}")
            continue
        for check, cell, stored in zip(checks, row, stored_row, strict=True):
            if not check.is_same(cell, stored):
                differences += 1
                change = f"{shown(cell)} became {shown(stored)}"
                comparison.lost(_name(table, "cell values"), f"{check.column.name} in {place}: {change}")
        if output.is_csv:
            report_formulas(comparison, [row[position] for position in texts], place)
    if before != after:
        comparison.lost(_name(table, "rows"), f"{table.name} had {counted(before, 'row')}, and has {after:,}")
    return before


def _name(table: Table, property_name: str) -> str:
    return "deleted rows" if table.deleted else property_name


def report_formulas(comparison: Comparison, cells: Iterable[object], place: str) -> None:
    """A spreadsheet that opens a CSV file runs what looks like a formula."""
    for cell in cells:
        if isinstance(cell, str) and is_formula(cell) and "inert text" not in comparison.properties:
            comparison.lost("inert text", f"a spreadsheet would run {shown(cell)} in {place}")

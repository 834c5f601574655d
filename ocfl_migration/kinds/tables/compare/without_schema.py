"""A CSV file that a user's command made. Nothing says how it writes nulls, dates or decimals."""

from decimal import Decimal, InvalidOperation
from itertools import zip_longest

from ....files import File
from ....text import brief, counted
from ....verify.comparison import Comparison
from ..formats import FORMATS
from ..model import Cell, Column, Database, Table
from .cells import shown
from .outputs import csv_rows
from .rows import report_formulas


def compare_without_schema(comparison: Comparison, database: Database, files: list[File]) -> None:
    """Refuses what can be seen to be lost, and never confirms."""
    comparison.unchecked("cell values", "the output has no schema that says how its cells are written")
    tables = [table for table in database.tables if not table.deleted]
    if len(comparison.outputs) > 1 or [FORMATS.group_of(file.pronom) for file in files] != ["csv"]:
        return
    if len(tables) != 1:
        comparison.lost("tables", f"one CSV file cannot hold {counted(len(tables), 'table')}")
        return
    _report_description(comparison, database, tables[0])
    _compare_rows(comparison, database, tables[0], files[0])


def _report_description(comparison: Comparison, database: Database, table: Table) -> None:
    if labelled := [column.name for column in table.columns if column.label or column.value_labels]:
        comparison.lost("labels", f"those of {brief(labelled)}")
    if declaring := [column.name for column in table.columns if column.user_missing or column.missing_range]:
        comparison.lost("missing values", f"those that are declared for {brief(declaring)}")
    if table.primary_key:
        comparison.lost("keys", f"the primary key of {table.name}")
    if queries := database.properties.get("queries"):
        comparison.lost("queries", brief(queries))


def _compare_rows(comparison: Comparison, database: Database, table: Table, file: File) -> None:
    """Only if its first line is the names of the columns, with commas between them."""
    try:
        with file.path.open(encoding="utf-8") as stream:
            while stream.read(1 << 20):
                pass
    except UnicodeDecodeError:
        return
    lines = csv_rows(file.path, "utf-8-sig")
    if [name.casefold() for name in next(lines, [])] != [column.name.casefold() for column in table.columns]:
        return
    if len(database.tables) > 1:
        comparison.lost("deleted rows", "the output has no place that marks them")
        return
    before = after = 0
    for row, line in zip_longest(table.rows(), lines):
        before += row is not None
        after += bool(line) or (line is not None and row is not None)
        if row is None or not line:
            continue
        texts = [text for cell, text in zip(row, line, strict=False) if isinstance(cell, str)]
        report_formulas(comparison, texts, f"row {before:,}")
        for column, cell, text in zip(table.columns, row, line, strict=False):
            if _differs(column, cell, text):
                comparison.lost(
                    "cell values", f"{column.name} in row {before:,}: {shown(cell)} became {shown(text)}"
                )
                return
    if before != after:
        comparison.lost("rows", f"it had {counted(before, 'row')}, and has {after:,}")


def _differs(column: Column, cell: Cell, text: str) -> bool:
    """For text and for plain numbers. A command may write a label in place of its value."""
    if column.value_labels or column.clock or column.user_missing or column.missing_range:
        return False
    if isinstance(cell, str):
        return cell.strip() != text.strip()
    if isinstance(cell, bool) or not isinstance(cell, int | Decimal):
        return False
    try:
        return Decimal(text) != cell
    except InvalidOperation:
        return not text.strip()

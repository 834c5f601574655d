"""CSV or SQLite files that a user's command made. Nothing says how they write nulls, dates or decimals."""

from collections.abc import Iterator, Sequence
from itertools import islice

from ....files import File
from ....text import brief, counted
from ....verify.comparison import Comparison
from ..formats import FORMATS
from ..model import Database, Table, Type
from .cells import shown
from .loose_cells import differs
from .outputs import Stored
from .readings import Candidate, Reading, csv_candidate, plain, readings, sqlite_candidates
from .rows import report_formulas

#: A property, and how it was lost.
_Loss = tuple[str, str]


def compare_without_schema(comparison: Comparison, database: Database, files: list[File]) -> None:
    """Refuses a table that no way of reading the output gives back, and never confirms."""
    comparison.unchecked("cell values", "the output has no schema that says how its cells are written")
    candidates: list[Candidate] = []
    for file in files:
        group = FORMATS.group_of(file.pronom)
        if group == "json":  # it may hold anything, in any form
            return
        candidates += sqlite_candidates(file.path) if group == "sqlite" else [csv_candidate(file.path)]
    tables = [table for table in database.tables if not table.deleted]
    if len(candidates) < len(tables):
        comparison.lost("tables", f"it had {counted(len(tables), 'table')}, and has {len(candidates):,}")
        return
    if len(candidates) == len(tables) and len(comparison.outputs) == 1:
        _report_description(comparison, database, candidates[0].is_csv if candidates else False)
    names = {plain(table.name) for table in tables}
    others = [each for each in candidates if plain(each.name) not in names]
    for table in tables:
        namesakes = [each for each in candidates if plain(each.name) == plain(table.name)]
        _TableSearch(comparison, database, table).look_in(namesakes or others)


def _report_description(comparison: Comparison, database: Database, is_csv: bool) -> None:
    """For an output that has nothing but the tables."""
    for table in database.tables:
        if table.deleted:
            comparison.lost("deleted rows", "the output has no place that marks them")
            continue
        columns = table.columns
        if labelled := [column.name for column in columns if column.label or column.value_labels]:
            comparison.lost("labels", f"those of {brief(labelled)}")
        if declaring := [column.name for column in columns if column.user_missing or column.missing_range]:
            comparison.lost("missing values", f"those that are declared for {brief(declaring)}")
        if table.primary_key and is_csv:
            comparison.lost("keys", f"the primary key of {table.name}")
    if queries := database.properties.get("queries"):
        comparison.lost("queries", brief(queries))


class _TableSearch:
    """Looks for one table of the source in the output."""

    def __init__(self, comparison: Comparison, database: Database, table: Table) -> None:
        self._comparison = comparison
        self._table = table
        self._deleted = sum(1 for each in database.tables if each.deleted for _ in each.rows())
        self._count = sum(1 for _ in table.rows())
        code_page = database.code_page
        self._is_text_in_doubt = not code_page.is_stated or code_page.seems_utf_8
        #: Access gives the order of rows no meaning, and programs differ in it.
        self._is_ordered = FORMATS.group_of(comparison.sources[0].pronom) != "database"

    def look_in(self, candidates: list[Candidate]) -> None:
        """Reports what the likeliest reading lacks, unless some reading lacks nothing."""
        options = [(reading, each) for each in candidates for reading in readings(self._table, each)]
        likeliest = None
        for reading, candidate in sorted(options, key=lambda option: -option[0].named):
            loss = self._first_loss(reading, self._is_text_in_doubt or not candidate.is_unicode)
            if not loss:
                if candidate.is_csv:
                    self._report_formulas(reading)
                return
            likeliest = likeliest or loss
        self._comparison.lost(*(likeliest or ("tables", f"missing: {self._table.name}")))

    def _lines(self, reading: Reading) -> Iterator[Sequence[Stored]]:
        """An empty line is a row only where rows have one cell, and not past the last."""
        for number, line in enumerate(islice(reading.lines(), reading.has_header, None)):
            if line or (reading.width == 1 and number < self._count):
                yield line or [""]

    def _first_loss(self, reading: Reading, only_ascii: bool) -> _Loss | None:
        table = self._table
        pairs = list(zip(table.columns, reading.places, strict=True))
        if absent := [column.name for column, place in pairs if place is None]:
            return "columns", f"{table.name} lacks {brief(absent)}"
        count = 0
        for count, line in enumerate(self._lines(reading), 1):
            if len(line) != reading.width:
                return "rows", f"row {count:,} of {table.name} has {counted(len(line), 'cell')}"
        if count != self._count:
            if count == self._count + self._deleted:  # the deleted rows are somewhere among them
                return None
            return "rows", f"{table.name} had {counted(self._count, 'row')}, and has {count:,}"
        placed = [(column, place or 0) for column, place in pairs]
        for number, (row, line) in enumerate(zip(table.rows(), self._lines(reading), strict=True), 1):
            for cell, (column, place) in zip(row, placed, strict=True):
                if not differs(column, cell, line[place], only_ascii):
                    continue
                elsewhere = (each[place] for each in self._lines(reading))
                if self._is_ordered or all(differs(column, cell, each, only_ascii) for each in elsewhere):
                    change = f"{shown(cell)} became {shown(line[place])}"
                    return "cell values", f"{column.name} in row {number:,} of {table.name}: {change}"
                return None  # in another order, rows cannot be paired
        return None

    def _report_formulas(self, reading: Reading) -> None:
        """Only in texts: a command may write a number as -1e-07."""
        pairs = zip(self._table.columns, reading.places, strict=True)
        texts = [place or 0 for column, place in pairs if column.type is Type.TEXT]
        for number, line in enumerate(self._lines(reading), 1):
            report_formulas(self._comparison, [line[place] for place in texts], f"row {number:,}")

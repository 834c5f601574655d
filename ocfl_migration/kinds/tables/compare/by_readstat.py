"""SAS, SPSS and Stata files as ReadStat reads them, through pyreadstat."""

import importlib
import math
import re
import warnings
from collections.abc import Iterator
from itertools import islice, takewhile
from typing import Any

from ....verify.comparison import Comparison
from ..formats import FORMATS
from ..model import Cell, Column, Database, Missing, Table, Type
from ..tools import require_pyreadstat
from .cells import same_double
from .opinion import CannotRead, Opinion

_PARSERS = {
    "sas": "sas7bdat",
    "sas-xport": "xport",
    "spss": "sav/zsav",
    "spss-portable": "por",
    "stata": "dta",
}
#: pyreadstat cannot stream, so it is asked for so many cells at a time.
_CELLS_AT_A_TIME = 2_000_000
#: ReadStat adds up the digits of base 30 in doubles, and each step rounds.
_PORTABLE_ERROR = 2e-15
#: iconv lacks most of Apple's code pages. In these of Windows it holds back a text's last letter, in case an
#: accent follows, and ReadStat then finds that letter in the next text.
_BEYOND_ICONV = ("mac-", "cp1255", "cp1258")


def check(comparison: Comparison, database: Database) -> None:
    """Every cell, and the names, labels and missing values of the variables."""
    require_pyreadstat()
    opinion = Opinion(comparison, "ReadStat")
    reader = _Reader(comparison, database, opinion)
    if not database.tables:
        return
    table, *others = database.tables
    if any(not each.deleted for each in others):
        opinion.cannot_read("a transport file of several members")
        return
    if others:
        opinion.cannot_read("the deleted rows")
    try:
        if reader.compare_variables(table):
            opinion.compare_rows(table, reader.rows(table), reader.agree)
    except CannotRead as error:
        opinion.cannot_read(f"the file ({error})")


class _Reader:
    def __init__(self, comparison: Comparison, database: Database, opinion: Opinion) -> None:
        self._path = str(comparison.sources[0].path)
        self._family = FORMATS.family_of(comparison.sources[0].pronom)
        self._opinion = opinion
        self._options: dict[str, Any] = {"output_format": "dict", "disable_datetime_conversion": True}
        self._options["user_missing"] = True
        code_page = database.code_page
        #: A code page that ReadStat cannot be left to decode. It then gives the bytes, as Latin-1.
        self._undecoded = ""
        if code_page.is_given or code_page.unknown or code_page.name.startswith(_BEYOND_ICONV):
            self._options["encoding"] = "ISO-8859-1"
            self._undecoded = code_page.name

    def _read(self, **options: Any) -> tuple[dict[str, list[Any]], Any]:
        import pyreadstat

        # What its public functions call. Those for XPORT and portable files drop the missing values' codes.
        parse = importlib.import_module("pyreadstat._readstat_parser").parser_entry_point

        try:
            with warnings.catch_warnings(action="ignore"):
                cells, metadata = parse(self._path, _PARSERS[self._family], **self._options, **options)
        except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, ValueError, OverflowError) as error:
            raise CannotRead(error) from None
        return cells, metadata

    def rows(self, table: Table) -> Iterator[tuple[Any, ...]]:
        width = len(table.columns)
        limit, offset = max(_CELLS_AT_A_TIME // width, 1), 0
        while True:
            cells, _ = self._read(row_offset=offset, row_limit=limit)
            count = len(next(iter(cells.values())))
            yield from zip(*cells.values(), strict=True)
            offset += count
            if count < limit:
                break
        if self._family == "sas-xport" and all(column.type is Type.TEXT for column in table.columns):
            # It takes all blank rows at the end for padding, however many.
            blank = ("",) * width
            yield from takewhile(blank.__eq__, map(tuple, islice(table.rows(), offset, None)))

    def agree(self, cell: Cell, value: Any) -> bool:
        if isinstance(cell, float) and isinstance(value, int | float):
            if self._family == "spss-portable":
                return math.isclose(cell, value, rel_tol=_PORTABLE_ERROR)
            return same_double(cell, value)
        if isinstance(cell, str) and isinstance(value, str):
            return self._agree_text(cell, value)
        if isinstance(cell, Missing):
            return bool(cell.tag[1:] == value)
        if isinstance(cell, bytes):
            self._opinion.cannot_read("binary strings")
            return True
        if isinstance(cell, float) and math.isnan(cell):
            return value is None
        return bool(cell == value)

    def _agree_text(self, text: str, value: str) -> bool:
        """ReadStat takes the spaces off the end of any text, and gives C strings."""
        if "\0" in text:
            self._opinion.cannot_read("text with the character NUL")
            return True
        if self._undecoded:
            value = value.encode("latin-1", "replace").decode(self._undecoded, "ignore")
        return text.rstrip(" ") == value.rstrip(" ")

    def compare_variables(self, table: Table) -> bool:
        """Whether it finds as many."""
        _, metadata = self._read(metadataonly=True)
        if len(metadata.column_names) != len(table.columns):
            self._opinion.disagrees("the number of variables", "columns")
            return False
        for column, name, label in zip(
            table.columns, metadata.column_names, metadata.column_labels, strict=True
        ):
            names = (name, re.sub(r"_duplicated[0-9]+$", "", name or ""))  # it renames a second one
            if not any(self.agree(column.name, each) for each in names):
                self._opinion.disagrees(f"the name {column.name}", "columns")
            if not self.agree(column.label, label or ""):
                self._opinion.disagrees(f"the label of {column.name}", "labels")
            if not self._agree_labels(column, metadata.variable_value_labels.get(name, {})):
                self._opinion.disagrees(f"the value labels of {column.name}", "labels")
            if not self._agree_missing(column, metadata.missing_ranges.get(name, [])):
                self._opinion.disagrees(f"the missing values of {column.name}", "missing values")
        return True

    def _agree_labels(self, column: Column, theirs: dict[Any, str]) -> bool:
        ours = dict(column.value_labels)
        return len(ours) == len(theirs) and all(
            self.agree(value, other_value) and self.agree(label, other_label)
            for (value, label), (other_value, other_label) in zip(ours.items(), theirs.items(), strict=True)
        )

    def _agree_missing(self, column: Column, theirs: list[dict[str, Any]]) -> bool:
        ours: list[Cell] = [*(column.missing_range or ())]
        ours += [value for value in column.user_missing for _ in ("lo", "hi")]
        ends = [each[end] for each in theirs for end in ("lo", "hi")]
        return len(ours) == len(ends) and all(map(self._agree_end, ours, ends))

    def _agree_end(self, end: Cell, other: Any) -> bool:
        if isinstance(end, float) and math.isinf(end):  # an open end, which it gives in several ways
            return not abs(other) < 1e308
        return self.agree(end, other)

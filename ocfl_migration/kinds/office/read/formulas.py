"""One spelling for the formulas of every spreadsheet format, so that they can be compared by meaning.

A formula is its terms in postfix order. So parentheses, spaces and syntax make no difference.
"""

import re
from typing import NamedTuple

from ..document import Formula, column_name

#: The last row and column of the smallest grid. A range from the first up to these is whole columns or rows.
_LAST_ROW = 65535
_LAST_COLUMN = 255
#: What formats put before the name of a function that their specification lacks.
_PREFIX = re.compile(r"^(?:_XLFN\.|_XLWS\.|LEGACY\.|COM\.MICROSOFT\.|ORG\.OPENOFFICE\.|ORG\.LIBREOFFICE\.)+")
#: OpenFormula's names for functions that Excel names otherwise.
_EXCEL_NAMES = {"JIS": "DBCS", "FORMULA": "FORMULATEXT", "BINOM.DIST.RANGE": "B"}
REFERENCE_ERROR = "#REF!"
ERRORS = {
    0: "#NULL!",
    7: "#DIV/0!",
    15: "#VALUE!",
    23: REFERENCE_ERROR,
    29: "#NAME?",
    36: "#NUM!",
    42: "#N/A",
}
#: Ends a formula whose result fills a range of cells.
ARRAY_FORMULA = "{array}"


class Corner(NamedTuple):
    """A cell in a reference. Whole columns have no row, and whole rows no column."""

    row: int | None
    column: int | None
    row_is_fixed: bool = False
    column_is_fixed: bool = False

    def __str__(self) -> str:
        column = "" if self.column is None else "$" * self.column_is_fixed + column_name(self.column)
        return column + ("" if self.row is None else "$" * self.row_is_fixed + str(self.row + 1))


class Sheets(NamedTuple):
    """Where a reference leads: the first and the last of a run of sheets, in this workbook or another."""

    first: str = ""
    last: str = ""
    book: str = ""


class Postfix:
    """Collects the terms of one formula, on the sheet of this name."""

    def __init__(self, sheet: str) -> None:
        self._sheet = sheet
        self._terms: list[str] = []

    @property
    def formula(self) -> Formula:
        """The terms so far."""
        return tuple(self._terms)

    def __len__(self) -> int:
        return len(self._terms)

    def take_name(self, index: int) -> str:
        """Remove a term that is the name of a function, and return that."""
        return self._terms.pop(index).removeprefix("name ")

    def term(self, term: str) -> None:
        """An error, a missing argument, or an array's shape."""
        self._terms.append(term)

    def number(self, number: float) -> None:
        """Spreadsheets keep 15 digits."""
        self._terms.append(f"{abs(number):.15g}")
        if number < 0:
            self.operator("negate")

    def string(self, text: str) -> None:
        """A constant."""
        self._terms.append(f'"{text}"')

    def boolean(self, value: bool) -> None:
        """OpenFormula has only functions for these."""
        self.call("TRUE" if value else "FALSE", 0)

    def name(self, name: str) -> None:
        """A named range or formula."""
        self._terms.append(f"name {name.upper()}")

    def reference(self, first: Corner, last: Corner | None = None, sheets: Sheets | None = None) -> None:
        """A cell or a range."""
        if last and first.row == 0 and (last.row or 0) >= _LAST_ROW:
            first, last = first._replace(row=None), last._replace(row=None)
        if last and first.column == 0 and (last.column or 0) >= _LAST_COLUMN:
            first, last = first._replace(column=None), last._replace(column=None)
        cells = f"{first}:{last}" if last and last != first else str(first)
        sheets = sheets or Sheets()
        place = sheets.first if sheets.last in ("", sheets.first) else f"{sheets.first}:{sheets.last}"
        if sheets.book:
            place = f"[{sheets.book}]{place}"
        self._terms.append(f"{'' if place == self._sheet else place}!{cells}")

    def operator(self, operator: str) -> None:
        """One of Excel's signs; or "negate", "union" or "intersection"."""
        operands = self._terms[-2:]
        if (
            operator == ":"
            and len(operands) == 2
            and all(re.fullmatch(r"![\w$]+", each) for each in operands)
        ):
            self._terms[-2:] = [f"{operands[0]}:{operands[1][1:]}"]  # the same as one range
        else:
            self._terms.append(operator)

    def call(self, function: str, arguments: int) -> None:
        """A function of the operands before it."""
        function = _PREFIX.sub("", function.upper())
        self._terms.append(f"{_EXCEL_NAMES.get(function, function)}({arguments})")

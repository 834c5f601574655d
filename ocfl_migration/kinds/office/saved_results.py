"""Workbooks that were saved without being calculated."""

import re

from .document import Cell, Document, Formula, Sheet
from .values import is_same_value

_CALL = re.compile(r'([^"!]+)\(\d+\)')
_ONE_CELL = re.compile(r'([^"\[:]*)!\$?([A-Z]+)\$?(\d+)')
_ARITHMETIC = ("+", "-", "*", "/", "^", "%", "negate")
#: Every spreadsheet has these, and arrives at the same results.
_NUMERIC_FUNCTIONS = ("SUM", "AVERAGE", "MIN", "MAX", "ABS", "ROUND")
_PLAIN_FUNCTIONS = (*_NUMERIC_FUNCTIONS, "CONCATENATE")


def _formula_cells(sheet: Sheet) -> list[Cell]:
    return [cell for cell in sheet.cells.values() if cell.formula]


def _column(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def _gives_a_number(formula: Formula) -> bool:
    call = _CALL.fullmatch(formula[-1])
    return call[1] in _NUMERIC_FUNCTIONS if call else formula[-1] in _ARITHMETIC


def has_no_results(workbook: Document) -> bool:
    """Some libraries save an empty text as the result of every formula, even of one that gives a number."""
    cells = [cell for sheet in workbook.sheets or [] for cell in _formula_cells(sheet)]
    return all(cell.value == "" for cell in cells) and any(_gives_a_number(cell.formula) for cell in cells)


def is_stale(workbook: Document) -> bool:
    """Whether a formula that only repeats a filled cell was saved with another value than that has."""
    sheets = {sheet.name: sheet for sheet in workbook.sheets or []}
    for sheet in sheets.values():
        for place, cell in sheet.cells.items():
            is_saved = len(cell.formula) == 1 and place not in sheet.uncalculated
            if is_saved and (reference := _ONE_CELL.fullmatch(cell.formula[0])):
                address = int(reference[3]) - 1, _column(reference[2])
                repeated = sheets.get(reference[1] or sheet.name, Sheet("")).cells.get(address)
                if repeated and not is_same_value(cell, repeated):
                    return True
    return False


def is_plain(formula: Formula) -> bool:
    """Whether it has only such functions as no spreadsheet calculates in a way of its own."""
    calls = (call for term in formula if (call := _CALL.fullmatch(term)))
    return all(call[1] in _PLAIN_FUNCTIONS for call in calls)

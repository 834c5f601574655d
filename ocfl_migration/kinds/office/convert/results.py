"""LibreOffice calculates TODAY() and the like anew as it reads. This puts the saved results back."""

import copy
from datetime import datetime, timedelta

from lxml import etree

from ....limits import Limits
from ..document import Cell, CellValue, Document, ErrorValue
from ..read.odf.document import read_package
from ..read.odf.names import CALC, OFFICE, TABLE, TEXT
from ..read.odf.package import Package
from ..read.odf.sheets import filled_cells, tables
from ..read.properties import parsed_date
from ..saved_results import is_plain, is_stale
from ..values import is_rounded, is_same_value
from .package import xml_text

#: Their results depend on the moment, on chance, or on where the file is.
_VOLATILE = ("NOW(", "TODAY(", "RAND(", "RANDBETWEEN(", "CELL(", "INFO(", "DATEVALUE(")
_HUNDREDTH_OF_A_SECOND = 0.01 / 86400  # in days
_VALUE_ATTRIBUTES = ("value", "date-value", "time-value", "boolean-value", "string-value", "currency")


def _is_volatile(workbook: Document) -> bool:
    formulas = [cell.formula for sheet in workbook.sheets or [] for cell in sheet.cells.values()]
    formulas += (formula for named in workbook.names.values() for formula in named)
    return any(term.startswith(_VOLATILE) for formula in formulas for term in formula)


def _set_result(element: etree._Element, value: CellValue) -> None:
    """The cell keeps its number format, by which a program shows the value."""
    for name in _VALUE_ATTRIBUTES:
        element.attrib.pop(OFFICE + name, None)
    element.attrib.pop(CALC + "value-type", None)
    for paragraph in element.findall(TEXT + "p"):
        element.remove(paragraph)
    text = value.text if isinstance(value, ErrorValue) else xml_text(str(value))
    etree.SubElement(element, TEXT + "p").text = text
    element.set(OFFICE + "value-type", "float" if isinstance(value, float) else "string")
    element.set(OFFICE + ("value" if isinstance(value, float) else "string-value"), text)
    if isinstance(value, ErrorValue):  # as LibreOffice writes one
        element.set(OFFICE + "string-value", "")
        element.set(CALC + "value-type", "error")


def _is_to_restore(old: Cell, new: Cell, *, is_volatile: bool, is_outdated: bool) -> bool:
    """Any other new result shows that the formula no longer works, which must not be covered up."""
    if is_same_value(old, new):
        return False
    if isinstance(new.value, ErrorValue):
        return isinstance(old.value, ErrorValue)
    return bool(old.formula and new.formula) and (is_volatile or (is_outdated and is_plain(old.formula)))


def _lost_digits(old: Cell, new: float) -> bool:
    if not isinstance(old.value, float) or is_same_value(old, Cell(new)):
        return False
    is_counted_otherwise = old.formula and old.value.is_integer() and new.is_integer()
    return is_rounded(old.value, new) and not is_counted_otherwise


def _one_for_each_column(element: etree._Element, count: int) -> list[etree._Element]:
    """Neighbours that are written alike share one element."""
    element.attrib.pop(TABLE + "number-columns-repeated", None)
    copies = [copy.deepcopy(element) for _ in range(count - 1)]
    for each in reversed(copies):
        element.addnext(each)
    return [element, *copies]


def restore_times(source: Document, package: Package) -> None:
    """LibreOffice rounds the time in a date to hundredths of a second."""
    for sheet, table in zip(source.sheets or [], tables(package.body), strict=False):
        if table.find(f".//*[@{OFFICE}date-value]") is None:
            continue
        for rows, columns, element in filled_cells(table):
            written = parsed_date(element.get(OFFICE + "date-value", ""))
            cell = sheet.cells.get((rows[0], columns[0]))
            if not isinstance(written, datetime) or cell is None or not isinstance(cell.value, float):
                continue
            rounding = cell.value - (written.replace(tzinfo=None) - source.day_zero) / timedelta(days=1)
            if 0 < abs(rounding) < _HUNDREDTH_OF_A_SECOND:
                exact = written + timedelta(milliseconds=round(rounding * 86_400_000, 2))
                element.set(OFFICE + "date-value", exact.isoformat())


def restore_digits(source: Document, package: Package) -> int:
    """LibreOffice reads Lotus 1-2-3 to eight digits, and sums up in its own order. Returns how many."""
    count = 0
    for sheet, table in zip(source.sheets or [], tables(package.body), strict=False):
        for rows, columns, element in list(filled_cells(table)):
            if (written := element.get(OFFICE + "value")) is None:
                continue
            saved = {
                column: cell.value
                for column in columns
                if (cell := sheet.cells.get((rows[0], column))) and _lost_digits(cell, float(written))
            }
            if saved and len(rows) == 1:
                for column, single in zip(columns, _one_for_each_column(element, len(columns)), strict=True):
                    single.set(OFFICE + "value", repr(saved[column]) if column in saved else written)
                count += len(saved)
    return count


def restore_results(source: Document, package: Package, limits: Limits) -> int:
    """Give formulas their saved results, where these are of an earlier moment or name an error otherwise.

    Returns how many.
    """
    is_volatile = _is_volatile(source)
    is_outdated = is_stale(source)
    cells = (cell for sheet in source.sheets or [] for cell in sheet.cells.values())
    if not is_volatile and not is_outdated and not any(isinstance(cell.value, ErrorValue) for cell in cells):
        return 0
    output = read_package(package, limits)
    count = 0
    for before, after, table in zip(
        source.sheets or [], output.sheets or [], tables(package.body), strict=False
    ):
        restored = {
            address: old.value
            for address, old in before.cells.items()
            if address in after.cells
            and address not in before.uncalculated
            and _is_to_restore(old, after.cells[address], is_volatile=is_volatile, is_outdated=is_outdated)
        }
        for rows, columns, element in filled_cells(table) if restored else ():
            if (rows[0], columns[0]) in restored:
                _set_result(element, restored[rows[0], columns[0]])
                count += 1
    return count

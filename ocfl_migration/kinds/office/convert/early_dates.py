"""LibreOffice moves Excel's dates before March 1900 back a day. This puts them right, where that is safe."""

from datetime import datetime, timedelta
from itertools import product

from lxml import etree

from ....limits import Limits
from ..document import Document, Sheet
from ..early_dates import has_early_dates, is_early_date, may_renumber, number_of_the_same_day
from ..read.odf.document import read_package
from ..read.odf.names import OFFICE, TEXT
from ..read.odf.package import Package
from ..read.odf.sheets import filled_cells, tables

_DATE = OFFICE + "date-value"
#: Those of the dates in question start so.
_YEARS = ("1899-", "1900-")


def _add_a_day(cell: etree._Element) -> None:
    date = datetime.fromisoformat(cell.get(_DATE)) + timedelta(days=1)
    text = date.isoformat().removesuffix("T00:00:00")
    cell.set(_DATE, text)
    for paragraph in cell.iterchildren(TEXT + "p"):  # a program shows the value by its format, not this
        if not len(paragraph):
            paragraph.text = text


def _restore_sheet(before: Sheet, after: Sheet, table: etree._Element) -> int:
    early = {
        address
        for address, old in before.cells.items()
        if address in after.cells and is_early_date(old, after.cells[address]) and number_of_the_same_day(old)
    }
    count = 0
    for rows, columns, cell in filled_cells(table):
        if cell.get(_DATE) and all(address in early for address in product(rows, columns)):
            _add_a_day(cell)
            count += len(rows) * len(columns)
    return count


def restore_days(source: Document, package: Package, limits: Limits) -> int:
    """Give early dates the day that Excel shows. Returns how many."""
    dates = (cell.get(_DATE) for cell in package.content.iterfind(f".//*[@{_DATE}]"))
    if not any(date.startswith(_YEARS) for date in dates) or not may_renumber(source):
        return 0
    output = read_package(package, limits)
    if not has_early_dates(source, output):
        return 0
    sheets = zip(source.sheets or [], output.sheets or [], tables(package.body), strict=False)
    return sum(_restore_sheet(before, after, table) for before, after, table in sheets)

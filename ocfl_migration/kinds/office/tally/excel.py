"""Excel before OOXML, by xlrd."""

import io
from pathlib import Path
from typing import TYPE_CHECKING

import olefile

from ....errors import needs_password
from .document import Cells, Document
from .ole import count_parts, count_pictures, stream_bytes

if TYPE_CHECKING:
    from xlrd.book import Book
    from xlrd.sheet import Sheet

#: Workbooks from the Macintosh count their dates from 1904, which is so many days after the usual day zero.
_DAYS_TO_1904 = 1462


def _open_workbook(path: Path) -> "Book":
    import xlrd

    try:
        return xlrd.open_workbook(str(path), logfile=io.StringIO())
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):  # xlrd has one class for all its errors
            raise needs_password() from None
        raise


def _cells(sheet: "Sheet", *, counts_from_1904: bool) -> Cells:
    import xlrd

    cells: Cells = {}
    for row, row_cells in enumerate(sheet.get_rows()):
        for column, cell in enumerate(row_cells):
            if cell.ctype == xlrd.XL_CELL_TEXT:
                cells[row, column] = cell.value
            elif cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE, xlrd.XL_CELL_BOOLEAN):
                is_date = cell.ctype == xlrd.XL_CELL_DATE and cell.value >= 1  # less is a time of day
                shift = _DAYS_TO_1904 if is_date and counts_from_1904 else 0
                cells[row, column] = float(cell.value) + shift
    return cells


def read_excel(path: Path) -> Document:
    """The cells of every sheet; from a workbook in an OLE container, its pictures and parts too."""
    book = _open_workbook(path)
    sheets = {sheet.name: _cells(sheet, counts_from_1904=bool(book.datemode)) for sheet in book.sheets()}
    document = Document(reader="xlrd", sheets=sheets)
    if olefile.isOleFile(str(path)):
        with olefile.OleFileIO(str(path)) as ole:
            document.parts = count_parts(ole)
            workbook = stream_bytes(ole, "Workbook")
            document.images = count_pictures(workbook, embedded_objects=document.parts["embedded objects"])
    return document

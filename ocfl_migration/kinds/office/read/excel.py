"""Excel before OOXML, by xlrd."""

import io
from pathlib import Path

import olefile

from ....errors import needs_password
from ..document import Cells, Document
from .ole import count_parts, count_pictures, stream_bytes


def read_excel(path: Path) -> Document:
    import xlrd

    try:
        book = xlrd.open_workbook(str(path), logfile=io.StringIO())
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise needs_password() from None
        raise
    sheets = {}
    for sheet in book.sheets():
        cells: Cells = {}
        for y, row in enumerate(sheet.get_rows()):
            for x, cell in enumerate(row):
                if cell.ctype == xlrd.XL_CELL_TEXT:
                    cells[y, x] = cell.value
                elif cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE, xlrd.XL_CELL_BOOLEAN):
                    late = cell.ctype == xlrd.XL_CELL_DATE and book.datemode and cell.value >= 1
                    cells[y, x] = float(cell.value) + (1462 if late else 0)  # Mac workbooks count from 1904
        sheets[sheet.name] = cells
    document = Document("xlrd", sheets=sheets)
    if olefile.isOleFile(str(path)):
        with olefile.OleFileIO(str(path)) as ole:
            document.parts = count_parts(ole)
            document.images = max(
                0, count_pictures(stream_bytes(ole, "Workbook")) - document.parts["embedded objects"]
            )
    return document

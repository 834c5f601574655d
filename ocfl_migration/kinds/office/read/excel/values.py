"""The values and number formats of Excel's cells, of any version, by xlrd."""

import io

import xlrd
from xlrd.book import Book

from .....errors import needs_password
from ...document import DAY_ZERO, DAY_ZERO_1904, Cell, CellValue, Document, ErrorValue, Sheet
from ..formulas import ERRORS
from ..number_formats import BUILT_IN

_FIRST_WITH_SEVERAL_SHEETS = 45  # the workbooks of Excel 4, as xlrd numbers versions


def _open(stream: bytes) -> Book:
    try:
        return xlrd.open_workbook(
            file_contents=stream, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):  # xlrd has one class for all its errors
            raise needs_password() from None
        raise


def _format_codes(book: Book) -> dict[int, str | None]:
    """By the number of a cell's style. xlrd fills in Excel's built-in formats as America has them."""
    stated = {each.format_key: each.format_str for each in book.format_list}
    return {
        number: stated.get(style.format_key, BUILT_IN.get(style.format_key))
        for number, style in enumerate(book.xf_list)
    }


def _value(cell_type: int, value: str | float) -> CellValue:
    if cell_type == xlrd.XL_CELL_ERROR:
        return ErrorValue(ERRORS.get(int(value), "#N/A"))
    return value if isinstance(value, str) else float(value)


def read_values(stream: bytes) -> Document:
    """A document with the worksheets of a workbook's stream."""
    book = _open(stream)
    codes = _format_codes(book)
    sheets = []
    for source in book.sheets():
        has_names = book.biff_version >= _FIRST_WITH_SEVERAL_SHEETS  # else xlrd makes one up
        sheet = Sheet(source.name if has_names else "", hidden=bool(source.visibility))
        for row in range(source.nrows):
            for column, (cell_type, value) in enumerate(
                zip(source.row_types(row), source.row_values(row), strict=True)
            ):
                if cell_type not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    code = (
                        None
                        if cell_type == xlrd.XL_CELL_BOOLEAN
                        else codes.get(source.cell_xf_index(row, column))
                    )
                    sheet.cells[row, column] = Cell(_value(cell_type, value), number_format=code)
        for top, bottom, left, right in source.merged_cells:
            sheet.merge(range(top, bottom), range(left, right))
        sheets.append(sheet)
    day_zero = DAY_ZERO_1904 if book.datemode else DAY_ZERO
    return Document(readers=("xlrd",), sheets=sheets, day_zero=day_zero, counts_as_excel=True)

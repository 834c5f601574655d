"""Where the cells of a table or a sheet lie."""

from collections.abc import Iterator

from lxml import etree

from .names import TABLE

COVERED = TABLE + "covered-table-cell"
_ROWS_SPANNED = TABLE + "number-rows-spanned"
_COLUMNS_SPANNED = TABLE + "number-columns-spanned"


def cell_areas(table: etree._Element) -> Iterator[tuple[range, range, etree._Element]]:
    """The rows and the columns that each cell's element stands for, without those of inner tables."""
    rows = range(0)
    for row in table.iter(TABLE + "table-row"):
        if next(row.iterancestors(TABLE + "table")) is not table:
            continue
        rows = range(rows.stop, rows.stop + int(row.get(TABLE + "number-rows-repeated", 1)))
        columns = range(0)
        for cell in row.iterchildren(TABLE + "table-cell", COVERED):
            columns = range(columns.stop, columns.stop + int(cell.get(TABLE + "number-columns-repeated", 1)))
            yield rows, columns, cell


def merged_areas(table: etree._Element) -> Iterator[tuple[range, range]]:
    """The rows and the columns of each cell that spans others."""
    if all(table.find(f".//*[@{name}]") is None for name in (_ROWS_SPANNED, _COLUMNS_SPANNED)):
        return  # this is quicker than going through the cells
    for rows, columns, cell in cell_areas(table):
        height = int(cell.get(_ROWS_SPANNED, 1))
        width = int(cell.get(_COLUMNS_SPANNED, 1))
        if height * width > 1:
            yield range(rows.start, rows.start + height), range(columns.start, columns.start + width)

"""The sheets of an OpenDocument spreadsheet."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta

from lxml import etree

from .....limits import Limits
from ...document import (
    DAY_ZERO,
    UNREAD_FORMULA,
    Address,
    Cell,
    CellValue,
    Document,
    ErrorValue,
    Formula,
    Sheet,
    StoryKind,
    cell_name,
)
from ..formula_text import parse_openformula
from ..formulas import ARRAY_FORMULA
from ..hyperlinks import sheet_target
from .grid import COVERED, cell_areas, merged_areas
from .names import CALC, DRAW, OFFICE, TABLE, TEXT
from .text import TextReader

_PARAGRAPH = TEXT + "p"
_CELLS = (TABLE + "table-cell", COVERED)
#: The units of an ISO 8601 duration, each with how many of it make a day.
_UNITS_PER_DAY = {"D": 1, "H": 24, "M": 24 * 60, "S": 24 * 60 * 60}
#: About what a cell takes in memory. A few bytes of XML can repeat one cell millions of times.
_BYTES_PER_CELL = 100
_MOST_COLUMNS = 16384


def tables(body: etree._Element) -> list[etree._Element]:
    """The sheets, without those that only hold the last values of another workbook."""
    found = body.iterchildren(TABLE + "table")
    return [table for table in found if not re.match(r"'.*'#", table.get(TABLE + "name", ""))]


def filled_cells(table: etree._Element) -> Iterator[tuple[range, range, etree._Element]]:
    """The rows and the columns that each cell's element stands for, unless it is empty."""
    for rows, columns, cell in cell_areas(table):
        if len(cell) or cell.get(OFFICE + "value-type") or cell.get(TABLE + "formula"):
            yield rows, columns, cell


def _days(date: str, day_zero: datetime) -> CellValue:
    try:
        return (datetime.fromisoformat(date).replace(tzinfo=None) - day_zero) / timedelta(days=1)
    except ValueError:  # a year past 9999
        return date


def _duration_in_days(duration: str) -> float:
    amounts = re.findall(r"([\d.]+)([DHMS])", duration)
    days = sum(float(number) / _UNITS_PER_DAY[unit] for number, unit in amounts)
    return -days if duration.startswith("-") else days


def _value(cell: etree._Element, text: str, day_zero: datetime) -> CellValue:
    value_type = cell.get(OFFICE + "value-type")
    if cell.get(CALC + "value-type") == "error":
        return ErrorValue(text)
    if value_type in ("float", "percentage", "currency"):
        return float(cell.get(OFFICE + "value"))
    if value_type == "boolean":
        return float(cell.get(OFFICE + "boolean-value") != "false")
    if value_type == "date":
        return _days(cell.get(OFFICE + "date-value"), day_zero)
    if value_type == "time":
        return _duration_in_days(cell.get(OFFICE + "time-value"))
    return str(cell.get(OFFICE + "string-value", text))


def _formula(cell: etree._Element, sheet: str) -> Formula:
    text = cell.get(TABLE + "formula")
    formula = parse_openformula(text, sheet) if text and text != "of:=" else ()
    is_array = cell.get(TABLE + "number-matrix-rows-spanned") and formula != UNREAD_FORMULA
    return (*formula, ARRAY_FORMULA) if is_array else formula


def _column_styles(table: etree._Element) -> dict[int, str]:
    styles: list[str] = []
    for column in table.iter(TABLE + "table-column"):
        count = min(int(column.get(TABLE + "number-columns-repeated", 1)), _MOST_COLUMNS - len(styles))
        styles += [column.get(TABLE + "default-cell-style-name", "Default")] * count
    return dict(enumerate(styles))


def _level(shape: etree._Element) -> int:
    """Its place in the stack. A link around a shape has none of its own."""
    return next((int(each.get(DRAW + "z-index")) for each in shape.iter() if each.get(DRAW + "z-index")), 0)


def _read_shapes(document: Document, table: etree._Element, reader: TextReader) -> None:
    """From the back to the front, wherever they are anchored."""
    shapes = (
        shape for shape in table.iter(DRAW + "*") if shape.getparent().tag in (*_CELLS, TABLE + "shapes")
    )
    for shape in sorted(shapes, key=_level):
        for _, box in reader.shape(shape).boxes:
            document.add(StoryKind.TEXT_BOXES, box, reader.place)


def _text_and_link(
    document: Document, cell: etree._Element, address: Address, reader: TextReader
) -> tuple[str, str]:
    """What a cell shows, and where that leads. Its comment is added to the document."""
    if len(cell) == 1 and cell[0].tag == _PARAGRAPH and not len(cell[0]):  # as nearly all are, so be quick
        return cell[0].text or "", ""
    for comment in cell.iterchildren(OFFICE + "annotation"):
        document.add(StoryKind.COMMENTS, reader.story(comment, cell_name(address)), reader.place)
    story = reader.cell(cell)
    links = (run.link for paragraph in story.paragraphs for run in paragraph.runs if run.link)
    return "\n".join(story.texts), next(links, "")


def _read_sheet(document: Document, table: etree._Element, reader: TextReader, limits: Limits) -> Sheet:
    is_shown = reader.styles.value("table", table.get(TABLE + "style-name"), TABLE + "display")
    sheet = Sheet(table.get(TABLE + "name", ""), hidden=is_shown == "false")
    column_styles = _column_styles(table)
    _read_shapes(document, table, reader)
    for rows, columns, cell in filled_cells(table):
        text, link = _text_and_link(document, cell, (rows[0], columns[0]), reader)
        value = _value(cell, text, document.day_zero)
        formula = _formula(cell, sheet.name)
        if value == "" and not formula:
            continue
        if len(rows) * len(columns) > 1:
            size = _BYTES_PER_CELL * (len(sheet.cells) + len(rows) * len(columns))
            limits.enforce("document_bytes", size, "the unpacked sheet")
        is_time = cell.get(OFFICE + "value-type") in ("date", "time")
        for column in columns:
            style = cell.get(TABLE + "style-name") or column_styles.get(column, "Default")
            filled = Cell(value, formula, reader.styles.number_format(style), is_time)
            for row in rows:
                sheet.cells[row, column] = filled
                if cell.tag == COVERED:
                    sheet.covered.add((row, column))
                if link:
                    sheet.links[row, column] = link
    for rows, columns in merged_areas(table):
        sheet.merge(rows, columns)
    return sheet


def _read_names(document: Document, body: etree._Element) -> None:
    for named in body.iter(TABLE + "named-range", TABLE + "named-expression"):
        text = named.get(TABLE + "expression") or f"[{named.get(TABLE + 'cell-range-address')}]"
        document.names[named.get(TABLE + "name", "").upper()].append(parse_openformula(text, ""))


def read_sheets(document: Document, body: etree._Element, reader: TextReader, limits: Limits) -> None:
    """Give the document its sheets and its names."""
    null_date = body.find(f"{TABLE}calculation-settings/{TABLE}null-date[@{TABLE}date-value]")
    document.day_zero = (
        DAY_ZERO if null_date is None else datetime.fromisoformat(null_date.get(TABLE + "date-value"))
    )
    document.sheets = []
    for reader.place, table in enumerate(tables(body), 1):
        document.sheets.append(_read_sheet(document, table, reader, limits))
    _read_names(document, body)
    document.shape_links = [sheet_target(link) for link in document.shape_links]

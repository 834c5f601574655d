"""OpenDocument text, spreadsheets and presentations."""

import re
import zipfile
from datetime import datetime
from pathlib import Path

from lxml import etree

from ....limits import Limits
from .document import Cells, CellValue, Document
from .package import day_number, open_package, parse_part

_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_DRAW = "{urn:oasis:names:tc:opendocument:xmlns:drawing:1.0}"
#: The elements at which a word ends.
_WORD_BREAKS = {_TEXT + name for name in ("p", "h", "s", "tab", "line-break", "note-citation")}
#: The units of an ISO 8601 duration, each with how many of it make a day.
_UNITS_PER_DAY = {"D": 1, "H": 24, "M": 24 * 60, "S": 24 * 60 * 60}
#: About what a cell takes in memory. A few bytes of XML can repeat one cell millions of times.
_BYTES_PER_CELL = 100
#: A module of a Basic library. The files script-lb.xml and script-lc.xml only list modules and libraries.
_BASIC_MODULE = re.compile(r"Basic/.+/(?!script-l).+\.xml")


def _text(element: etree._Element) -> str:
    pieces = []
    for event, node in etree.iterwalk(element, events=("start", "end")):
        if node.tag in _WORD_BREAKS:
            pieces.append(" ")
        if event == "start":
            pieces.append(node.text or "")
        elif node is not element:
            pieces.append(node.tail or "")
    return "".join(pieces)


def _date_value(text: str) -> CellValue:
    try:
        return day_number(datetime.fromisoformat(text))
    except ValueError:  # a year past 9999
        return text


def _duration_in_days(duration: str) -> float:
    amounts = re.findall(r"([\d.]+)([DHMS])", duration)
    days = sum(float(number) / _UNITS_PER_DAY[unit] for number, unit in amounts)
    return -days if duration.startswith("-") else days


def _cell_value(cell: etree._Element) -> CellValue | None:
    value_type = cell.get(_OFFICE + "value-type")
    if value_type in ("float", "percentage", "currency"):
        return float(cell.get(_OFFICE + "value"))
    if value_type == "boolean":
        return float(cell.get(_OFFICE + "boolean-value") == "true")
    if value_type == "date":
        return _date_value(cell.get(_OFFICE + "date-value"))
    if value_type == "time":
        return _duration_in_days(cell.get(_OFFICE + "time-value"))
    text = " ".join(_text(paragraph) for paragraph in cell.iterchildren(_TEXT + "p"))
    return text.strip() or None


def _cells(table: etree._Element, limits: Limits) -> Cells:
    cells: Cells = {}
    first_row = 0
    for table_row in table.iter(_TABLE + "table-row"):
        row_count = int(table_row.get(_TABLE + "number-rows-repeated", 1))
        first_column = 0
        for cell in table_row:
            column_count = int(cell.get(_TABLE + "number-columns-repeated", 1))
            value = _cell_value(cell)
            if value is not None:
                cell_count = len(cells) + row_count * column_count
                limits.enforce("document_bytes", _BYTES_PER_CELL * cell_count, "the unpacked sheet")
                for row in range(first_row, first_row + row_count):
                    for column in range(first_column, first_column + column_count):
                        cells[row, column] = value
            first_column += column_count
        first_row += row_count
    return cells


def _master_styles(archive: zipfile.ZipFile) -> list[etree._Element]:
    """They hold the headers and footers."""
    if "styles.xml" not in archive.namelist():
        return []
    return list(parse_part(archive, "styles.xml").findall(_OFFICE + "master-styles"))


def _stated_pages(archive: zipfile.ZipFile) -> int:
    meta = parse_part(archive, "meta.xml")
    return int(meta.xpath("string(//@*[local-name()='page-count'])") or 0)


def read_odf(path: Path, limits: Limits) -> Document:
    """A text document, spreadsheet or presentation, whichever the package holds."""
    with open_package(path, limits) as archive:
        names = archive.namelist()
        body = parse_part(archive, "content.xml").find(_OFFICE + "body")[0]
        text = " ".join(_text(element) for element in [body, *_master_styles(archive)])
        document = Document(reader="lxml", text=text)
        if body.tag == _OFFICE + "spreadsheet":
            tables = body.iterchildren(_TABLE + "table")
            document.sheets = {table.get(_TABLE + "name"): _cells(table, limits) for table in tables}
            all_cells = body.iter(_TABLE + "table-cell")
            document.formulas = sum(_TABLE + "formula" in cell.attrib for cell in all_cells)
        elif body.tag == _OFFICE + "presentation":
            document.slides = len(body.findall(_DRAW + "page"))
        elif "meta.xml" in names:
            document.pages = _stated_pages(archive)

    document.images = sum(name.startswith("Pictures/") and not name.endswith("/") for name in names)
    objects = list(body.iter(_DRAW + "object", _DRAW + "object-ole"))
    has_macros = any(_BASIC_MODULE.fullmatch(name) for name in names)
    document.parts = {"embedded objects": len(objects), "macros": int(has_macros)}
    return document


def odf_problem(path: Path) -> str:
    """What is wrong with the package, or ""."""
    with zipfile.ZipFile(path) as archive:
        names = archive.namelist()
        if names[0] != "mimetype" or "META-INF/manifest.xml" not in names:
            return "the package lacks its mimetype or manifest"
        damaged = archive.testzip()
    return f"{damaged} is damaged" if damaged else ""

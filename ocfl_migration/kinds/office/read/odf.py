"""OpenDocument text, spreadsheets and presentations."""

import re
import zipfile
from datetime import datetime
from pathlib import Path
from typing import Any

from lxml import etree

from ....limits import Limits
from ..document import Cells, Document
from .package import day_number, open_package, parse_part

_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"
_DRAW = "{urn:oasis:names:tc:opendocument:xmlns:drawing:1.0}"
_BREAKS = {_TEXT + name for name in ("p", "h", "s", "tab", "line-break", "note-citation")}


def _odf_text(element: Any) -> str:
    pieces = []
    for event, node in etree.iterwalk(element, events=("start", "end")):
        if node.tag in _BREAKS:
            pieces.append(" ")
        if event == "start" or node is not element:
            pieces.append((node.text if event == "start" else node.tail) or "")
    return "".join(pieces)


def _odf_value(cell: Any) -> str | float | None:
    kind = cell.get(_OFFICE + "value-type")
    if kind in ("float", "percentage", "currency"):
        return float(cell.get(_OFFICE + "value"))
    if kind == "boolean":
        return float(cell.get(_OFFICE + "boolean-value") == "true")
    if kind == "date":
        try:
            return day_number(datetime.fromisoformat(cell.get(_OFFICE + "date-value")))
        except ValueError:  # a year past 9999
            return str(cell.get(_OFFICE + "date-value"))
    if kind == "time":
        value = cell.get(_OFFICE + "time-value")
        units = {"D": 1, "H": 24, "M": 1440, "S": 86400}
        days = sum(float(number) / units[unit] for number, unit in re.findall(r"([\d.]+)([DHMS])", value))
        return -days if value.startswith("-") else days
    return " ".join(_odf_text(paragraph) for paragraph in cell.iterchildren(_TEXT + "p")).strip() or None


def _odf_cells(table: Any, limits: Limits) -> Cells:
    cells: Cells = {}
    y = 0
    for row in table.iter(_TABLE + "table-row"):
        rows, x = int(row.get(_TABLE + "number-rows-repeated", 1)), 0
        for cell in row:
            columns = int(cell.get(_TABLE + "number-columns-repeated", 1))
            if (value := _odf_value(cell)) is not None:
                limits.enforce("document_bytes", 100 * (len(cells) + rows * columns), "the unpacked sheet")
                cells.update(((y + i, x + j), value) for i in range(rows) for j in range(columns))
            x += columns
        y += rows
    return cells


def read_odf(path: Path, limits: Limits) -> Document:
    with open_package(path, limits) as archive:
        names = archive.namelist()
        content = parse_part(archive, "content.xml")
        body = content.find(_OFFICE + "body")[0]
        masters = (
            parse_part(archive, "styles.xml").findall(_OFFICE + "master-styles")
            if "styles.xml" in names
            else []
        )
        document = Document("lxml", " ".join(map(_odf_text, [body, *masters])))
        if body.tag == _OFFICE + "spreadsheet":
            tables = body.iterchildren(_TABLE + "table")
            document.sheets = {table.get(_TABLE + "name"): _odf_cells(table, limits) for table in tables}
            document.formulas = sum(
                _TABLE + "formula" in cell.attrib for cell in body.iter(_TABLE + "table-cell")
            )
        elif body.tag == _OFFICE + "presentation":
            document.slides = len(body.findall(_DRAW + "page"))
        elif "meta.xml" in names:
            document.pages = int(
                parse_part(archive, "meta.xml").xpath("string(//@*[local-name()='page-count'])") or 0
            )
        document.images = sum(name.startswith("Pictures/") and name[-1] != "/" for name in names)
        document.parts["embedded objects"] = sum(1 for _ in body.iter(_DRAW + "object", _DRAW + "object-ole"))
        document.parts["macros"] = int(
            any(re.fullmatch(r"Basic/.+/(?!script-l).+\.xml", name) for name in names)
        )
        return document


def odf_problem(path: Path) -> str:
    """What is wrong with the package, or ""."""
    with zipfile.ZipFile(path) as archive:
        if archive.namelist()[0] != "mimetype" or "META-INF/manifest.xml" not in archive.namelist():
            return "the package lacks its mimetype or manifest"
        return f"{damaged} is damaged" if (damaged := archive.testzip()) else ""

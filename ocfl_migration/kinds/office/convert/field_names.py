"""LibreOffice imports a Works database as a sheet of its records, without the names of the fields."""

import re
from collections.abc import Mapping

from lxml import etree

from ..read.odf.names import OFFICE, TABLE, TEXT
from ..read.odf.package import Package
from .package import xml_text

#: In a formula: a text in quotes, which stays as it is; or the column and the row of a reference.
_TEXT_OR_REFERENCE = re.compile(r'"[^"]*"|((?<=[\[:])\.\$?[A-Z]+\$?)(\d+)')


def _a_row_down(found: re.Match[str]) -> str:
    return f"{found[1]}{int(found[2]) + 1}" if found[1] else found[0]


def add_field_names(package: Package, names: Mapping[int, str]) -> None:
    """Insert a first row. `names` are by their columns, from 0."""
    heading = etree.Element(TABLE + "table-row")
    for column in range(max(names) + 1):
        cell = etree.SubElement(heading, TABLE + "table-cell")
        if name := xml_text(names.get(column, "")):
            cell.set(TABLE + "style-name", "Default")
            cell.set(OFFICE + "value-type", "string")
            etree.SubElement(cell, TEXT + "p").text = name
    next(package.body.iter(TABLE + "table-row")).addprevious(heading)
    for cell in package.body.iterfind(f".//*[@{TABLE}formula]"):
        cell.set(TABLE + "formula", _TEXT_OR_REFERENCE.sub(_a_row_down, cell.get(TABLE + "formula")))
    _drop_last_empty_row(package)


def _drop_last_empty_row(package: Package) -> None:
    """Empty rows may fill the sheet to its end, which would now be one too many."""
    *_, last = package.body.iter(TABLE + "table-row")
    count = int(last.get(TABLE + "number-rows-repeated", 1))
    if count > 1 and not "".join(last.itertext()):
        last.set(TABLE + "number-rows-repeated", str(count - 1))

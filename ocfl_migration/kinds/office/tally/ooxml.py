"""Office Open XML: Word, Excel and PowerPoint since 2007."""

import re
import zipfile
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from lxml import etree

from ....limits import Limits
from .document import Cells, CellValue, Document
from .package import DAY_ZERO, day_number, open_package, parse_part

if TYPE_CHECKING:
    import openpyxl

# Patterns for the names of parts.
_MEDIA = r"\w+/media/.+"
_EMBEDDINGS = r"\w+/embeddings/.+"
_MACROS = r".*/vbaProject\.bin"
_WORKSHEETS = r"xl/worksheets/[^/]+\.xml"
_WORD_TEXTS = r"word/(document|footnotes|endnotes|comments|header|footer)\d*\.xml"
_SLIDES = r"ppt/slides/[^/]+\.xml"
_SLIDES_AND_NOTES = r"ppt/(slides|notesSlides)/[^/]+\.xml"

#: A second rendering of the same content, and fields such as slide numbers and dates.
_NOT_COMPARED = ("{*}Fallback", "{*}fld")
#: The elements at which a word ends.
_WORD_BREAKS = ("{*}p", "{*}tab", "{*}br", "{*}cr", "{*}noBreakHyphen")
_FORMULA_TAG = re.compile(rb"<f[ >]")


def _part_names(archive: zipfile.ZipFile, pattern: str) -> list[str]:
    return [name for name in archive.namelist() if re.fullmatch(pattern, name)]


def _text(root: etree._Element) -> str:
    for element in list(root.iter(*_NOT_COMPARED)):
        element.clear()
    pieces = []
    for element in root.iter("{*}t", *_WORD_BREAKS):
        if element.tag.endswith("}t"):
            pieces.append(element.text or "")
        else:
            pieces.append(" ")
    return "".join(pieces)


def _cell_value(value: str | float | date | time | timedelta) -> CellValue:
    """openpyxl gives dates and times as objects; the file has them as numbers of days."""
    if isinstance(value, time):
        return day_number(datetime.combine(DAY_ZERO, value))
    if isinstance(value, date):  # with a time of day or without
        return day_number(datetime.fromisoformat(value.isoformat()))
    if isinstance(value, timedelta):
        return value / timedelta(days=1)
    return value if isinstance(value, str) else float(value)


def _cells(sheet: "openpyxl.worksheet._read_only.ReadOnlyWorksheet") -> Cells:
    sheet.reset_dimensions()  # some programs state a smaller sheet than they write
    cells: Cells = {}
    for row, values in enumerate(sheet.iter_rows(values_only=True)):
        for column, value in enumerate(values):
            if value is not None:
                cells[row, column] = _cell_value(value)
    return cells


def _sheets(path: Path) -> dict[str, Cells]:
    import openpyxl

    with open(path, "rb") as stream:  # given a path, openpyxl would judge the file by its extension
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        return {sheet.title: _cells(sheet) for sheet in book.worksheets}


def _count_formulas(archive: zipfile.ZipFile) -> int:
    return sum(len(_FORMULA_TAG.findall(archive.read(name))) for name in _part_names(archive, _WORKSHEETS))


def read_ooxml(path: Path, limits: Limits) -> Document:
    """A text document, workbook or presentation, whichever the package holds."""
    with open_package(path, limits) as archive:
        names = archive.namelist()
        distinct_media = {archive.getinfo(name).CRC for name in _part_names(archive, _MEDIA)}
        parts = {
            "embedded objects": len(_part_names(archive, _EMBEDDINGS)),
            "macros": len(_part_names(archive, _MACROS)),
        }
        if "xl/workbook.xml" in names:
            return Document(
                reader="openpyxl",
                sheets=_sheets(path),
                formulas=_count_formulas(archive),
                images=len(distinct_media),
                parts=parts,
            )

        text_parts = _part_names(archive, _WORD_TEXTS) + _part_names(archive, _SLIDES_AND_NOTES)
        text = " ".join(_text(parse_part(archive, name)) for name in text_parts)
        document = Document(reader="lxml", text=text, images=len(distinct_media), parts=parts)
        if "ppt/presentation.xml" in names:
            document.slides = len(_part_names(archive, _SLIDES))
        elif "docProps/app.xml" in names:
            document.pages = int(parse_part(archive, "docProps/app.xml").findtext("{*}Pages") or 0)
        return document

"""Office Open XML: Word, Excel and PowerPoint since 2007."""

import re
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from ....limits import Limits
from ..document import Cells, Document
from .package import DAY_ZERO, day_number, open_package, parse_part


def _ooxml_text(root: Any) -> str:
    for copy in list(root.iter("{*}Fallback", "{*}fld")):  # a second rendering; slide numbers and dates
        copy.clear()
    nodes = root.iter("{*}t", "{*}p", "{*}tab", "{*}br", "{*}cr", "{*}noBreakHyphen")
    return "".join(node.text or "" if node.tag.endswith("}t") else " " for node in nodes)


def _xlsx_sheets(path: Path) -> dict[str, Cells]:
    import openpyxl

    def value(cell: Any) -> str | float:
        if isinstance(cell, time):
            return day_number(datetime.combine(DAY_ZERO, cell))
        if isinstance(cell, date):
            return day_number(datetime.fromisoformat(cell.isoformat()))
        if isinstance(cell, timedelta):
            return cell / timedelta(days=1)
        return cell if isinstance(cell, str) else float(cell)

    with open(path, "rb") as stream:
        sheets = {}
        for sheet in openpyxl.load_workbook(stream, read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()
            rows = enumerate(sheet.iter_rows(values_only=True))
            sheets[sheet.title] = {
                (y, x): value(v) for y, row in rows for x, v in enumerate(row) if v is not None
            }
        return sheets


def read_ooxml(path: Path, limits: Limits) -> Document:
    with open_package(path, limits) as archive:
        names = archive.namelist()

        def parts(pattern: str) -> list[str]:
            return [name for name in names if re.fullmatch(pattern, name)]

        document = Document("lxml", images=len({archive.getinfo(n).CRC for n in parts(r"\w+/media/.+")}))
        document.parts["embedded objects"] = len(parts(r"\w+/embeddings/.+"))
        document.parts["macros"] = len(parts(r".*/vbaProject\.bin"))
        if "xl/workbook.xml" in names:
            document.reader, document.sheets = "openpyxl", _xlsx_sheets(path)
            sheets = parts(r"xl/worksheets/[^/]+\.xml")
            document.formulas = sum(len(re.findall(rb"<f[ >]", archive.read(name))) for name in sheets)
            return document
        texts = parts(r"word/(document|footnotes|endnotes|comments|header|footer)\d*\.xml")
        texts += parts(r"ppt/(slides|notesSlides)/[^/]+\.xml")
        document.text = " ".join(_ooxml_text(parse_part(archive, name)) for name in texts)
        if "ppt/presentation.xml" in names:
            document.slides = len(parts(r"ppt/slides/[^/]+\.xml"))
        elif "docProps/app.xml" in names:
            document.pages = int(parse_part(archive, "docProps/app.xml").findtext("{*}Pages") or 0)
        return document

"""The sheets of a workbook in OOXML."""

import re
from datetime import datetime, timedelta

from lxml import etree
from openpyxl.formula.translate import Translator
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

from ...document import (
    DAY_ZERO_1904,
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
from ...story import Story
from ..formula_text import parse_excel
from ..formulas import ARRAY_FORMULA
from ..number_formats import BUILT_IN
from ..package import local_name
from ..page_headers import page_header
from .concealed import read_concealments
from .drawings import external_link, read_graphics, shape_story, shapes
from .package import XmlPart, attribute

_ROWS, _COLUMNS = 1_048_576, 16_384
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")


def _string(element: etree._Element) -> str:
    """Plain or rich text, without its phonetic readings."""
    text = "".join(each.text or "" for each in (*element.iterfind("{*}t"), *element.iterfind("{*}r/{*}t")))
    return _ESCAPED.sub(lambda found: chr(int(found[1], 16)), text)


def _address(name: str) -> Address:
    row, column = coordinate_to_tuple(name)
    return row - 1, column - 1


def _area(reference: str) -> tuple[range, range]:
    """The rows and the columns of a range, which may be whole ones."""
    left, top, right, bottom = range_boundaries(reference)
    return range((top or 1) - 1, bottom or _ROWS), range((left or 1) - 1, right or _COLUMNS)


class WorkbookReader:
    """Reads the main part, and the sheets that it lists."""

    def __init__(self, document: Document, main: XmlPart) -> None:
        self._document = document
        self._main = main
        self._strings = [
            _string(each) for part in main.related("sharedStrings") for each in part.root.iter("{*}si")
        ]
        self._formats: dict[int, str | None] = {}
        for part in main.related("styles"):
            stated = {
                int(each.get("numFmtId")): each.get("formatCode")
                for each in part.root.iterfind("*/{*}numFmt")
            }
            for number, style in enumerate(part.root.iterfind("{*}cellXfs/{*}xf")):
                self._formats[number] = (BUILT_IN | stated).get(int(style.get("numFmtId", 0)))
        self._shared: dict[str, Translator] = {}

    def _value(self, cell: etree._Element) -> CellValue:
        cell_type, text = cell.get("t", "n"), cell.findtext("{*}v") or ""
        if cell_type == "inlineStr":
            return "".join(map(_string, cell.iterfind("{*}is")))
        if cell_type == "str" or not text:
            return text
        if cell_type == "s":
            return self._strings[int(text)]
        if cell_type == "e":
            return ErrorValue(text)
        if cell_type == "d":
            return (datetime.fromisoformat(text).replace(tzinfo=None) - self._document.day_zero) / timedelta(
                days=1
            )
        return float(text)

    def _formula(self, element: etree._Element | None, address: Address, sheet: str) -> Formula:
        if element is None:
            return ()
        text = f"={element.text or ''}"
        if element.get("t") == "shared":  # the first cell states it, and the others move its references
            if element.text:
                self._shared[element.get("si")] = Translator(text, cell_name(address))
            elif element.get("si") in self._shared:
                text = self._shared[element.get("si")].translate_formula(cell_name(address))
        formula = parse_excel(text, sheet)
        return (
            (*formula, ARRAY_FORMULA)
            if element.get("t") == "array" and formula != UNREAD_FORMULA
            else formula
        )

    def _read_cells(self, sheet: Sheet, part: XmlPart) -> None:
        row = -1
        for row_element in part.root.iterfind("{*}sheetData/{*}row"):
            row, column = int(row_element.get("r", row + 2)) - 1, -1
            for cell in row_element.iterchildren("{*}c"):
                column = _address(cell.get("r"))[1] if cell.get("r") else column + 1
                value, formula = (
                    self._value(cell),
                    self._formula(cell.find("{*}f"), (row, column), sheet.name),
                )
                if formula and not cell.findtext("{*}v") and cell.get("t") != "str":  # never calculated
                    sheet.uncalculated.add((row, column))
                if value != "" or formula:
                    code = None if cell.get("t") == "b" else self._formats.get(int(cell.get("s", 0)))
                    sheet.cells[row, column] = Cell(value, formula, code, is_time=cell.get("t") == "d")
        for merged in part.root.iterfind("{*}mergeCells/{*}mergeCell"):
            sheet.merge(*_area(merged.get("ref")))
        for link in part.root.iterfind("{*}hyperlinks/{*}hyperlink"):
            sheet.link(*_area(link.get("ref")), part.link(attribute(link, "id"), link.get("location")))

    def _read_stories(self, part: XmlPart, number: int) -> None:
        for element in part.root.iterfind("{*}headerFooter/*"):
            story = page_header(element.text or "")
            switch = "differentFirst" if local_name(element).startswith("first") else "differentOddEven"
            story.optional = not local_name(element).startswith("odd") and element.getparent().get(
                switch
            ) not in ("1", "true")
            self._document.add(
                StoryKind.HEADERS if "Header" in element.tag else StoryKind.FOOTERS, story, number
            )
        comments = (
            each for comments in part.related("comments") for each in comments.root.iter("{*}comment")
        )
        for comment in sorted(comments, key=lambda each: _address(each.get("ref"))):
            text = "".join(map(_string, comment.iterfind("{*}text")))
            self._document.add(StoryKind.COMMENTS, Story.of(text, label=comment.get("ref")), number)
        for drawing in part.related("drawing"):
            read_concealments(self._document, drawing.root, number)
            for shape in shapes(drawing.root):
                self._document.add(StoryKind.TEXT_BOXES, shape_story(shape, external_link(drawing)), number)
                read_graphics(self._document, drawing, shape, number)

    def read(self) -> None:
        """Give the document its sheets and its names."""
        if attribute(self._main.root.find("{*}workbookPr"), "date1904") in {"1", "true"}:
            self._document.day_zero = DAY_ZERO_1904
        self._document.counts_as_excel = True
        self._document.sheets = []
        for number, entry in enumerate(self._main.root.iterfind("{*}sheets/{*}sheet"), 1):
            sheet = Sheet(entry.get("name"), hidden=entry.get("state", "visible") != "visible")
            self._document.sheets.append(sheet)
            part = self._main.part(attribute(entry, "id"))
            self._read_cells(sheet, part)
            self._read_stories(part, number)
        for name in self._main.root.iterfind("{*}definedNames/{*}definedName"):
            if not name.get("name").startswith("_xl"):  # Excel's own, such as a print area
                self._document.names[name.get("name").upper()].append(parse_excel(name.text or "", ""))

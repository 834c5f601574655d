"""What an OpenDocument file holds and does not show: hidden shapes, and the text of covered cells."""

from collections.abc import Iterator

from lxml import etree

from .....text import single_spaced
from ...document import Concealed, Concealment
from .grid import COVERED, cell_areas, merged_areas
from .names import DRAW, DRAW_EXTENSION, OFFICE, TABLE, TEXT
from .package import Package

_NOT_ON_THE_SCREEN = ("none", "printer")


def _is_hidden(element: etree._Element) -> bool:
    """LibreOffice reads the attribute in either namespace, and writes it in its own."""
    return any(element.get(space + "display") in _NOT_ON_THE_SCREEN for space in (DRAW, DRAW_EXTENSION))


def text_in(element: etree._Element) -> str:
    """That of all its paragraphs."""
    paragraphs = element.iter(TEXT + "p", TEXT + "h")
    return single_spaced(" ".join("".join(paragraph.itertext()) for paragraph in paragraphs))


def _covered_cells(table: etree._Element, number: int) -> Iterator[Concealed]:
    merged = list(merged_areas(table))
    for rows, columns, cell in cell_areas(table):
        if cell.tag == COVERED and (text_in(cell) or cell.find(f".//{DRAW}*") is not None):
            is_merged = any(rows.start in down and columns.start in across for down, across in merged)
            how = Concealment.MERGED_CELL if is_merged else Concealment.STRAY_CELL
            yield Concealed(how, number, text_in(cell))


def _hidden_shapes(page: etree._Element, number: int, hidden_layers: set[str]) -> Iterator[Concealed]:
    for shape in page.iter(DRAW + "*"):
        is_in_hidden_layer = shape.get(DRAW + "layer") in hidden_layers
        is_content = shape.tag not in (DRAW + "layer", DRAW + "control")
        if is_content and (_is_hidden(shape) or is_in_hidden_layer):
            yield Concealed(Concealment.HIDDEN_SHAPE, number, text_in(shape))


def _hides_rows_or_columns(sheet: etree._Element) -> bool:
    """LibreOffice then hides the shapes in them as well."""
    lines = sheet.iter(TABLE + "table-row", TABLE + "table-column")
    return any(line.get(TABLE + "visibility", "visible") != "visible" for line in lines)


def _pages(package: Package) -> Iterator[tuple[int, etree._Element]]:
    """Each slide or sheet with its number. A text and the masters have 0."""
    if package.body.tag == OFFICE + "text":
        yield 0, package.body
    else:
        yield from enumerate(package.body.iterchildren(DRAW + "page", TABLE + "table"), 1)
    for masters in package.styles.iter(OFFICE + "master-styles"):
        yield 0, masters


def concealed_in(package: Package) -> Iterator[Concealed]:
    """All but the covered cells of sheets, which are compared by their addresses."""
    layers = (*package.styles.iter(DRAW + "layer"), *package.content.iter(DRAW + "layer"))
    hidden_layers = {layer.get(DRAW + "name") for layer in layers if _is_hidden(layer)}
    for number, page in _pages(package):
        is_sheet = page.tag == TABLE + "table"
        if not (is_sheet and _hides_rows_or_columns(page)):
            yield from _hidden_shapes(page, number, hidden_layers)
        for table in () if is_sheet else page.iter(TABLE + "table"):
            yield from _covered_cells(table, number)

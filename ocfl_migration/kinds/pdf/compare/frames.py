"""Whether a new appearance holds more than its text, and the background and lines that are stated for it."""

import functools
import io
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pikepdf

from ..read import numbers, open_in_pdfium, subdictionary, text_of
from .drawings import (
    BLACK,
    FLAT_TOLERANCE,
    WHITE,
    Drawing,
    Mask,
    Sheet,
    inks,
    widened,
    without_graphics,
    without_text,
)
from .glyphs import PageText

if TYPE_CHECKING:
    from pypdfium2 import PdfPage

#: Grey, RGB or CMYK, as an annotation states it. It is empty for none.
Colour = tuple[float, ...]

#: Every colour lies between these two.
ANY_COLOUR: tuple[Colour, ...] = ((0.0,), (1.0,))
_FILL_OPERATORS = {1: "g", 3: "rg", 4: "k"}
#: In pixels. PDFium snaps lines to whole pixels, and smooths their edges.
_SLACK = 1.5
_BEVELLED = ("B", "I")
_UNDERLINED = "U"


class Frame(NamedTuple):
    """What an annotation states beside its text."""

    background: Colour
    #: The colours that its lines may have. Without any there are no lines.
    line_colours: tuple[Colour, ...]
    line_width: float
    #: The letter of its border's style.
    style: str
    #: How many cells a comb has.
    cells: int = 0
    is_round: bool = False
    #: Degrees to the left.
    rotation: int = 0


def stated_colour(value: object) -> Colour:
    """An array of another length than a colour has states none."""
    colour = tuple(numbers(value))
    return colour if len(colour) in _FILL_OPERATORS else ()


def frame_of(annotation: pikepdf.Object, background: Colour, line_colours: tuple[Colour, ...]) -> Frame:
    """A frame in these colours, with the border that the annotation states."""
    border = subdictionary(annotation, "/BS")
    widths = numbers(border.get("/W")) or numbers(annotation.get("/Border"))[2:3] or [1]
    return Frame(background, line_colours if widths[0] else (), abs(widths[0]), text_of(border.get("/S")))


@functools.lru_cache(maxsize=64)
def _as_drawn(colour: Colour) -> tuple[int, ...]:
    """The pixel that PDFium makes of a colour."""
    operands = " ".join(f"{value:f}" for value in colour)
    content = f"{operands} {_FILL_OPERATORS[len(colour)]} 0 0 3 3 re f"
    data = io.BytesIO()
    with pikepdf.new() as pdf:
        pdf.add_blank_page(page_size=(3, 3)).Contents = pdf.make_stream(content.encode())
        pdf.save(data)
    with open_in_pdfium(data.getvalue()) as shown:
        swatch = shown[0]
        return tuple(map(int, Sheet(swatch, scale=1).draw(swatch)[1, 1]))


def _zones(page: "PdfPage", sheet: Sheet, frame: Frame) -> tuple[Mask, Mask]:
    """The rim, in which the background may end; and where lines may be."""
    width, height = page.get_size()
    x, y = sheet.places()
    for _ in range(frame.rotation // 90 % 4):
        x, y, width, height = y, width - x, height, width
    slack = _SLACK / sheet.scale
    reach = frame.line_width * (2 if frame.style in _BEVELLED else 1) + slack
    rim = (np.minimum(x, width - x) < reach) | (np.minimum(y, height - y) < reach)
    if frame.is_round:
        rim |= np.hypot(x - width / 2, y - height / 2) > min(width, height) / 2 - reach
    if not frame.line_colours:
        return rim, np.zeros_like(rim)
    lines = y < reach if frame.style == _UNDERLINED else rim.copy()
    if frame.cells > 1:
        cell = width / frame.cells
        lines |= np.minimum(x % cell, -x % cell) < frame.line_width / 2 + slack
    return rim, lines


def _is_between(drawing: Drawing, colours: list[tuple[int, ...]]) -> Mask:
    """Where the drawing has one of the colours, or a mixture of them."""
    darkest = np.min(colours, axis=0) - FLAT_TOLERANCE
    lightest = np.max(colours, axis=0) + FLAT_TOLERANCE
    return np.asarray(((drawing >= darkest) & (drawing <= lightest)).all(axis=2))


def unstated_paint(page: "PdfPage", frame: Frame) -> Mask:
    """Where the page has paint that is not the frame's."""
    sheet = Sheet(page)
    rim, lines = _zones(page, sheet, frame)
    inside = ~rim & ~lines
    line_colours = ANY_COLOUR if frame.style in _BEVELLED else frame.line_colours  # a bevel is shaded
    # The background is all there or not at all, since a part of it would be a mark.
    has_background = bool(frame.background) and bool(sheet.painted(page)[inside].any())
    unstated = np.zeros_like(rim)
    for grey in (WHITE, BLACK):
        drawing = sheet.draw(page, paper=grey)
        paper = (grey, grey, grey)
        background = _as_drawn(frame.background) if frame.background else paper
        is_stated = _is_between(drawing, [background if has_background else paper])
        is_stated |= rim & _is_between(drawing, [paper, background])
        is_stated |= lines & _is_between(drawing, [paper, background, *map(_as_drawn, line_colours)])
        unstated |= ~is_stated
    return unstated


def has_unstated_graphics(page: "PdfPage", frame: Frame) -> bool:
    """Whether the page has anything beside text and the frame."""
    with without_text(page):
        return bool(unstated_paint(page, frame).any())


def shows_just_its_characters(text: PageText, frame: Frame) -> bool:
    """Whether each character can be seen whole, and the text paints nothing else, as a space might."""
    page = text.page
    sheet = Sheet(page)
    boxes: list[tuple[float, ...]] = [text.box(glyph) for glyph in text.glyphs]
    with without_graphics(page):
        alone = sheet.draw(page)
        painted = sheet.painted(page)
        solid = sheet.covered(page)
    in_a_box = np.zeros_like(painted)
    for box in boxes:
        in_a_box[sheet.area(*box)] = True
    if (painted & ~widened(widened(in_a_box))).any():
        return False
    _, lines = _zones(page, sheet, frame)
    differs = (np.abs(sheet.draw(page).astype(np.int16) - alone) > FLAT_TOLERANCE).any(axis=2)
    is_painted_over = bool((solid & differs & ~lines).any())
    return not is_painted_over and all(inks(text, sheet, boxes))

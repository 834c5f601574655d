"""Two pages drawn by PDFium, finely enough to show a hairline."""

import math
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING

import numpy as np
import pypdfium2
import pypdfium2.raw as pdfium
from numpy.typing import NDArray

from ....verify.comparison import Comparison
from ..read import DEEPEST_NESTING
from .glyphs import GlyphPair, Handle, PageText, address

if TYPE_CHECKING:
    from pypdfium2 import PdfPage

#: Height × width × blue, green and red.
Drawing = NDArray[np.uint8]
Mask = NDArray[np.bool_]
#: In points, for each pixel.
Places = NDArray[np.floating]

#: Pixels per point: 216 dpi.
_FINE_SCALE = 3.0
_MOST_PIXELS = 24_000_000
#: How far a flat colour may move, of 255. Writers round colours to three decimals.
FLAT_TOLERANCE = 3
#: At an edge a pixel may also move by this share of the contrast there, because writers round coordinates.
_EDGE_TOLERANCE = 0.3
#: In pixels. PDFium snaps glyphs, rectangles and images to whole pixels, so the least rounding can move
#: one by a pixel. It cannot do so at each of these offsets, whereas a real difference shows at all of them.
_OFFSETS = ((0.0, 0.0), (0.5, 0.5), (0.25, 0.75), (0.75, 0.25))
WHITE = 255
BLACK = 0
_GREY = 192
_NEIGHBOURS = [(down, across) for down in (-1, 0, 1) for across in (-1, 0, 1)]


class Sheet:
    """The grid of pixels on which both versions of a page are drawn."""

    def __init__(self, page: "PdfPage", scale: float = _FINE_SCALE) -> None:
        width, height = page.get_size()
        self.scale = min(scale, math.sqrt(_MOST_PIXELS / max(width * height, 1)))
        self._width = math.ceil(width * self.scale) + 1
        self._height = math.ceil(height * self.scale) + 1
        self._left, self._bottom, _, _ = page.get_bbox()

    def draw(self, page: "PdfPage", offset: tuple[float, float] = (0, 0), paper: int = WHITE) -> Drawing:
        """The page's content, without its annotations, on paper of this grey."""
        pixels = np.full((self._height, self._width, 3), paper, np.uint8)
        buffer = np.ctypeslib.as_ctypes(pixels.reshape(-1))
        bitmap = pypdfium2.PdfBitmap.new_native(
            self._width, self._height, pdfium.FPDFBitmap_BGR, buffer=buffer, stride=3 * self._width
        )
        # From the bottom, where the coordinates start, in case the page's height is rounded.
        rise = self._height - 1 - page.get_height() * self.scale
        matrix = pdfium.FS_MATRIX(self.scale, 0, 0, self.scale, offset[0], offset[1] + rise)
        clip = pdfium.FS_RECTF(0, 0, self._width, self._height)
        pdfium.FPDF_RenderPageBitmapWithMatrix(bitmap, page, matrix, clip, 0)
        bitmap.close()
        return pixels

    def area(self, left: float, bottom: float, right: float, top: float) -> tuple[slice, slice]:
        """The rows and columns that a box on an unrotated page touches."""
        first_row = self._height - 1 - math.ceil((top - self._bottom) * self.scale)
        last_row = self._height - 1 - math.floor((bottom - self._bottom) * self.scale)
        first_column = math.floor((left - self._left) * self.scale)
        last_column = math.ceil((right - self._left) * self.scale)
        return slice(max(first_row, 0), max(last_row, 0)), slice(max(first_column, 0), max(last_column, 0))

    def places(self) -> tuple[Places, Places]:
        """How far the middle of each pixel is from the page's left edge, and from its bottom."""
        rows, columns = np.indices((self._height, self._width), np.float32)
        return (columns + 0.5) / self.scale, (self._height - 1.5 - rows) / self.scale

    def painted(self, page: "PdfPage") -> Mask:
        """Where the page has paint of any colour, even that of the paper."""
        changes_white = self.draw(page) < WHITE - FLAT_TOLERANCE
        changes_black = self.draw(page, paper=BLACK) > BLACK + FLAT_TOLERANCE
        return np.asarray((changes_white | changes_black).any(axis=2))

    def covered(self, page: "PdfPage") -> Mask:
        """Where none of the paper shows through."""
        return np.asarray((self.draw(page) == self.draw(page, paper=BLACK)).all(axis=2))


def _objects(page: "PdfPage", *types: int) -> list[Handle]:
    return list(page.get_objects(filter=types, max_depth=DEEPEST_NESTING))


def _texts_in(page: "PdfPage", fonts: set[int]) -> list[Handle]:
    texts = _objects(page, pdfium.FPDF_PAGEOBJ_TEXT)
    return [text for text in texts if address(pdfium.FPDFTextObj_GetFont(text)) in fonts]


@contextmanager
def _without(hidden: list[Handle]) -> Iterator[None]:
    """Leave some objects out of their page's drawings for a while."""
    for item in hidden:
        pdfium.FPDFPageObj_SetIsActive(item, False)
    try:
        yield
    finally:
        for item in hidden:
            pdfium.FPDFPageObj_SetIsActive(item, True)


def without_text(page: "PdfPage") -> AbstractContextManager[None]:
    """Leave the page's text out of its drawings for a while."""
    return _without(_objects(page, pdfium.FPDF_PAGEOBJ_TEXT))


def without_graphics(page: "PdfPage") -> AbstractContextManager[None]:
    """Leave all but the page's text out of its drawings for a while."""
    graphics = pdfium.FPDF_PAGEOBJ_PATH, pdfium.FPDF_PAGEOBJ_IMAGE, pdfium.FPDF_PAGEOBJ_SHADING
    return _without(_objects(page, *graphics))


def _surroundings(
    drawing: Drawing, rows: NDArray[np.intp], columns: NDArray[np.intp]
) -> tuple[Drawing, Drawing]:
    """The darkest and the lightest values at and next to each of these pixels."""
    darkest = lightest = drawing[rows, columns]
    height, width, _ = drawing.shape
    for down, across in _NEIGHBOURS:
        values = drawing[(rows + down).clip(0, height - 1), (columns + across).clip(0, width - 1)]
        darkest = np.minimum(darkest, values)
        lightest = np.maximum(lightest, values)
    return darkest, lightest


def _distance(one: Drawing, other: Drawing) -> Drawing:
    return np.asarray(np.maximum(one, other) - np.minimum(one, other))


def differing_pixels(one: Drawing, other: Drawing) -> Mask:
    """Where two drawings differ by more than rounding explains."""
    distance = _distance(one, other)
    mask = np.zeros(distance.shape[:2], bool)
    mask.reshape(-1)[np.flatnonzero(distance > FLAT_TOLERANCE) // 3] = True
    rows, columns = np.nonzero(mask)
    contrasts = (_distance(*_surroundings(drawing, rows, columns)) for drawing in (one, other))
    allowed = FLAT_TOLERANCE + _EDGE_TOLERANCE * np.minimum(*contrasts).astype(np.float32)
    mask[rows, columns] = (distance[rows, columns] > allowed).any(axis=1)
    return mask


def widened(mask: Mask) -> Mask:
    """The mask with a pixel added on every side."""
    tall = mask.copy()
    tall[1:] |= mask[:-1]
    tall[:-1] |= mask[1:]
    wide = tall.copy()
    wide[:, 1:] |= tall[:, :-1]
    wide[:, :-1] |= tall[:, 1:]
    return wide


def compare_finely(
    comparison: Comparison, source: "PdfPage", output: "PdfPage", where: str, paper: int = WHITE
) -> None:
    """Report whether the content of two pages looks the same."""
    sheet = Sheet(source)
    lasting: Mask | None = None
    for offset in _OFFSETS:
        before, after = sheet.draw(source, offset, paper), sheet.draw(output, offset, paper)
        if lasting is None and np.array_equal(before, after):
            comparison.changed("appearance", "content that was written anew is drawn identically")
            return
        differing = widened(differing_pixels(before, after))
        lasting = differing if lasting is None else lasting & differing
        if not lasting.any():
            comparison.changed("appearance", "content that was written anew is drawn alike, but for rounding")
            return
    assert lasting is not None
    row, column = np.unravel_index(lasting.argmax(), lasting.shape)
    place = f"{column / sheet.scale:.0f} pt from the left and {row / sheet.scale:.0f} pt from the top"
    comparison.lost("appearance", f"{where} looks different, {place}")


def inks(text: PageText, sheet: Sheet, boxes: list[tuple[float, ...]]) -> list[int]:
    """How much the page's text changes the drawing within each box. What is covered changes nothing."""
    drawing = sheet.draw(text.page)
    with without_text(text.page):
        change = _distance(drawing, sheet.draw(text.page))
    return [int(change[sheet.area(*box)].sum()) // 3 for box in boxes]


def inks_alone(text: PageText, sheet: Sheet, boxes: list[tuple[float, ...]]) -> list[int]:
    """The same, with nothing but the text on the page. The paper is grey, so that white text shows too."""
    with without_graphics(text.page):
        drawing = sheet.draw(text.page, paper=_GREY)
    change = _distance(drawing, np.full_like(drawing, _GREY))
    return [int(change[sheet.area(*box)].sum()) // 3 for box in boxes]


@contextmanager
def without_stand_ins(source: "PdfPage", output: "PdfPage", pairs: list[GlyphPair]) -> Iterator[None]:
    """Leave the text of missing fonts, and of their stand-ins, out of the drawings for a while."""
    missing = {pair.before.style.font for pair in pairs}
    stand_ins = {pair.after.style.font for pair in pairs}
    with _without(_texts_in(source, missing) + _texts_in(output, stand_ins) if pairs else []):
        yield

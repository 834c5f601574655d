"""PDFium does not read a lone character that has no ink, which is just the one that a stand-in may lack."""

import ctypes
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import pypdfium2.raw as pdfium

from ..read import DEEPEST_NESTING

if TYPE_CHECKING:
    from pypdfium2 import PdfPage

_NARROWEST_TEXT = 0.01  # that PDFium reads, in points


def _is_without_ink(item: object) -> bool:
    left, bottom, right, top = (ctypes.c_float() for _ in range(4))
    pdfium.FPDFPageObj_GetBounds(item, left, bottom, right, top)
    return right.value - left.value < _NARROWEST_TEXT


def _set_stroke(item: object, mode: int, width: float) -> None:
    pdfium.FPDFTextObj_SetTextRenderMode(item, mode)
    pdfium.FPDFPageObj_SetStrokeWidth(item, width)
    pdfium.FPDFPageObj_Transform(item, 1, 0, 0, 1, 0, 0)  # has its bounds reckoned anew


@contextmanager
def blank_texts_widened(page: "PdfPage") -> Iterator[set[bytes]]:
    """Give each text object without ink a stroke for a while, and so a width. Yields their pointers."""
    texts = page.get_objects(filter=[pdfium.FPDF_PAGEOBJ_TEXT], max_depth=DEEPEST_NESTING)
    blank = [text.raw for text in texts if _is_without_ink(text.raw)]
    strokes = []
    for item in blank:
        width = ctypes.c_float()
        pdfium.FPDFPageObj_GetStrokeWidth(item, width)
        strokes.append((pdfium.FPDFTextObj_GetTextRenderMode(item), width.value))
        _set_stroke(item, pdfium.FPDF_TEXTRENDERMODE_STROKE, 1)
    try:
        yield set(map(bytes, blank))
    finally:
        for item, stroke in zip(blank, strokes, strict=True):
            _set_stroke(item, *stroke)

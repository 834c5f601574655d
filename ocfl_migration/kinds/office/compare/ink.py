"""Whether pages show anything at all."""

import tempfile
from dataclasses import replace
from pathlib import Path

from pypdfium2 import PdfPage

from ....files import File
from ...pdf.read import draw, pages_of
from .. import libreoffice
from ..formats import FORMATS
from ..staging import staged

_SCALE_FOR_INK = 0.5  # pixels per point
_EDGE = 1  # pixels


def is_blank(page: PdfPage) -> bool:
    """Whether all of it has one colour, but for the edge, which a shape beside the page may touch."""
    image = draw(page, _SCALE_FOR_INK).convert("L")
    if min(image.size) > 2 * _EDGE:
        image = image.crop((_EDGE, _EDGE, image.width - _EDGE, image.height - _EDGE))
    darkest, lightest = image.getextrema()
    return bool(darkest == lightest)


def prints_blank(document: File, timeout: float) -> bool:
    """Whether no page shows anything, as LibreOffice lays them out."""
    with tempfile.TemporaryDirectory() as folder, staged(document) as copy:
        path = Path(folder, "printed.pdf")
        group = FORMATS.group_of(document.pronom)
        libreoffice.export(copy, group, path, timeout, options=libreoffice.PDF_OPTIONS)
        return all(map(is_blank, pages_of([replace(document, path=path)])))

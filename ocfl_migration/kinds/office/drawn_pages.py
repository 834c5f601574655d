"""Every page of an office document as LibreOffice prints it, for people."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from PIL.Image import Image

from ...files import File
from ...limits import Limits
from ..pdf.drawn_pages import draw_pdf
from . import libreoffice
from .formats import FORMATS
from .staging import staged


def draw_pages(file: File, side: int, limits: Limits) -> Iterator[Image]:
    """Each page, `side` pixels long."""
    timeout = limits.allowance(file.path.stat().st_size)
    with tempfile.TemporaryDirectory() as folder:
        pdf = Path(folder, "pages.pdf")
        with staged(file) as copy:
            group = FORMATS.group_of(file.pronom)
            libreoffice.export(copy, group, pdf, timeout, options=libreoffice.PDF_OPTIONS)
        yield from draw_pdf(File(pdf, file.name, ""), side, limits)

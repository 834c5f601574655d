"""Every page of a PDF or a PostScript file as a picture, for people."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from PIL.Image import Image

from ...files import File
from ...limits import Limits
from .dsc import statements_of
from .postscript import distil
from .read import draw, pages_of


def draw_pdf(file: File, side: int, limits: Limits) -> Iterator[Image]:
    """Each page, `side` pixels long."""
    for page in pages_of([file]):
        yield draw(page, side / max(page.get_size()))


def draw_postscript(file: File, side: int, limits: Limits) -> Iterator[Image]:
    """Each page as Ghostscript makes it."""
    with tempfile.TemporaryDirectory() as folder:
        pdf = Path(folder, "pages.pdf")
        distil(file.path, statements_of(file.path), pdf, limits.allowance(file.path.stat().st_size))
        yield from draw_pdf(File(pdf, file.name, ""), side, limits)

"""One appearance of an annotation as a page, which PDFium can draw and read."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import pikepdf

from ..read import matrix_of, numbers, open_in_pdfium, rectangle, subdictionary
from .document import Document

if TYPE_CHECKING:
    from pypdfium2 import PdfPage

_LARGEST_SIDE = 14_400  # points


def _size(annotation: pikepdf.Object) -> tuple[float, float]:
    box = rectangle(annotation.get("/Rect"))
    return min(max(box.width, 1), _LARGEST_SIDE), min(max(box.height, 1), _LARGEST_SIDE)


def _fitting(appearance: pikepdf.Object, width: float, height: float) -> pikepdf.Matrix:
    """What stretches an appearance over its annotation's rectangle."""
    matrix = matrix_of(numbers(appearance.get("/Matrix")))
    box = matrix.transform(rectangle(appearance.get("/BBox")))
    across, up = width / (box.width or 1), height / (box.height or 1)
    return pikepdf.Matrix(across, 0, 0, up, -box.llx * across, -box.lly * up)


@contextmanager
def as_page(document: Document, annotation: pikepdf.Object, appearance: object) -> Iterator["PdfPage"]:
    """A page of the annotation's size that shows one appearance, or nothing."""
    width, height = _size(annotation)
    data = io.BytesIO()
    with pikepdf.new() as pdf:
        page = pikepdf.Dictionary(Type=pikepdf.Name.Page, MediaBox=[0, 0, width, height])
        if isinstance(appearance, pikepdf.Stream):
            form = pdf.copy_foreign(appearance)
            form.Subtype = pikepdf.Name.Form
            defaults = subdictionary(document.pdf.Root, "/AcroForm").get("/DR")
            if "/Resources" not in form and isinstance(defaults, pikepdf.Dictionary):
                form.Resources = pdf.copy_foreign(document.pdf.make_indirect(defaults))
            page.Resources = pikepdf.Dictionary(XObject=pikepdf.Dictionary(Form=form))
            page.Contents = pdf.make_stream(_fitting(appearance, width, height).encode() + b" cm /Form Do")
        pdf.pages.append(pikepdf.Page(page))
        pdf.save(data)
    with open_in_pdfium(data.getvalue()) as shown:
        yield shown[0]

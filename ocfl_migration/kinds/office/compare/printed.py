"""Office documents against PDFs and page images of them. Only these comparisons load the PDF libraries."""

from itertools import zip_longest

from ....verify.comparison import Comparison, reading_output
from ...pdf.compare.appearance import FONT_TOLERANCE, compare_drawings, scale_for
from ...pdf.compare.documents import through_pdf
from ...pdf.compare.page_images import drawn_as_images
from ...pdf.read import annotations, draw, open_pdf, page_text, pages_of
from ...raster.formats import FORMATS as RASTER_FORMATS
from .. import libreoffice
from ..document import Document
from ..formats import FORMATS
from .documents import at_least, compare_pages, compare_text, read_source

_IMAGE_OBJECT = 3  # PDFium's FPDF_PAGEOBJ_IMAGE


def _report_what_print_lacks(found: Comparison, source: Document) -> None:
    for name, count in source.parts.items():
        at_least(found, name, count, 0)
    if source.sheets is not None:
        found.lost("cell values", "they are printed as formatted, and can no longer be computed with")


def _against_own_drawing(found: Comparison) -> None:
    """For outputs without text: compare them with the pages as LibreOffice lays them out."""
    source = found.sources[0]
    with through_pdf(found) as (path, inner):
        group = FORMATS.group_of(source.pronom)
        libreoffice.export(source.path, group, path, found.timeout, libreoffice.PDF_OPTIONS)
        if found.outputs[0].pronom in RASTER_FORMATS:
            drawn_as_images(inner)
            return
        old_pages = new_pages = 0
        for old, new in zip_longest(pages_of(inner.sources), pages_of(found.outputs)):
            old_pages += old is not None
            new_pages += new is not None
            if old is None or new is None:
                continue
            scale = scale_for(old)
            new_scale = scale * old.get_width() / new.get_width()
            compare_drawings(found, old_pages, draw(old, scale), draw(new, new_scale), scale, FONT_TOLERANCE)
            if page_text(old).strip():
                found.lost("text", "it can no longer be searched or copied")
        found.same("pages", old_pages, new_pages)
        inner.confirmed = True


def to_images(found: Comparison) -> None:
    """Compare a document with pictures of its pages."""
    source = read_source(found)
    if source:
        _report_what_print_lacks(found, source)
    _against_own_drawing(found)
    if source is None:  # LibreOffice was compared with itself only
        found.confirmed = False


def _read_pdf(found: Comparison) -> tuple[list[str], list[str], int]:
    """The output's text page by page, the text of its comments, and how many pictures it has."""
    texts, comments, pictures = [], [], 0
    with open_pdf(found.outputs[0].path, found.limits) as document:
        for page in document.pages:
            comments += [str(item.get("/Contents", "")) for item in annotations(page.obj)]
    for page in pages_of(found.outputs):
        texts.append(page_text(page).replace("\ufffe", ""))  # PDFium's mark for a hyphen at a line's end
        pictures += sum(item.type == _IMAGE_OBJECT for item in page.get_objects())
    return texts, comments, pictures


def _cell_labels(source: Document) -> str:
    values = (value for sheet in (source.sheets or {}).values() for value in sheet.values())
    return " ".join(value for value in values if isinstance(value, str))


def to_pdf(found: Comparison) -> None:
    """Compare a document with a PDF of it: by its text, or by its looks if the PDF has no text."""
    with reading_output():
        texts, comments, pictures = _read_pdf(found)
    if not "".join(texts).strip():
        to_images(found)
        return
    source = read_source(found)
    if source is None:
        return
    _report_what_print_lacks(found, source)
    compare_text(found, source.text or _cell_labels(source), " ".join([*texts, *comments]), source.reader)
    if source.slides is not None:
        found.same("slides", source.slides, len(texts))
    compare_pages(found, source.pages, len(texts))
    if source.images and pictures < source.images:
        found.unchecked("images", f"{pictures} of {source.images} found; the others may be drawn as vectors")
    elif source.images:
        found.kept("images", str(source.images))
    found.confirmed = True

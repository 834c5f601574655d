"""Office documents against PDFs and page images of them. Only these comparisons load the PDF libraries."""

from typing import NamedTuple

from ....verify.comparison import Comparison, reading_output
from ...pdf.compare.appearance import FONT_TOLERANCE, compare_drawings, scale_for
from ...pdf.compare.documents import through_pdf
from ...pdf.compare.page_images import drawn_as_images, report_text_lost
from ...pdf.compare.pages import paired_pages
from ...pdf.read import annotations, draw, open_pdf, page_text, pages_of
from ...raster.formats import FORMATS as RASTER_FORMATS
from .. import libreoffice
from ..formats import FORMATS
from ..tally.document import Document
from .documents import at_least, compare_pages, compare_text, read_source

_FPDF_PAGEOBJ_IMAGE = 3
_PDFIUM_HYPHEN = "\ufffe"  # its mark for a hyphen at a line's end


class _Printout(NamedTuple):
    """What a PDF has of a document's content."""

    page_texts: list[str]
    comments: list[str]
    images: int


def _report_what_print_lacks(comparison: Comparison, source: Document) -> None:
    for name, count in source.parts.items():
        at_least(comparison, name, count, 0)
    if source.sheets is not None:
        comparison.lost("cell values", "they are printed as formatted, and can no longer be computed with")


def _drawn_as_pdf(comparison: Comparison) -> None:
    """Compare the pages of a PDF with those of a PDF that has no text, and may be of another size."""
    pairs = paired_pages(comparison, pages_of(comparison.sources), pages_of(comparison.outputs))
    for number, source, output in pairs:
        scale = scale_for(source)
        output_scale = scale * source.get_width() / output.get_width()
        compare_drawings(
            comparison,
            draw(source, scale),
            draw(output, output_scale),
            page_number=number,
            scale=scale,
            tolerance=FONT_TOLERANCE,
        )
        report_text_lost(comparison, source)
    comparison.confirmed = True


def _against_own_drawing(comparison: Comparison) -> None:
    """For outputs without text: compare them with the pages as LibreOffice lays them out."""
    source = comparison.sources[0]
    with through_pdf(comparison) as (path, inner):
        group = FORMATS.group_of(source.pronom)
        libreoffice.export(source.path, group, path, comparison.timeout, options=libreoffice.PDF_OPTIONS)
        if comparison.outputs[0].pronom in RASTER_FORMATS:
            drawn_as_images(inner)
        else:
            _drawn_as_pdf(inner)


def to_images(comparison: Comparison) -> None:
    """Compare a document with pictures of its pages."""
    source = read_source(comparison)
    if source:
        _report_what_print_lacks(comparison, source)
    _against_own_drawing(comparison)
    if source is None:  # LibreOffice was compared with itself only
        comparison.confirmed = False


def _read_printout(comparison: Comparison) -> _Printout:
    comments = []
    with open_pdf(comparison.outputs[0].path, comparison.limits) as document:
        for page in document.pages:
            comments += [str(annotation.get("/Contents", "")) for annotation in annotations(page.obj)]
    page_texts = []
    images = 0
    for page in pages_of(comparison.outputs):
        page_texts.append(page_text(page).replace(_PDFIUM_HYPHEN, ""))
        images += sum(item.type == _FPDF_PAGEOBJ_IMAGE for item in page.get_objects())
    return _Printout(page_texts, comments, images)


def _cell_labels(source: Document) -> str:
    """The text in a workbook's cells. Numbers are printed as formatted, so they cannot be looked for."""
    labels = []
    for cells in (source.sheets or {}).values():
        labels += [value for value in cells.values() if isinstance(value, str)]
    return " ".join(labels)


def _compare_images(comparison: Comparison, source_count: int | None, output_count: int) -> None:
    if not source_count:
        return
    if output_count < source_count:
        detail = f"{output_count} of {source_count} found; the others may be drawn as vectors"
        comparison.unchecked("images", detail)
    else:
        comparison.kept("images", str(source_count))


def to_pdf(comparison: Comparison) -> None:
    """Compare a document with a PDF of it: by its text, or by its appearance if the PDF has no text."""
    with reading_output():
        output = _read_printout(comparison)
    if not "".join(output.page_texts).strip():
        to_images(comparison)
        return
    source = read_source(comparison)
    if source is None:
        return

    _report_what_print_lacks(comparison, source)
    source_text = source.text or _cell_labels(source)
    output_text = " ".join([*output.page_texts, *output.comments])
    compare_text(comparison, source_text, output_text, source.reader)
    page_count = len(output.page_texts)
    if source.slides is not None:
        comparison.same("slides", source.slides, page_count)
    compare_pages(comparison, source.pages, page_count)
    _compare_images(comparison, source.images, output.images)
    comparison.confirmed = True

"""Office documents against pictures of their pages, which have no text to compare."""

from ....verify.comparison import Comparison
from ...pdf.compare.appearance import FONT_TOLERANCE, compare_drawings, scale_for
from ...pdf.compare.documents import through_pdf
from ...pdf.compare.page_images import drawn_as_images, report_text_lost
from ...pdf.compare.pages import paired_pages
from ...pdf.read import draw, pages_of
from ...raster.formats import FORMATS as RASTER_FORMATS
from .. import libreoffice
from ..formats import FORMATS
from ..staging import staged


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


def against_own_drawing(comparison: Comparison) -> None:
    """Compare the outputs with the pages as LibreOffice lays them out. That can only find fault."""
    source = comparison.sources[0]
    with through_pdf(comparison) as (path, inner), staged(source) as copy:
        group = FORMATS.group_of(source.pronom)
        libreoffice.export(copy, group, path, comparison.timeout, options=libreoffice.PDF_OPTIONS)
        if comparison.outputs[0].pronom in RASTER_FORMATS:
            drawn_as_images(inner)
        else:
            _drawn_as_pdf(inner)
    comparison.unchecked("content", "only LibreOffice draws the source, so there is no second opinion")

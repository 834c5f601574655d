"""PostScript and EPS, compared through the PDF that Ghostscript makes of them."""

from ....verify.comparison import Comparison
from ...raster.formats import FORMATS as RASTER_FORMATS
from .. import ghostscript
from . import documents, page_images


def compare(comparison: Comparison) -> None:
    """Compare a PostScript source with a PDF, or with an image of its page."""
    with documents.through_pdf(comparison) as (path, inner):
        ghostscript.distil(comparison.sources[0].path, path, comparison.timeout)
        if comparison.outputs[0].pronom in RASTER_FORMATS:
            page_images.pdf_to_images(inner)
        else:
            documents.compare(inner)
    comparison.properties.pop("file properties", None)  # those of the stand-in
    comparison.unchecked("independent reading", "PostScript has no reader here but Ghostscript")

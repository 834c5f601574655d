"""PostScript and EPS, compared through the PDF that Ghostscript makes of them."""

from ....formats import group_of
from ....verify.comparison import Comparison
from .. import ghostscript
from .documents import compare, through_pdf


def from_postscript(found: Comparison) -> None:
    from . import page_images as pages

    with through_pdf(found) as (path, inner):
        ghostscript.distil(found.sources[0].path, path, found.timeout)
        (pages.pdf_to_images if group_of(found.outputs[0].pronom) == "raster" else compare)(inner)
    found.properties.pop("file properties", None)  # those of the stand-in
    found.unchecked("independent reading", "PostScript has no reader here but Ghostscript")

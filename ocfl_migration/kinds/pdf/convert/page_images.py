"""`pages`: a PDF to one image for each page."""

from ....convert.protocol import Request
from ..geometry import POINTS_PER_INCH
from ..read import draw, open_in_pdfium, open_pdf

_DEFAULT_DPI = 300


def convert(request: Request) -> None:
    """Write page-1.png, page-2.png and so on into the destination's folder."""
    request.used("pypdfium2")
    dpi = request.options.get("dpi", _DEFAULT_DPI)
    scale = dpi / POINTS_PER_INCH
    open_pdf(request.source, request.limits).close()  # raises for a password, or too many pages
    with open_in_pdfium(request.source) as document:
        for number, page in enumerate(document, 1):
            width, height = page.get_size()
            request.limits.enforce("pixels", int(width * height * scale**2), f"page {number}")
            path = request.destination.with_name(f"page-{number}.png")
            draw(page, scale).save(path, dpi=(dpi, dpi))

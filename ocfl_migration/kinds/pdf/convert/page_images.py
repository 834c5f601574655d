"""`pages`: a PDF to one image for each page."""

from ....convert.protocol import Request
from ..read import draw, open_pdf, rendered


def convert(request: Request) -> None:
    request.used("pypdfium2")
    dpi = request.options.get("dpi", 300)
    open_pdf(request.source, request.limits).close()
    with rendered(request.source) as document:
        for number, page in enumerate(document, 1):
            width, height = page.get_size()
            request.limits.enforce("pixels", int(width * height * (dpi / 72) ** 2), f"page {number}")
            draw(page, dpi / 72).save(request.destination.with_name(f"page-{number}.png"), dpi=(dpi, dpi))

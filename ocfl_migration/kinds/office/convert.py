"""`odf` and `office-pdfa`, by LibreOffice."""

from ...codes import ReasonCode
from ...convert.protocol import Request
from ...errors import ConversionError
from ...tools.programs import SOFFICE
from . import libreoffice
from .formats import FORMATS, OFFICE


def _source_group(request: Request) -> str:
    """One of `OFFICE`. A format that is none of ours is taken for a text document."""
    if not request.source_format:
        raise ConversionError(
            "LibreOffice would open an unidentified file as plain text. Narrow the rule.",
            code=ReasonCode.UNSUPPORTED,
        )
    group = FORMATS.group_of(request.source_format)
    return group if group in OFFICE else "text"


def to_odf(request: Request) -> None:
    """Write OpenDocument, of the type that the destination's extension names."""
    request.used(SOFFICE)
    libreoffice.export(request.source, _source_group(request), request.destination, request.timeout)


def to_pdfa(request: Request) -> None:
    """Have LibreOffice export PDF/A, and then repair and validate that as any other PDF."""
    from ..pdf.convert import pdfa  # loads pikepdf, which `odf` does not need

    request.used(SOFFICE)
    level = request.options.get("level", "2b")
    options = libreoffice.PDF_OPTIONS | {"SelectPdfVersion": int(level[0])}  # 1 to 3 are PDF/A's parts
    exported = request.destination.parent.with_name("exported.pdf")
    libreoffice.export(request.source, _source_group(request), exported, request.timeout, options=options)
    pdfa.make_conform(exported, request)

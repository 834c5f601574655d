"""`odf` and `office-pdfa`, by LibreOffice."""

from ...codes import ReasonCode
from ...convert.protocol import Request
from ...errors import ConversionError
from ...tools.programs import SOFFICE
from . import libreoffice
from .formats import FORMATS, OFFICE


def _kind(request: Request) -> str:
    request.used(SOFFICE)
    if not request.source_format:
        raise ConversionError(
            "LibreOffice would open an unidentified file as plain text. Narrow the rule.",
            code=ReasonCode.UNSUPPORTED,
        )
    kind = FORMATS.group_of(request.source_format)
    return kind if kind in OFFICE else "text"


def to_odf(request: Request) -> None:
    libreoffice.export(request.source, _kind(request), request.destination, request.timeout)


def to_pdfa(request: Request) -> None:
    from ..pdf.convert import pdfa

    exported = request.destination.parent.with_name("exported.pdf")
    options = libreoffice.PDF_OPTIONS | {"SelectPdfVersion": int(request.options.get("level", "2b")[0])}
    libreoffice.export(request.source, _kind(request), exported, request.timeout, options)
    pdfa.make_conform(exported, request)

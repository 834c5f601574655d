"""The source of a conversion, as LibreOffice and as our own readers get it."""

from collections.abc import Mapping
from pathlib import Path

from ....codes import ReasonCode
from ....convert.protocol import Request
from ....errors import ConversionError
from ....tools.programs import SOFFICE
from .. import libreoffice
from ..document import Document
from ..formats import FORMATS, OFFICE
from ..read.documents import read_document
from ..read.traces.model import Traces
from ..read.traces.sources import read_traces
from ..staging import staged


def source_group(request: Request) -> str:
    """One of `OFFICE`. A format that is none of ours is expected to be a text document."""
    if not request.source_format:
        raise ConversionError(
            "LibreOffice would open an unidentified file as plain text. Narrow the rule.",
            code=ReasonCode.UNSUPPORTED,
        )
    group = FORMATS.group_of(request.source_format)
    return group if group in OFFICE else "text"


def read_source(request: Request) -> Document:
    """As far as our readers know it. LibreOffice may convert more, and the output is then unverified."""
    return read_document(request.source, request.source_format, request.limits)


def traces_of(request: Request) -> Traces:
    """What a partial reader knows of the source, which is nothing for most families."""
    return read_traces(request.source, request.source_format, request.limits) or Traces()


def export(request: Request, destination: Path, options: Mapping[str, int] | None = None) -> None:
    """Have LibreOffice save the source in the format of `destination`'s extension."""
    group = source_group(request)
    request.used(SOFFICE)
    source = request.sources[0]
    is_plain_text = source.pronom not in FORMATS and source.mimetype.startswith("text/")
    with staged(source) as path:
        libreoffice.export(
            path, group, destination, request.timeout, options=options, is_plain_text=is_plain_text
        )

"""`embed`: an XML file and the files that it refers to as one record, each reference a data: URL."""

import base64

from ....codes import ReasonCode
from ....convert.protocol import Request
from ....errors import ConversionError
from ....files import File
from ....links.rewrite import replace_spans
from ....links.scan import references_among


def _data_url(member: File) -> str:
    mimetype = member.mimetype.partition(",")[0] or "application/octet-stream"
    payload = base64.b64encode(member.path.read_bytes()).decode()
    return f"data:{mimetype};base64,{payload}"


def convert(request: Request) -> None:
    """Write the first source with the others in place of its references to them. No other byte changes."""
    source_bytes = sum(source.path.stat().st_size for source in request.sources)
    base64_bytes = source_bytes * 4 // 3
    request.limits.enforce("document_bytes", base64_bytes, "the record")
    edits = {}
    for reference, member in references_among(request.sources, request.options, request.limits):
        if reference.fixed or reference.span is None:
            raise ConversionError(
                f"its reference to {member.name} cannot be rewritten: {reference.fixed}.",
                code=ReasonCode.DANGLING_REFERENCE,
            )
        edits[reference.span] = _data_url(member)
    request.destination.write_bytes(replace_spans(request.source.read_bytes(), edits))

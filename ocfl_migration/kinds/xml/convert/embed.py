"""`embed`: an XML file and the files that it refers to as one record, each reference a data: URL."""

import base64

from ....codes import ReasonCode
from ....convert.protocol import Request
from ....errors import ConversionError
from ....links.rewrite import replace_spans
from ....links.scan import references_among


def convert(request: Request) -> None:
    total = sum(source.path.stat().st_size for source in request.sources)
    request.limits.enforce("document_bytes", total * 4 // 3, "the record")
    edits = {}
    for reference, member in references_among(request.sources, request.options, request.limits):
        if reference.fixed or reference.span is None:
            raise ConversionError(
                f"its reference to {member.name} cannot be rewritten: {reference.fixed}.",
                code=ReasonCode.DANGLING_REFERENCE,
            )
        mimetype = member.mimetype.partition(",")[0] or "application/octet-stream"
        edits[reference.span] = (
            f"data:{mimetype};base64,{base64.b64encode(member.path.read_bytes()).decode()}"
        )
    request.destination.write_bytes(replace_spans(request.source.read_bytes(), edits))

"""`xslt`: an XSLT 1.0 stylesheet, by lxml."""

import os

from lxml import etree

from ....convert.protocol import Request
from ....errors import ConversionError
from ..read import compiled, parse


def convert(request: Request) -> None:
    """Run the rule's stylesheet on the source. Its `params` are passed as strings, never as XPath."""
    request.used("lxml")
    request.limits.enforce("document_bytes", request.source.stat().st_size, "the document")
    catalog = request.options.get("catalog")
    stylesheet = request.options["stylesheet"]
    transform = compiled("stylesheet", stylesheet, catalog)
    params = request.options.get("params", {})
    quoted_params = {name: etree.XSLT.strparam(str(value)) for name, value in params.items()}
    source = parse(request.source, catalog)
    try:
        output = transform(source, **quoted_params)
    except etree.XSLTError as error:
        raise ConversionError(f"{os.path.basename(stylesheet)} failed: {error}") from None
    data = bytes(output)
    lacks_declaration = data.startswith(b"<") and not data.startswith(b"<?xml ")
    if request.destination.suffix == ".xml" and lacks_declaration:
        data = b'<?xml version="1.0"?>\n' + data  # PRONOM knows XML by its declaration
    request.destination.write_bytes(data)

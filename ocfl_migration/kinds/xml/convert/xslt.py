"""`xslt`: an XSLT 1.0 stylesheet, by lxml."""

import os

from lxml import etree

from ....convert.protocol import Request
from ....errors import ConversionError
from ..read import compiled, parse


def convert(request: Request) -> None:
    request.used("lxml")
    request.limits.enforce("document_bytes", request.source.stat().st_size, "the document")
    catalog = request.options.get("catalog")
    transform = compiled("stylesheet", request.options["stylesheet"], catalog)
    parameters = {
        key: etree.XSLT.strparam(str(value)) for key, value in request.options.get("params", {}).items()
    }
    try:
        result = transform(parse(request.source, catalog), **parameters)
    except etree.XSLTError as error:
        raise ConversionError(f"{os.path.basename(request.options['stylesheet'])} failed: {error}") from None
    data = bytes(result)
    if request.destination.suffix == ".xml" and data.startswith(b"<") and not data.startswith(b"<?xml "):
        data = b'<?xml version="1.0"?>\n' + data  # PRONOM knows XML by its declaration
    request.destination.write_bytes(data)

"""`xml`: the root element of an XML file, and the vocabulary that it stands for."""

from pathlib import Path

from lxml import etree

from ..kinds.catalogue import group_of
from ..links.scan import syntax_of
from ..records.lines import IndexBody

_VOCABULARIES = {
    "loc.gov/METS": ("metadata", "METS"),
    "loc.gov/mods": ("metadata", "MODS"),
    "loc.gov/premis": ("metadata", "PREMIS"),
    "loc.gov/standards/alto": ("ocr", "ALTO"),
    "abbyy.com/FineReader_xml": ("ocr", "FineReader"),
    "tei-c.org/ns": ("text", "TEI"),
}


def xml(path: Path, body: IndexBody, timeout: float) -> None:
    """Add the root element, and the type of document if we know its namespace."""
    if syntax_of(path.name, group_of(body["pronom"], body["mimetype"])) != "xml":
        return
    with open(path, "rb") as stream:
        _, root = next(etree.iterparse(stream, events=("start",), resolve_entities=False, no_network=True))
    name = etree.QName(root)
    declaration = f"xmlns:{root.prefix}" if root.prefix else "xmlns"
    body["metadata"]["xml"] = {
        "element": f"{root.prefix}:{name.localname}" if root.prefix else name.localname,
        "attribute": f"{declaration}={name.namespace}" if name.namespace else "",
    }
    if not body["mimetype"]:
        body["mimetype"], body["mimetypes"] = "application/xml", ["application/xml"]
    for part, (purpose, title) in _VOCABULARIES.items():
        if part in (name.namespace or ""):
            body["type"], body["subtype"] = purpose, title

"""`xml`: the root element of an XML file, and the vocabulary that it stands for."""

from pathlib import Path
from typing import Any

from lxml import etree

from ..kinds.catalogue import group_of
from ..links.scan import syntax_of

_VOCABULARIES = {
    "loc.gov/METS": ("metadata", "METS"),
    "loc.gov/mods": ("metadata", "MODS"),
    "loc.gov/premis": ("metadata", "PREMIS"),
    "loc.gov/standards/alto": ("ocr", "ALTO"),
    "abbyy.com/FineReader_xml": ("ocr", "FineReader"),
    "tei-c.org/ns": ("text", "TEI"),
}


def xml(path: Path, line: dict[str, Any], timeout: float) -> None:
    if syntax_of(path.name, group_of(line["pronom"], line["mimetype"])) != "xml":
        return
    with open(path, "rb") as stream:
        _, root = next(etree.iterparse(stream, events=("start",), resolve_entities=False, no_network=True))
    name = etree.QName(root)
    declaration = f"xmlns:{root.prefix}" if root.prefix else "xmlns"
    line["metadata"]["xml"] = {
        "element": f"{root.prefix}:{name.localname}" if root.prefix else name.localname,
        "attribute": f"{declaration}={name.namespace}" if name.namespace else "",
    }
    if not line["mimetype"]:
        line["mimetype"], line["mimetypes"] = "application/xml", ["application/xml"]
    for part, (kind, title) in _VOCABULARIES.items():
        if part in (name.namespace or ""):
            line["type"], line["subtype"] = kind, title

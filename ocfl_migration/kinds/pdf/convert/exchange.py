"""PDF/X and PDF/E. A file can be one of them and PDF/A too, and must not say so once it no longer is."""

import pikepdf
from lxml import etree
from pikepdf import Name

from ..carried import Part
from ..claims import EXCHANGE_INTENTS, EXCHANGE_KEYS, RDF, packet_of, simple_properties
from ..read import elements, is_dictionary, subdictionary
from .carrier import Carrier

_EXTENSION = "http://www.aiim.org/pdfa/ns/extension/"
_SCHEMA = "http://www.aiim.org/pdfa/ns/schema#"
_PROPERTY = "http://www.aiim.org/pdfa/ns/property#"
#: The namespaces of the properties that those standards ask for and PDF/A does not know.
_PREFIXES = {
    "http://ns.adobe.com/pdf/1.3/": "pdf",
    "http://ns.adobe.com/pdfx/1.3/": "pdfx",
    "http://www.npes.org/pdfx/ns/id/": "pdfxid",
    "http://www.npes.org/pdfvt/ns/id/": "pdfvtid",
    "http://www.aiim.org/pdfe/ns/id/": "pdfe",
}
_ASKED_FOR = (*EXCHANGE_KEYS, "/Trapped")


def can_stay(document: pikepdf.Pdf, level: str) -> bool:
    """Whether the file has the marks of its standard, and this level of PDF/A lets it keep its version."""
    intents = filter(is_dictionary, elements(document.Root.get("/OutputIntents")))
    subtypes = [intent.get("/S") for intent in intents]
    has_boxes = all("/TrimBox" in page or "/ArtBox" in page for page in document.pages)
    if not any(each in EXCHANGE_INTENTS for each in subtypes) or (
        Name.GTS_PDFX in subtypes and not has_boxes
    ):
        return False
    versions = {"1": ("1.4",), "4": ("2.0",)}.get(level[0], ("1.3", "1.4", "1.5", "1.6"))
    return document.pdf_version in versions


def _structure(container: etree._Element, namespace: str, **fields: str) -> etree._Element:
    item = etree.SubElement(container, f"{RDF}li", {f"{RDF}parseType": "Resource"})
    for name, text in fields.items():
        etree.SubElement(item, f"{{{namespace}}}{name}").text = text
    return item


def _describe(schemas: etree._Element, namespace: str, names: list[str]) -> None:
    """PDF/A permits any property that an extension schema describes."""
    prefix = _PREFIXES[namespace]
    schema = _structure(schemas, _SCHEMA, schema=prefix, namespaceURI=namespace, prefix=prefix)
    listed = etree.SubElement(etree.SubElement(schema, f"{{{_SCHEMA}}}property"), f"{RDF}Seq")
    for name in names:
        _structure(listed, _PROPERTY, name=name, valueType="Text", category="internal", description=name)


def restate_claims(document: pikepdf.Pdf, source_packet: bytes) -> None:
    """Add to the document's new XMP what the source's says of its standard."""
    by_namespace: dict[str, dict[str, str]] = {}
    for key, text in simple_properties(source_packet).items():
        name = etree.QName(key)
        if name.namespace in _PREFIXES and f"/{name.localname}" in _ASKED_FOR:
            by_namespace.setdefault(name.namespace, {})[name.localname] = text.strip()
    if not by_namespace:
        return
    root = etree.fromstring(packet_of(document))
    prefixes = {"pdfaExtension": _EXTENSION, "pdfaSchema": _SCHEMA, "pdfaProperty": _PROPERTY}
    prefixes |= {_PREFIXES[namespace]: namespace for namespace in by_namespace}
    description = etree.SubElement(root.find(f"{RDF}RDF"), f"{RDF}Description", {f"{RDF}about": ""}, prefixes)
    schemas = etree.SubElement(etree.SubElement(description, f"{{{_EXTENSION}}}schemas"), f"{RDF}Bag")
    for namespace, properties in by_namespace.items():
        _describe(schemas, namespace, list(properties))
        for local_name, text in properties.items():
            etree.SubElement(description, f"{{{namespace}}}{local_name}").text = text
    document.Root.Metadata.write(etree.tostring(root.getroottree(), encoding="utf-8"))


def let_pdfa_come_first(document: pikepdf.Pdf) -> None:
    """PRONOM's tools stop at the first claim that they find, and the document information precedes the XMP.

    They do not follow a reference, so they name the file as PDF/A. To a reader of PDF it says the same.
    """
    information = subdictionary(document.trailer, "/Info")
    for key in EXCHANGE_KEYS:
        if isinstance(claim := information.get(key), pikepdf.String):
            information[key] = document.make_indirect(pikepdf.String(bytes(claim)))


def withdraw_claims(document: pikepdf.Pdf, carrier: Carrier, source_information: pikepdf.Object) -> None:
    """Leave them to the carried document information. The new XMP has none."""
    if stated := [key for key in EXCHANGE_KEYS if key in document.docinfo]:
        carrier.add(Part.INFORMATION, source_information)
        for key in stated:
            del document.docinfo[key]

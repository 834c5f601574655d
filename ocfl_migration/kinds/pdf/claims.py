"""Which standards a PDF says that it meets: PDF/A for archives; PDF/X, PDF/VT and PDF/E for exchange."""

import pikepdf
from lxml import etree

from .read import subdictionary, text_of

RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
PDFA_ID = "{http://www.aiim.org/pdfa/ns/id/}"
#: The keys of the document information that claim a standard for exchange. XMP has properties of these names.
EXCHANGE_KEYS = (
    *("/GTS_PDFXConformance", "/GTS_PDFXVersion"),
    *("/GTS_PDFVTVersion", "/GTS_PDFVTModDate"),
    *("/ISO_PDFEVersion", "/GTS_PDFEVersion"),
)
#: The subtypes of those standards' output intents.
EXCHANGE_INTENTS = (pikepdf.Name.GTS_PDFX, pikepdf.Name.ISO_PDFE1)


def packet_of(document: pikepdf.Pdf) -> bytes:
    """The document's XMP. It is empty if there is none."""
    stream = document.Root.get("/Metadata")
    if not isinstance(stream, pikepdf.Stream):
        return b""
    try:
        return bytes(stream.read_bytes())
    except pikepdf.PdfError:
        return bytes(stream.read_raw_bytes())


def parsed(packet: bytes) -> etree._Element | None:
    """None if the packet is not well-formed."""
    try:
        return etree.fromstring(packet.strip(b"\0 \r\n"), etree.XMLParser(resolve_entities=False))
    except etree.XMLSyntaxError:
        return None


def descriptions_in(root: etree._Element | None) -> list[etree._Element]:
    """The elements that hold a packet's properties."""
    graphs = () if root is None else root.iter(f"{RDF}RDF")
    return [each for graph in graphs for each in graph.iterchildren(f"{RDF}Description")]


def simple_properties(packet: bytes) -> dict[str, str]:
    """Those of a packet that are text, by "{namespace}name"."""
    values: dict[str, str] = {}
    for description in descriptions_in(parsed(packet)):
        values.update(description.items())
        values.update({element.tag: element.text or "" for element in description.iterchildren("{*}*")})
    return {key: value for key, value in values.items() if value.strip()}


def claimed_level(document: pikepdf.Pdf) -> str:
    """The level of PDF/A, such as "2b" or "4"; "" if it claims none."""
    properties = simple_properties(packet_of(document))
    part, conformance = (properties.get(PDFA_ID + name, "").strip() for name in ("part", "conformance"))
    return part and part + conformance.lower()


def exchange_claims(document: pikepdf.Pdf) -> dict[str, str]:
    """By the key of the document information, or by XMP's "{namespace}name"."""
    information = subdictionary(document.trailer, "/Info")
    claims = {key: text_of(information.get(key)) for key in EXCHANGE_KEYS}
    properties = simple_properties(packet_of(document))
    claims |= {key: text for key, text in properties.items() if f"/{key.rpartition('}')[2]}" in EXCHANGE_KEYS}
    return {key: text for key, text in claims.items() if text}


def exchange_standard(document: pikepdf.Pdf) -> str:
    """Such as "PDF/X-1a:2001"; "" if it claims none."""
    claims = exchange_claims(document)
    stated = (text for name in EXCHANGE_KEYS for key, text in claims.items() if key.endswith(name[1:]))
    return next(stated, "").strip()

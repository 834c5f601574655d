"""Declaring PDF/A in the metadata, and leaving all that the source says as it is."""

import re

import pikepdf
from lxml import etree
from pikepdf import pdfa

from ..carried import Part
from ..read import is_dictionary, text_of
from .carrier import Carrier

_XMP = "{http://ns.adobe.com/xap/1.0/}"
_RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
_PRODUCER = "{http://ns.adobe.com/pdf/1.3/}Producer"
_METADATA_DATE = f"{_XMP}MetadataDate"
_DATES = {f"{_XMP}CreateDate": "/CreationDate", f"{_XMP}ModifyDate": "/ModDate"}
_XMP_DATE = re.compile(r"\d{4}(-\d\d(-\d\d(T\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[-+]\d\d:\d\d)?)?)?)?")
_XMP_ZONE = re.compile(r"(?<=T)(.*?)(Z|[-+]\d\d:\d\d)$")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _packet(document: pikepdf.Pdf) -> bytes:
    stream = document.Root.get("/Metadata")
    if not isinstance(stream, pikepdf.Stream):
        return b""
    try:
        return bytes(stream.read_bytes())
    except pikepdf.PdfError:
        return bytes(stream.read_raw_bytes())


def _saved_values(packet: bytes) -> dict[str, str]:
    """The simple properties of a packet, by "{namespace}name"."""
    try:
        root = etree.fromstring(packet.strip(b"\0 \r\n"), etree.XMLParser(resolve_entities=False))
    except etree.XMLSyntaxError:
        return {}
    values: dict[str, str] = {}
    for description in root.iterfind(f".//{_RDF}RDF/{_RDF}Description"):
        values.update(description.items())
        values.update({element.tag: element.text or "" for element in description.iterchildren("{*}*")})
    return {key: value for key, value in values.items() if value.strip()}


def _restore_xmp(document: pikepdf.Pdf, packet: bytes, information: pikepdf.Object, level: str) -> bool:
    """pikepdf states itself, the time of the run and the machine's time zone. Put back what was there.

    Returns whether that was possible for every value.
    """
    saved = _saved_values(packet)
    tree = etree.fromstring(_packet(document)).getroottree()
    is_whole = True
    for element in list(tree.iter(_PRODUCER, _METADATA_DATE, *_DATES)):
        value = saved.get(element.tag, "").strip()
        if element.tag == _PRODUCER:
            value = saved.get(_PRODUCER) or _NOT_IN_XML.sub("", text_of(information.get("/Producer")))
        elif value and not _XMP_DATE.fullmatch(value):
            is_whole, value = False, ""
        if element.tag in _DATES and level == "1b":  # its validators need a zone to compare dates
            is_whole &= value in ("", element.text)
        elif value:
            element.text = value
        elif element.tag not in _DATES:
            element.getparent().remove(element)
        elif not re.search(r"[-+Z]", text_of(information.get(_DATES[element.tag]))):
            element.text = _XMP_ZONE.sub(r"\1", element.text)
    document.Root.Metadata.write(etree.tostring(tree, encoding="utf-8"))
    return is_whole


def _restore_information(
    document: pikepdf.Pdf, original: pikepdf.Object, carrier: Carrier, level: str
) -> None:
    """Only PDF/A-1 wants the document information to agree with the XMP, as pikepdf has made it."""
    information = document.docinfo
    if producer := _saved_values(_packet(document)).get(_PRODUCER):
        information.Producer = producer
    else:
        del information["/Producer"]
    if level != "1b":
        for key, value in original.items():
            if key.isascii() and text_of(value):
                information[key] = value
    elif any(information.get(key) != value for key, value in original.items() if key.isascii()):
        carrier.add(Part.INFORMATION, original)


def detach_information(document: pikepdf.Pdf) -> None:
    """Some writers let one object serve as the document information and as, say, the form."""
    if is_dictionary(information := document.trailer.get("/Info")):
        document.trailer.Info = document.make_indirect(information.copy())


def declare(document: pikepdf.Pdf, carrier: Carrier, level: str, output_intent: bytes | str | None) -> None:
    """Have pikepdf make the last repairs and write the XMP, and carry the old packet if need be."""
    packet = _packet(document)
    information = document.trailer.get("/Info")
    original = information.copy() if is_dictionary(information) else pikepdf.Dictionary()
    try:
        result = pdfa.prepare(document, level, output_intent=output_intent)
    except ValueError:  # pikepdf does not take the document's own profile
        result = pdfa.prepare(document, level)
    is_whole = _restore_xmp(document, packet, original, level)
    _restore_information(document, original, carrier, level)
    if packet and (result.xmp_dropped or result.xmp_unreadable or not is_whole):
        carrier.add(Part.XMP, packet)

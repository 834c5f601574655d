"""Declaring PDF/A in the metadata, and leaving all that the source says as it is."""

import re

import pikepdf
from lxml import etree
from pikepdf import pdfa

from ..carried import Part
from ..claims import PDFA_ID, descriptions_in, packet_of, parsed, simple_properties
from ..read import is_dictionary, text_of
from . import exchange
from .carrier import Carrier
from .levels import basic_level
from .twins import drop_placeholder_title

_XMP = "{http://ns.adobe.com/xap/1.0/}"
_PRODUCER = "{http://ns.adobe.com/pdf/1.3/}Producer"
_METADATA_DATE = f"{_XMP}MetadataDate"
_DATES = {f"{_XMP}CreateDate": "/CreationDate", f"{_XMP}ModifyDate": "/ModDate"}
_YEAR_OF_PART_4 = "2020"
_XMP_DATE = re.compile(r"\d{4}(-\d\d(-\d\d(T\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[-+]\d\d:\d\d)?)?)?)?")
_XMP_ZONE = re.compile(r"(?<=T)(.*?)(Z|[-+]\d\d:\d\d)$")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _restore_xmp(document: pikepdf.Pdf, packet: bytes, information: pikepdf.Object, level: str) -> bool:
    """pikepdf states itself, the time of the run and the machine's time zone. Put back what was there.

    Returns whether that was possible for every value.
    """
    saved = simple_properties(packet)
    tree = etree.fromstring(packet_of(document)).getroottree()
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
    if producer := simple_properties(packet_of(document)).get(_PRODUCER):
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


def _with_level(packet: bytes, level: str) -> bytes | None:
    """The packet with this level of PDF/A in place of its own. None if it has no place for one."""
    wanted = {f"{PDFA_ID}part": level[0], f"{PDFA_ID}conformance": level[1:].upper()}
    wanted[f"{PDFA_ID}rev"] = _YEAR_OF_PART_4 if level[0] == "4" else ""
    stated = simple_properties(packet)
    if all(stated.get(key, "") == text for key, text in wanted.items()):
        return packet
    descriptions = descriptions_in(parsed(packet))
    holders = [each for each in descriptions if PDFA_ID[1:-1] in each.nsmap.values()]
    if not holders:
        return None
    for description in descriptions:
        etree.strip_attributes(description, *wanted)
        etree.strip_elements(description, *wanted, with_tail=False)
    for key, text in wanted.items():
        if text:
            etree.SubElement(holders[0], key).text = text
    return bytes(etree.tostring(holders[0].getroottree(), encoding="utf-8"))


def _prepare(document: pikepdf.Pdf, level: str, output_intent: bytes | str | None) -> pdfa.PrepareResult:
    try:
        return pdfa.prepare(document, level, output_intent=output_intent)
    except ValueError:  # pikepdf does not take the document's own profile
        return pdfa.prepare(document, level)


def _replace_information(document: pikepdf.Pdf, information: pikepdf.Object) -> None:
    if information.keys():
        document.trailer.Info = document.make_indirect(information)
    elif "/Info" in document.trailer:
        del document.trailer["/Info"]


def declare(
    document: pikepdf.Pdf,
    carrier: Carrier,
    level: str,
    output_intent: bytes | str | None,
    *,
    keeps_metadata: bool,
    keeps_claims: bool,
) -> None:
    """Have pikepdf make the last repairs and write the XMP, and carry the old packet if need be."""
    packet = packet_of(document)
    information = document.trailer.get("/Info")
    original = information.copy() if is_dictionary(information) else pikepdf.Dictionary()
    is_retitled = basic_level(level) == "1b" and drop_placeholder_title(document)
    result = _prepare(document, basic_level(level), output_intent)
    if keeps_metadata and (kept := _with_level(packet, level)):
        document.Root.Metadata.write(kept)
        _replace_information(document, original)
        return

    is_whole = _restore_xmp(document, packet, original, basic_level(level))
    _restore_information(document, original, carrier, basic_level(level))
    document.Root.Metadata.write(_with_level(packet_of(document), level) or packet_of(document))
    if keeps_claims:
        exchange.restate_claims(document, packet)
    else:
        exchange.withdraw_claims(document, carrier, original)
    if level[0] == "4":  # it permits no document information
        _replace_information(document, pikepdf.Dictionary())
        if original.keys():
            carrier.add(Part.INFORMATION, original)
    if packet and (result.xmp_dropped or result.xmp_unreadable or is_retitled or not is_whole):
        carrier.add(Part.XMP, packet)

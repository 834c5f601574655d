"""A PDF's metadata: its document information and its XMP packet."""

import re
from datetime import datetime
from typing import NamedTuple

import pikepdf
from lxml import etree
from pikepdf.models.metadata import decode_pdf_date

from ....text import brief, single_spaced
from ....verify.comparison import Comparison
from ..read import PIECE_INFO_KEY, subdictionary
from .structure import as_text

_RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
#: All the text within an XMP property, and its attributes but for those of RDF and XML themselves.
_XMP_VALUES = ".//text() | .//@*[not(contains(namespace-uri(), 'www.w3.org'))]"
_FILE_PROPERTY = re.compile(
    r"(.*})?(Producer|Creator(Tool)?|CreationDate|CreateDate|ModDate|ModifyDate|MetadataDate|Trapped|PDFVersion"
    r"|format|InstanceID|DocumentID)|\{http://www.aiim.org/pdfa/.*"
)
_LONGEST_DETAIL = 600  # characters


class Entry(NamedTuple):
    """One value. The key is that of the document information, or "{namespace}name" of an XMP property."""

    key: str
    value: str

    @property
    def name(self) -> str:
        """The key without its namespace."""
        return self.key.rpartition("}")[2]

    @property
    def is_file_property(self) -> bool:
        """Whether it is about the file as a file, so that whatever saves it may state it anew."""
        return bool(_FILE_PROPERTY.fullmatch(self.key))


def information_entries(pdf: pikepdf.Pdf) -> list[Entry]:
    """The entries of the document information dictionary, empty ones too."""
    return [Entry(key[1:], as_text(value).strip()) for key, value in pdf.docinfo.items()]


def _stream_bytes(stream: object) -> bytes:
    return bytes(stream.read_bytes()) if isinstance(stream, pikepdf.Stream) else b""


def _xmp_packet(pdf: pikepdf.Pdf) -> bytes:
    return _stream_bytes(pdf.Root.get("/Metadata"))


def _packet_set_aside(pdf: pikepdf.Pdf) -> bytes:
    """The original XMP packet, where the `pdfa` converter had to write another."""
    piece_info = subdictionary(pdf.Root, "/PieceInfo")
    piece = subdictionary(piece_info, PIECE_INFO_KEY)
    return _stream_bytes(piece.get("/Private"))


def _xmp_entries(packet: bytes) -> list[Entry] | None:
    """Each value with the name of its top-level property, or None if the packet is unreadable."""
    packet = packet.strip(b"\0 \r\n")
    if not packet:
        return []
    try:
        root = etree.fromstring(packet, etree.XMLParser(resolve_entities=False))
    except etree.XMLSyntaxError:
        return None
    entries = []
    for description in root.iterfind(f".//{_RDF}RDF/{_RDF}Description"):
        for key, value in description.items():  # a simple property may be written as an attribute
            if "}" in key and not key.startswith(_RDF):
                entries.append(Entry(key, value.strip()))
        for element in description.iterchildren("{*}*"):
            entries += [Entry(element.tag, value.strip()) for value in element.xpath(_XMP_VALUES)]
    return [entry for entry in entries if entry.value]


def _moment(text: str) -> datetime | str:
    """A date in PDF's or XMP's spelling as a point in time; other text as it is."""
    try:
        return decode_pdf_date(text) if text.startswith("D:") else datetime.fromisoformat(text)
    except ValueError:
        return text


def _missing_entries(wanted: list[Entry], output: pikepdf.Pdf) -> list[Entry]:
    """A value may move to another key or become part of a longer one, and a date may be spelt anew."""
    present = information_entries(output) + (_xmp_entries(_xmp_packet(output)) or [])
    texts = [single_spaced(entry.value) for entry in present]
    dates = {(entry.key, _moment(entry.value)) for entry in present if entry.key.endswith("Date")}
    missing = []
    for entry in wanted:
        if (entry.key, _moment(entry.value)) in dates:
            continue
        value = single_spaced(entry.value)
        if not any(value in text for text in texts):
            missing.append(entry)
    return missing


def compare_metadata(comparison: Comparison, source: pikepdf.Pdf, output: pikepdf.Pdf) -> None:
    """Report "metadata", which describes the work, and "file properties", which may change."""
    wanted = [entry for entry in information_entries(source) if entry.value]
    packet = _xmp_packet(source)
    xmp_entries = _xmp_entries(packet)
    if packet and packet == _packet_set_aside(output):
        comparison.changed("metadata", "XMP that PDF/A does not permit is set aside whole in /PieceInfo")
    elif xmp_entries is not None:
        wanted += xmp_entries
    elif packet != _xmp_packet(output):
        comparison.lost("metadata", "an XMP packet that is not well-formed was dropped")

    missing = _missing_entries(wanted, output)
    lost = [entry.name for entry in missing if not entry.is_file_property]
    if lost:
        comparison.lost("metadata", f"missing: {brief(dict.fromkeys(lost))}")
    elif wanted:
        comparison.kept("metadata")
    restated = [f"{entry.name} was {entry.value}" for entry in missing if entry.is_file_property]
    if restated:
        comparison.changed("file properties", "; ".join(restated)[:_LONGEST_DETAIL])

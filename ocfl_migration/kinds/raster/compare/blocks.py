"""XMP packets and IPTC blocks by their values, since programs that copy them often write them anew."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lxml.etree import _Element

_PADDING = b"\0 \t\r\n"
_RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
#: Attributes that only say how a value is written.
_SYNTAX = (f"{_RDF}parseType", f"{_RDF}about", "about")

_DATASET_MARK = 0x1C
_LONG_SIZE = 0x8000  # the other bits then count the bytes of the size
#: The version of each record, which any writer states anew.
_VERSIONS = ((1, 0), (2, 0))

#: The names that lead to a value, and the value.
_Statement = tuple[tuple[str, ...], str]


def same_xmp(before: bytes, after: bytes) -> bool:
    """Whether two packets have the same properties with the same values."""
    if before.strip(_PADDING) == after.strip(_PADDING):
        return True
    statements = _xmp_statements(before)
    return statements is not None and statements == _xmp_statements(after)


def _xmp_statements(packet: bytes) -> list[_Statement] | None:
    from lxml import etree

    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
    try:
        root = etree.fromstring(packet.strip(_PADDING), parser)
    except etree.XMLSyntaxError:
        return None
    if root.getroottree().docinfo.doctype:  # XMP has none, and its entities would be passed over
        return None
    tops = [root] if root.tag == f"{_RDF}RDF" else root  # else it is the wrapper, which names the toolkit
    return sorted(statement for top in tops for statement in _statements(top, ()))


def _statements(element: "_Element", path: tuple[str, ...]) -> Iterator[_Statement]:
    """A property may be an attribute or an element, and a structure may have a description or none."""
    for name, value in element.attrib.items():
        if name not in _SYNTAX or (value and name != f"{_RDF}parseType"):
            yield (*path, name), value
    if (element.text or "").strip() or (not len(element) and not element.attrib and path):
        yield path, element.text or ""
    for position, child in enumerate(element):
        if child.tag == f"{_RDF}Description":
            yield from _statements(child, path)
        else:
            yield from _statements(child, (*path, str(position) if child.tag == f"{_RDF}li" else child.tag))


def same_iptc(before: bytes, after: bytes) -> bool:
    """Whether two blocks have the same datasets, and those that are repeated in the same order."""
    return _datasets(before) == _datasets(after)


def _datasets(block: bytes) -> tuple[dict[tuple[int, int], list[bytes]], bytes]:
    """The values by record and number, and whatever follows them."""
    values: dict[tuple[int, int], list[bytes]] = {}
    position = 0
    while position + 5 <= len(block) and block[position] == _DATASET_MARK:
        key = (block[position + 1], block[position + 2])
        size = int.from_bytes(block[position + 3 : position + 5])
        position += 5
        if size & _LONG_SIZE:
            start, position = position, position + size - _LONG_SIZE
            size = int.from_bytes(block[start:position])
        if key not in _VERSIONS:
            values.setdefault(key, []).append(block[position : position + size])
        position += size
    return values, block[position:].strip(_PADDING)

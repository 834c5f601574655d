"""XMP packets and IPTC blocks by their values, since programs that copy them often write them anew."""

import struct
from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lxml.etree import _Element

_PADDING = b"\0 \t\r\n"
_RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
#: Attributes that only say how a value is written.
_SYNTAX = (f"{_RDF}parseType", f"{_RDF}about", "about")

_DATASET_MARK = 0x1C
_DATASET_HEAD = struct.Struct(">xBBH")
_LONG_SIZE = 0x8000  # the other bits then count the bytes of the size
#: The version of each record, which any writer states anew.
_VERSIONS = ((1, 0), (2, 0))

#: The names that lead to a value, and the value.
_Statement = tuple[tuple[str, ...], str]


def xmp_properties(packet: bytes) -> dict[str, object]:
    """All that each property states, by its name. A packet that is no XML is a single value."""
    statements = _xmp_statements(packet)
    if statements is None:
        return {"the packet": packet.strip(_PADDING)}
    by_name = groupby(statements, key=lambda statement: statement[0][:1])
    return {"".join(name): list(values) for name, values in by_name}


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


def iptc_datasets(block: bytes) -> dict[str, object]:
    """Each dataset's values in their order, by its record and number; and whatever follows the last."""
    values: dict[str, list[bytes]] = {}
    position = 0
    while position + _DATASET_HEAD.size <= len(block) and block[position] == _DATASET_MARK:
        record, number, size = _DATASET_HEAD.unpack_from(block, position)
        position += _DATASET_HEAD.size
        if size & _LONG_SIZE:
            start, position = position, position + size - _LONG_SIZE
            size = int.from_bytes(block[start:position])
        if (record, number) not in _VERSIONS:
            values.setdefault(f"{record}:{number}", []).append(block[position : position + size])
        position += size
    if rest := block[position:].strip(_PADDING):
        values["the bytes after the datasets"] = [rest]
    return dict(values)

"""An XMP packet as properties with their values, however RDF spells them."""

from collections.abc import Iterator
from typing import NamedTuple

from lxml import etree

_RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"
_XML = "{http://www.w3.org/XML/1998/namespace}"
_CONTAINERS = (f"{_RDF}Seq", f"{_RDF}Bag", f"{_RDF}Alt")


class Leaf(NamedTuple):
    """One text within a property. The path is "" for a simple value, an only item or the default language."""

    path: str
    text: str


#: By "{namespace}name".
Properties = dict[str, list[Leaf]]


def _attributes(element: etree._Element) -> Iterator[tuple[str, str]]:
    """A simple value may be written as an attribute."""
    for key, value in element.items():
        if "}" in key and not key.startswith((_RDF, _XML)):
            yield key, value.strip()


def _items(container: etree._Element, path: str) -> Iterator[Leaf]:
    items = list(container.iterchildren("{*}*"))
    for number, item in enumerate(items, 1):
        language = item.get(f"{_XML}lang")
        if language:
            step = "" if language == "x-default" else f"[{language.lower()}]"
        elif len(items) == 1 or container.tag == f"{_RDF}Bag":  # a bag has no order
            step = ""
        else:
            step = f"[{number}]"
        yield from _leaves(item, path + step)


def _leaves(element: etree._Element, path: str) -> Iterator[Leaf]:
    yield Leaf(path, "".join(element.xpath("text()")).strip() or element.get(f"{_RDF}resource", ""))
    for key, value in _attributes(element):
        yield Leaf(f"{path}/{key}", value)
    for child in element.iterchildren("{*}*"):
        if child.tag in _CONTAINERS:
            yield from _items(child, path)
        else:
            yield from _leaves(child, path if child.tag == f"{_RDF}Description" else f"{path}/{child.tag}")


def properties_of(packet: bytes) -> Properties | None:
    """Those that have a value. None if the packet is not well-formed, or is no RDF."""
    packet = packet.strip(b"\0 \r\n")
    if not packet:
        return {}
    try:
        root = etree.fromstring(packet, etree.XMLParser(resolve_entities=False))
    except etree.XMLSyntaxError:
        return None
    graphs = list(root.iter(f"{_RDF}RDF"))
    found: dict[str, set[Leaf]] = {}
    for description in (each for graph in graphs for each in graph.iterchildren("{*}*")):
        for key, value in _attributes(description):
            found.setdefault(key, set()).add(Leaf("", value))
        for element in description.iterchildren("{*}*"):
            found.setdefault(element.tag, set()).update(_leaves(element, ""))
    filled = {key: [leaf for leaf in leaves if leaf.text] for key, leaves in found.items()}
    return {key: sorted(leaves, key=_order) for key, leaves in filled.items() if leaves} if graphs else None


def _order(leaf: Leaf) -> tuple[int, str, str]:
    """Item 2 comes before item 10."""
    return len(leaf.path), leaf.path, leaf.text

"""References in XML: XLink, XInclude, METS, ALTO, and whatever a rule's XPath selects."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from .reference import Reference, Span, mentions

_TAG = re.compile(rb"""<(?:[^"'>]++|"[^"]*+"|'[^']*+')*+>""")
_ATTRIBUTE = re.compile(rb"""([^\s=<]++)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_LINKS = {"http://www.w3.org/1999/xlink}href", "http://www.w3.org/TR/xlink}href", "href", "src"}
_BASE = "http://www.w3.org/XML/1998/namespace}base"
_SCHEMAS = "http://www.w3.org/2001/XMLSchema-instance}"
CHECKSUMS = ("MD5", "SHA-1", "SHA-256", "SHA-384", "SHA-512", "CRC32", "ADLER-32")


@dataclass
class _Element:
    name: str
    number: int
    attributes: dict[str, str]
    start: int
    base: str
    text: list[str] = field(default_factory=list)
    locations: list[int] = field(default_factory=list)  # of a METS file: places in the list of references


def _selected(text: bytes, paths: Sequence[str], namespaces: Mapping[str, str]) -> set[tuple[int, str]]:
    """The number of each selected element in document order, with the attribute, or "" for its text."""
    if not paths:
        return set()
    from lxml import etree

    parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, no_network=True, huge_tree=True)
    try:
        root = etree.fromstring(text, parser)
    except etree.XMLSyntaxError as error:
        raise expat.ExpatError(error.msg) from None
    numbers = {element: number for number, element in enumerate(root.iter("{*}*"))}
    found = set()
    for path in paths:
        result = root.getroottree().xpath(path, namespaces=dict(namespaces))
        for item in result if isinstance(result, list) else ():
            element = item.getparent() if hasattr(item, "is_attribute") else item
            if element in numbers:
                found.add((numbers[element], (getattr(item, "attrname", None) or "").lstrip("{")))
    return found


class _Scanner:
    def __init__(self, text: bytes, selected: set[tuple[int, str]]) -> None:
        self.text, self.selected = text, selected
        self.found: list[Reference] = []
        self.signed = False
        self.count = 0
        self.open: list[_Element] = []
        parser = self.parser = expat.ParserCreate("utf-8", "}")
        parser.specified_attributes = True
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        parser.CharacterDataHandler = lambda data: self.open[-1].text.append(data)
        parser.ProcessingInstructionHandler = self.instruction
        parser.DefaultHandler = self.other  # also keeps entities unexpanded

    def tag_end(self, element: _Element) -> int:
        tag = _TAG.match(self.text, element.start)
        assert tag
        return tag.end()

    def span(self, element: _Element, attribute: str) -> Span:
        matches = _ATTRIBUTE.finditer(self.text, element.start, self.tag_end(element))
        written = [match for match in matches if match[1].partition(b":")[0] != b"xmlns"]
        match = written[list(element.attributes).index(attribute)]
        return match.span(match.lastindex or 0)

    def start(self, name: str, attributes: dict[str, str]) -> None:
        base = (self.open[-1].base if self.open else "") + attributes.get(_BASE, "")
        element = _Element(name, self.count, attributes, self.parser.CurrentByteIndex, base)
        self.count += 1
        self.signed |= name == "http://www.w3.org/2000/09/xmldsig#}Signature"
        for key, value in attributes.items():
            chosen = (element.number, key) in self.selected
            if chosen or key in _LINKS:
                mets = name.startswith("http://www.loc.gov/METS")
                fixed = "it is under xml:base" if base else ""
                self.found.append(
                    Reference(
                        value, self.span(element, key), fixed, "path" if chosen or mets else "url", base
                    )
                )
                if mets and self.open:
                    (self.open[-1] if name.endswith("}FLocat") else element).locations.append(
                        len(self.found) - 1
                    )
            elif key == "style" or key.startswith(_SCHEMAS):
                self.found += mentions(value, f"it stands in the attribute {key.rpartition('}')[2]}")
        self.open.append(element)

    def end(self, name: str) -> None:
        element, local = self.open.pop(), name.rpartition("}")[2]
        alto = local == "fileName" and self.open and self.open[-1].name.endswith("sourceImageInformation")
        if alto or (element.number, "") in self.selected:
            start, end = self.tag_end(element), self.parser.CurrentByteIndex
            raw = self.text[start:end]
            span = end - len(raw.lstrip()), start + len(raw.rstrip())
            fixed = "it holds markup" if b"<" in self.text[span[0] : span[1]] else ""
            self.found.append(
                Reference("".join(element.text).strip(), span, fixed, "name" if alto else "path")
            )
        elif local in ("style", "script"):
            self.found += mentions("".join(element.text), f"it stands in a {local} element")
        if element.locations:
            self.state(element)

    def state(self, element: _Element) -> None:
        kind = element.attributes.get("CHECKSUMTYPE", "").upper()
        keys = {"SIZE": "SIZE", "MIMETYPE": "MIMETYPE", "CHECKSUM": kind}
        stated = tuple((keys[key], self.span(element, key)) for key in keys if key in element.attributes)
        fixed = "its METS entry describes several copies" if stated and len(element.locations) > 1 else ""
        if "CHECKSUM" in element.attributes and kind not in CHECKSUMS:
            fixed = f"its METS checksum is of the unknown type {kind!r}"
        for place in element.locations:
            self.found[place] = self.found[place]._replace(
                stated=stated, fixed=self.found[place].fixed or fixed
            )

    def instruction(self, target: str, data: str) -> None:
        start = self.parser.CurrentByteIndex
        for match in _ATTRIBUTE.finditer(self.text, start, self.text.index(b"?>", start)):
            if match[1] == b"href":
                group = match.lastindex or 0
                self.found.append(Reference(match[group].decode(), match.span(group)))

    def other(self, data: str) -> None:
        if not self.open and data[:1] in "\"'":
            self.found += mentions(data, "it stands in the document type")


def in_xml(text: bytes, paths: Sequence[str], namespaces: Mapping[str, Any]) -> list[Reference]:
    try:
        scanner = _Scanner(text, _selected(text, paths, namespaces))
        scanner.parser.Parse(text, True)
    except expat.ExpatError:
        return mentions(text.decode(), "the file is not well-formed XML")
    if scanner.signed:
        return [item._replace(fixed="the file is signed") for item in scanner.found]
    return scanner.found

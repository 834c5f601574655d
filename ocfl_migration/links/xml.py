"""References in XML: XLink, XInclude, METS, ALTO, and whatever a rule's XPath selects.

Expat reads the document, because it tells byte offsets. lxml is needed only for XPath.
"""

import html
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from xml.parsers import expat

from ..errors import ConversionError
from . import beside, mets
from .reference import Reference, Style, mentions
from .xml_tree import ATTRIBUTE, NAMESPACE_END, local_name, start_tag_end, value_span

_LINK_ATTRIBUTES = {"http://www.w3.org/1999/xlink}href", "http://www.w3.org/TR/xlink}href", "href", "src"}
_XHTML = "http://www.w3.org/1999/xhtml}"
_XML_BASE = "http://www.w3.org/XML/1998/namespace}base"
_SIGNATURE = "http://www.w3.org/2000/09/xmldsig#}Signature"
_SCHEMA_INSTANCE_PREFIX = "http://www.w3.org/2001/XMLSchema-instance}"

#: What XPaths select: an element's number in document order, with an attribute's name or `_TEXT`.
_Selection = set[tuple[int, str]]
_TEXT = ""


def in_xml(text: bytes, syntax: str, paths: Sequence[str], namespaces: Mapping[str, str]) -> list[Reference]:
    """The references in a document, in UTF-8. `paths` are XPaths that select further ones."""
    try:
        scanner = _XmlScanner(text, _select(text, paths, namespaces))
        scanner.parser.Parse(text, True)
    except expat.ExpatError as error:
        if syntax != "xml":  # then a package depends on it
            raise ConversionError(f"it is not well-formed XML: {error}") from None
        return mentions(text.decode(), "the file is not well-formed XML")
    references = scanner.references
    if scanner.has_mets_links:
        references = list(mets.Mets(text, syntax).described(references))
    if scanner.is_signed:
        return [reference._replace(fixed="the file is signed") for reference in references]
    return references


def _select(text: bytes, paths: Sequence[str], namespaces: Mapping[str, str]) -> _Selection:
    if not paths:
        return set()
    from lxml import etree

    parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, no_network=True, huge_tree=True)
    try:
        root = etree.fromstring(text, parser)
    except etree.XMLSyntaxError as error:
        raise expat.ExpatError(error.msg) from None
    numbers = {element: number for number, element in enumerate(root.iter("{*}*"))}
    selection = set()
    for path in paths:
        nodes = root.getroottree().xpath(path, namespaces=dict(namespaces))
        if not isinstance(nodes, list):  # a string, number or boolean has no place in the document
            continue
        for node in nodes:
            is_attribute_or_text = hasattr(node, "is_attribute")
            element = node.getparent() if is_attribute_or_text else node
            if element in numbers:
                attribute = getattr(node, "attrname", None) or _TEXT
                selection.add((numbers[element], attribute.lstrip("{")))
    return selection


@dataclass(kw_only=True)
class _Element:
    """An element whose end has not been read yet."""

    name: str
    #: In document order.
    number: int
    attributes: dict[str, str]
    #: The offset of its start tag.
    start: int
    #: Its `xml:base`, after those of its ancestors.
    base: str
    text: list[str] = field(default_factory=list)
    #: Outside METS: the references in its own attributes and in its children's, by their index.
    links: list[int] = field(default_factory=list)
    links_of_children: list[int] = field(default_factory=list)
    #: The names of those of its children that may say something about a file.
    telling_children: list[str] = field(default_factory=list)


class _XmlScanner:
    """Expat's handlers, which collect `references` while `parser` reads `text`."""

    def __init__(self, text: bytes, selection: _Selection) -> None:
        self.text = text
        self.selection = selection
        self.references: list[Reference] = []
        self.is_signed = False
        self.has_mets_links = False
        self.element_count = 0
        self.open_elements: list[_Element] = []
        self.parser = expat.ParserCreate("utf-8", NAMESPACE_END)
        self.parser.specified_attributes = True  # a default from the DTD has no place in the tag
        self.parser.StartElementHandler = self._on_start
        self.parser.EndElementHandler = self._on_end
        self.parser.CharacterDataHandler = self._on_text
        self.parser.ProcessingInstructionHandler = self._on_instruction
        self.parser.DefaultHandler = self._on_other  # also keeps entities unexpanded

    def _on_start(self, name: str, attributes: dict[str, str]) -> None:
        inherited_base = self.open_elements[-1].base if self.open_elements else ""
        element = _Element(
            name=name,
            number=self.element_count,
            attributes=attributes,
            start=self.parser.CurrentByteIndex,
            base=inherited_base + attributes.get(_XML_BASE, ""),
        )
        self.element_count += 1
        self.is_signed |= name == _SIGNATURE
        is_mets = name.startswith(mets.NAMESPACE)
        for attribute, value in attributes.items():
            if is_mets and (attribute in _LINK_ATTRIBUTES or attribute == "LOCREF"):
                self.has_mets_links = True
                self._add_attribute(element, attribute, "path")
            elif (
                is_selected := (element.number, attribute) in self.selection
            ) or attribute in _LINK_ATTRIBUTES:
                element.links.append(len(self.references))
                self._add_attribute(element, attribute, "path" if is_selected else "url")
            elif attribute == "style" or attribute.startswith(_SCHEMA_INSTANCE_PREFIX):
                self.references += mentions(value, f"it stands in the attribute {local_name(attribute)}")
        self.open_elements.append(element)

    def _on_text(self, data: str) -> None:
        self.open_elements[-1].text.append(data)

    def _on_end(self, name: str) -> None:
        element = self.open_elements.pop()
        local = local_name(name)
        if local == "fileName" and self._in_alto_source_image():
            self._add_content(element, "name")
        elif (element.number, _TEXT) in self.selection:
            self._add_content(element, "path")
        elif local in ("style", "script"):
            self.references += mentions("".join(element.text), f"it stands in a {local} element")
        self._note_what_stands_beside(element)

    def _note_what_stands_beside(self, element: _Element) -> None:
        if element.links:
            attributes = [
                (local_name(name), value, value_span(self.text, element.start, position))
                for position, (name, value) in enumerate(element.attributes.items())
            ]
            for index in element.links:
                reference = beside.with_attributes(self.references[index], attributes)
                self.references[index] = beside.with_neighbours(reference, element.telling_children)
        if len(element.links_of_children) == 1 and not element.name.startswith(
            _XHTML
        ):  # a record of one file
            (index,) = element.links_of_children
            names = (*map(local_name, element.attributes), *element.telling_children)
            self.references[index] = beside.with_neighbours(self.references[index], names)
        if self.open_elements:
            parent = self.open_elements[-1]
            parent.links_of_children += element.links
            if beside.is_telling(local_name(element.name)):
                parent.telling_children.append(local_name(element.name))

    def _on_instruction(self, target: str, data: str) -> None:
        """Such as `<?xml-stylesheet href="…"?>`."""
        start = self.parser.CurrentByteIndex
        end = self.text.index(b"?>", start)
        for match in ATTRIBUTE.finditer(self.text, start, end):
            if match[1] == b"href":
                value_group = match.lastindex or 0
                self.references.append(
                    Reference(html.unescape(match[value_group].decode()), match.span(value_group))
                )

    def _on_other(self, data: str) -> None:
        """A quoted string outside the root element is part of the document type, and may name a file."""
        if not self.open_elements and data[:1] in "\"'":
            self.references += mentions(data, "it stands in the document type")

    def _in_alto_source_image(self) -> bool:
        return bool(self.open_elements) and self.open_elements[-1].name.endswith("sourceImageInformation")

    def _add_attribute(self, element: _Element, attribute: str, style: Style) -> None:
        """An attribute's value is a reference."""
        reference = Reference(
            value=element.attributes[attribute],
            span=value_span(self.text, element.start, list(element.attributes).index(attribute)),
            fixed="it is under xml:base" if element.base else "",
            style=style,
            base=element.base,
        )
        self.references.append(reference)

    def _add_content(self, element: _Element, style: Style) -> None:
        """The text of the element that has just ended is a reference, but for white space around it."""
        content_start = start_tag_end(self.text, element.start)
        content_end = self.parser.CurrentByteIndex
        content = self.text[content_start:content_end]
        start = content_end - len(content.lstrip())
        end = content_start + len(content.rstrip())
        fixed = "it holds markup" if b"<" in self.text[start:end] else ""
        value = "".join(element.text).strip()
        self.references.append(Reference(value, (start, end), fixed=fixed, style=style))

"""An XML document as a tree whose elements know where they stand, so that it can be edited in place."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from .reference import Span

#: Names are "namespace}local": lxml's spelling without its first brace.
NAMESPACE_END = "}"
START_TAG = re.compile(rb"""<(?:[^"'>]++|"[^"]*+"|'[^']*+')*+>""")
#: A name, and a value in either quotes.
ATTRIBUTE = re.compile(rb"""([^\s=<]++)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_PREFIX = re.compile(rb"<([^\s/>:]+:)?")


def local_name(name: str) -> str:
    """A name without its namespace."""
    return name.rpartition(NAMESPACE_END)[2]


def start_tag_end(text: bytes, start: int) -> int:
    """For the tag that starts at this offset."""
    start_tag = START_TAG.match(text, start)
    assert start_tag
    return start_tag.end()


def value_span(text: bytes, start: int, position: int) -> Span:
    """Of a tag's attribute, by its position in expat's list, which has no declarations of namespaces."""
    matches = ATTRIBUTE.finditer(text, start, start_tag_end(text, start))
    written = [match for match in matches if match[1].partition(b":")[0] != b"xmlns"]
    return written[position].span(written[position].lastindex or 0)


@dataclass(eq=False, slots=True)
class Node:
    """An element of `text`, which is in UTF-8."""

    text: bytes = field(repr=False)
    namespace: str
    name: str
    attributes: dict[str, str]
    parent: "Node | None" = field(repr=False)
    #: The offsets of its start tag, of its end tag, and of what follows that.
    start: int
    content_end: int = 0
    end: int = 0
    children: "list[Node]" = field(default_factory=list)

    def descendants(self) -> "Iterator[Node]":
        """It and all below it, in document order."""
        waiting = [self]
        while waiting:
            node = waiting.pop()
            yield node
            waiting += reversed(node.children)

    def ancestors(self) -> "Iterator[Node]":
        """The nearest first."""
        node = self.parent
        while node:
            yield node
            node = node.parent

    def child_text(self, name: str) -> str:
        """The content of the first child of this name, or ""."""
        return next((child.content for child in self.children if child.name == name), "")

    def span_of(self, attribute: str) -> Span:
        """Where an attribute's value stands."""
        return value_span(self.text, self.start, list(self.attributes).index(attribute))

    @property
    def content_span(self) -> Span:
        """What stands between its tags, but for white space around it."""
        start = start_tag_end(self.text, self.start)
        content = self.text[start : self.content_end]
        start += len(content) - len(content.lstrip())
        return start, start + len(content.strip())

    @property
    def content(self) -> str:
        """As it is written."""
        start, end = self.content_span
        return self.text[start:end].decode()

    @property
    def prefix(self) -> str:
        """Such as "mets:", or ""."""
        match = _PREFIX.match(self.text, self.start)
        return (match[1] or b"").decode() if match else ""

    @property
    def indent(self) -> str:
        """The white space before it, for a new sibling."""
        before = self.text[max(0, self.start - 80) : self.start]
        return before[len(before.rstrip()) :].decode()


def parse(text: bytes) -> Node:
    """The root element. Raises `expat.ExpatError` unless the document is well-formed."""
    parser = expat.ParserCreate("utf-8", NAMESPACE_END)
    parser.specified_attributes = True  # a default from the DTD has no place in the tag
    parser.DefaultHandler = lambda _: None  # keeps entities unexpanded
    document = Node(text, "", "", {}, None, 0)
    open_nodes = [document]

    def on_start(name: str, attributes: dict[str, str]) -> None:
        namespace, _, local = name.rpartition(NAMESPACE_END)
        parent = open_nodes[-1]
        node = Node(
            text,
            namespace,
            local,
            attributes,
            None if parent is document else parent,
            parser.CurrentByteIndex,
        )
        parent.children.append(node)
        open_nodes.append(node)

    def on_end(_: str) -> None:
        node = open_nodes.pop()
        node.content_end = node.end = start_tag_end(text, node.start)
        if not text.endswith(b"/>", 0, node.end):
            node.content_end = parser.CurrentByteIndex
            node.end = text.index(b">", node.content_end) + 1

    parser.StartElementHandler = on_start
    parser.EndElementHandler = on_end
    parser.Parse(text, True)
    return document.children[0]

"""Every node of an XML document, in order."""

import functools
import re
from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple

from lxml import etree

WHITE_SPACE = " \t\r\n"  # XML's own: a no-break space is text
_SPACE = "{http://www.w3.org/XML/1998/namespace}space"
_PREFIXED_NAME = re.compile(r"([\w.-]+):([\w.-]+)")


class Role(StrEnum):
    """What a node is, in the words of a message."""

    START = "element"
    END = "end of element"
    EMPTY = "empty element"
    ATTRIBUTE = "attribute"
    TEXT = "text"
    COMMENT = "comment"
    INSTRUCTION = "processing instruction"
    ENTITY = "unparsed entity"


class Node(NamedTuple):
    """Names have their namespace, never its prefix. An attribute is named `element/@attribute`."""

    role: Role
    name: str = ""
    value: str = ""

    def __str__(self) -> str:
        return " ".join(filter(None, (self.role.value, local(self.name), self.value and repr(self.value))))


def local(name: str) -> str:
    """A node's name without its namespaces."""
    return re.sub(r"\{[^}]*\}", "", name)


#: Most nodes are tags, and few of those differ, so equal ones are made and held once.
_tag = functools.lru_cache(maxsize=4096)(Node)


def nodes_of(tree: etree._ElementTree) -> Iterator[Node]:
    """Attributes come sorted, since XML gives them no order. Indentation is left out."""
    if dtd := tree.docinfo.internalDTD:
        for entity in dtd.iterentities():
            if entity.system_url and entity.content and _is_notation(entity):
                yield Node(Role.ENTITY, entity.name, entity.system_url)
    with_running_text = {element.tag for element in tree.iter(etree.Element) if _has_words(element)}
    # For each open element: whether it asks that white space is preserved, and whether that is text there.
    preserving = [False]
    blank_is_text = [False]
    for event, element in etree.iterwalk(tree, events=("start", "end", "comment", "pi")):
        if event == "start":
            space = element.get(_SPACE)
            preserving.append(space == "preserve" if space else preserving[-1])
            blank_is_text.append(preserving[-1] or not len(element) or element.tag in with_running_text)
            yield from _opening(element)
            text = element.text and _resolved(element.text, element)
        else:
            if event == "end":
                preserving.pop()
                blank_is_text.pop()
            yield _closing(event, element)
            text = element.tail
        if text and (blank_is_text[-1] or "\n" not in text):
            yield Node(Role.TEXT, "", text)


def _is_notation(entity: etree._Element) -> bool:
    """libxml2 keeps an unparsed entity's notation where it keeps a parsed one's text."""
    return "<" not in entity.content and len(entity.content.split()) == 1


def _has_words(element: etree._Element) -> bool:
    """Whether there is text beside its children, so that a line break between two of them is a space."""
    if not len(element):
        return False
    if element.text and element.text.strip(WHITE_SPACE):
        return True
    return any(child.tail and child.tail.strip(WHITE_SPACE) for child in element)


def _resolved(value: str, element: etree._Element) -> str:
    """A value such as the `dcterms:W3CDTF` of an `xsi:type` means what its prefix stands for."""
    name = _PREFIXED_NAME.fullmatch(value) if ":" in value else None
    namespace = name and element.nsmap.get(name[1])
    return f"{{{namespace}}}{name[2]}" if name and namespace else value


def _opening(element: etree._Element) -> Iterator[Node]:
    tag, attributes = element.tag, element.items()
    yield _tag(Role.START, tag)
    for name, value in sorted(attributes):
        yield Node(Role.ATTRIBUTE, f"{tag}/@{name}", _resolved(value, element))
    if not (attributes or element.text or len(element)):
        yield Node(Role.EMPTY, tag)  # such as <withdrawn/>, which says all by being there


def _closing(event: str, element: etree._Element) -> Node:
    if event == "end":
        return _tag(Role.END, element.tag)
    if event == "comment":
        return Node(Role.COMMENT, "", element.text or "")
    return Node(Role.INSTRUCTION, element.target, element.text or "")

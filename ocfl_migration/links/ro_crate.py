"""The metadata file of an RO-Crate: JSON-LD, in which a file's entity has the file's path as its id."""

import codecs
import itertools
import json
import posixpath
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import unquote

from .checksums import algorithm_called
from .reference import CREATED, FILE_NAME, MEDIA_TYPE, MIMETYPE, PRONOM_URL, SIZE, Edit, Reference, Span

_TOKEN = re.compile(rb""""(?:[^"\\]++|\\.)*+"|[{}\[\]]|[^\s,:{}\[\]"]+""")
_FACTS = {"contentSize": SIZE, "dateModified": CREATED}
_FORMAT_KEYS = ("encodingFormat", "fileFormat")
#: These would go on speaking of the old file.
_OF_THE_OLD_FILE = ("conformsTo", "contentUrl")


@dataclass
class _Value:
    """A JSON value and where it stands. Python's parser tells no positions."""

    start: int
    end: int
    parent: "_Value | None"
    #: The key that it, or the array that it is in, stands under.
    key: str
    #: Set for an object.
    members: "dict[str, _Value] | None" = None
    #: What an array or an object holds.
    children: "list[_Value]" = field(default_factory=list)

    def leaves(self) -> "Iterator[_Value]":
        """The strings and numbers in it, or itself if it is one."""
        if not self.children:
            yield self
        for child in self.children:
            yield from child.leaves()


def _objects(text: bytes) -> list[_Value]:
    """Every object of a document. Raises `ValueError` if it is not JSON."""
    json.loads(text)
    objects = []
    current: _Value | None = None
    key = None
    for token in _TOKEN.finditer(text, len(codecs.BOM_UTF8) if text.startswith(codecs.BOM_UTF8) else 0):
        if current and token[0] in (b"}", b"]"):
            current.end = token.end()
            current = current.parent
        elif current and current.members is not None and key is None:
            key = json.loads(token[0])
        else:
            value = _Value(*token.span(), current, key or (current.key if current else ""))
            if current:
                current.children.append(value)
            if current and current.members is not None:
                current.members[value.key] = value
            key = None
            if token[0] == b"{":
                value.members = {}
                objects.append(value)
            if token[0] in (b"{", b"["):
                current = value
    return objects


def _parsed(text: bytes, value: _Value) -> Any:
    return json.loads(text[value.start : value.end])


def _with_ids(text: bytes) -> Iterator[tuple[_Value, _Value]]:
    """Each entity, and each reference to one, with its id."""
    for node in _objects(text):
        identifier = (node.members or {}).get("@id")
        if identifier and node.key not in _FORMAT_KEYS and text.startswith(b'"', identifier.start):
            yield node, identifier


def in_ro_crate(text: bytes) -> list[Reference]:
    """One for each id. Spans take in whole JSON values, with their quotes."""
    try:
        nodes = list(_with_ids(text))
    except ValueError:  # the search for names still covers it
        return []
    fixed = "the crate has a @base" if re.search(rb'"@base"\s*:\s*"', text) else ""
    references = []
    for node, identifier in nodes:
        value = _parsed(text, identifier)
        is_entity = node.key == "@graph"
        reference = Reference(
            value,
            (identifier.start, identifier.end),
            fixed=fixed,
            style="id",
            stated=tuple(_stated(text, node, value)),
            is_listed=not fixed and "#" not in value and (is_entity or node.key == "hasPart"),
        )
        if keys := [key for key in _OF_THE_OLD_FILE if key in (node.members or {})]:
            reference = reference._replace(needs_same_format=f"its entity has a {keys[0]}")
        if any(not label for label, _ in reference.stated):
            reference = reference._replace(
                needs_same_format="its entity states a format that we cannot renew"
            )
        references.append(reference)
    return references


def _stated(text: bytes, node: _Value, identifier: str) -> Iterator[tuple[str, Span]]:
    for key, value in (node.members or {}).items():
        if key in _FORMAT_KEYS:  # a media type, a link to PRONOM, or a list of both
            yield from (
                (_format_label(_parsed(text, leaf)), (leaf.start, leaf.end)) for leaf in value.leaves()
            )
        label = _FACTS.get(key) or algorithm_called(key)
        if key == "name" and _parsed(text, value) == posixpath.basename(unquote(identifier)):
            label = FILE_NAME
        if label:
            yield label, (value.start, value.end)


def _format_label(value: Any) -> str:
    if "nationalarchives.gov.uk/pronom/" in str(value).lower():
        return PRONOM_URL
    return MIMETYPE if MEDIA_TYPE.match(str(value)) else ""


def json_value(value: str, old: bytes) -> str:
    """A number stays a number."""
    return value if old.isdigit() else json.dumps(value, ensure_ascii=False)


def new_entities(text: bytes, additions: Sequence[Edit]) -> Iterator[tuple[Span, str]]:
    """A File entity after its model, and its id in each `hasPart` that has the model's."""
    nodes = {(identifier.start, identifier.end): node for node, identifier in _with_ids(text)}
    made_an_array = set()
    closings = []
    for model, identifier, facts in additions:
        assert model.span
        node = nodes[model.span]
        new = {"@id": identifier}
        if node.key == "@graph":
            new |= {"@type": "File", "name": facts[FILE_NAME]}
            new |= {"encodingFormat": facts[MIMETYPE], "contentSize": facts[SIZE]}
        is_in_an_array = node.parent and node.parent.members is None
        if not is_in_an_array and node.start not in made_an_array:
            made_an_array.add(node.start)
            yield (node.start, node.start), "["
            closings.append(((node.end, node.end), "]"))
        before = text[max(0, node.start - 80) : node.start]
        indent = before[len(before.rstrip()) :].decode()
        yield (node.end, node.end), f",{indent}{json.dumps(new, ensure_ascii=False)}"
    yield from closings


def without_entities(text: bytes, identifiers: Sequence[Span]) -> Iterator[tuple[Span, str]]:
    """What to replace so that the entities and members of `hasPart` with these ids go, with their commas."""
    nodes = {(identifier.start, identifier.end): node for node, identifier in _with_ids(text)}
    going = {nodes[span].start for span in identifiers}
    arrays: dict[int, _Value] = {}
    for node in map(nodes.__getitem__, identifiers):
        if node.parent and node.parent.members is None:
            arrays[node.parent.start] = node.parent
        else:
            yield (node.start, node.end), "[]"
    for array in arrays.values():
        members = array.children
        first_kept = next((number for number, each in enumerate(members) if each.start not in going), None)
        if first_kept is None:
            yield (array.start, array.end), "[]"
            continue
        if first_kept:
            yield (members[0].start, members[first_kept].start), ""
        for before, member in itertools.pairwise(members[first_kept:]):
            if member.start in going:
                yield (before.end, member.end), ""

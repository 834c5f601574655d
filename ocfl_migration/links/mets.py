"""What METS 1 and 2 say about the files that they refer to."""

import posixpath
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from urllib.parse import unquote

from ..lazy import lazy
from . import techmd
from .checksums import algorithm_called
from .reference import CREATED, FILE_NAME, MIMETYPE, SIZE, Reference, Span
from .techmd import Description
from .xml_tree import Node, local_name, parse

NAMESPACE = "http://www.loc.gov/METS"
#: The syntaxes of METS files that list every file of their package.
E_ARK, AIP = "e-ark-mets", "aip-mets"

_E_ARK_PROFILE = re.compile("(?i)earkcsip|earksip|earkdip|eark-project|dilcis")
_ATTRIBUTES = {"SIZE": SIZE, "MIMETYPE": MIMETYPE, "CREATED": CREATED}
_SECTION_GROUPS = ("amdSec", "mdGrp")


class Mets:
    """One document. `syntax` is `E_ARK` or `AIP` where its place in a package says so."""

    def __init__(self, text: bytes, syntax: str) -> None:
        self.root = parse(text)
        self.nodes = [node for node in self.root.descendants() if node.namespace.startswith(NAMESPACE)]
        has_e_ark_profile = _E_ARK_PROFILE.search(self.root.attributes.get("PROFILE", ""))
        #: `E_ARK`, `AIP`, or "" for METS that need not list every file.
        self.convention = syntax if syntax in (E_ARK, AIP) else E_ARK if has_e_ark_profile else ""

    @lazy
    def by_id(self) -> dict[str, Node]:
        """Its elements that have an ID."""
        return {node.attributes["ID"]: node for node in self.nodes if "ID" in node.attributes}

    @lazy
    def locations(self) -> dict[Span, tuple[Node, str]]:
        """The element and the attribute of each reference to a file, by the span of its value."""
        return {
            node.span_of(attribute): (node, attribute)
            for node in self.nodes
            for attribute in node.attributes
            if local_name(attribute) in ("href", "LOCREF")
        }

    @lazy
    def pointers(self) -> dict[str, list[Node]]:
        """The `fptr` and `area` elements, by the ID of their file."""
        pointers: dict[str, list[Node]] = {}
        for node in self.nodes:
            if "FILEID" in node.attributes:
                pointers.setdefault(node.attributes["FILEID"], []).append(node)
        return pointers

    def pointers_to(self, entry: Node) -> list[Node]:
        """Where a file stands in the structural maps."""
        return self.pointers.get(entry.attributes["ID"], []) if "ID" in entry.attributes else []

    @lazy
    def _bare_items(self) -> dict[tuple[str, ...], Node]:
        items = (node for node in self.nodes if node.name == "div" and node.attributes.get("TYPE") == "Item")
        return {_labels(item): item for item in items if not item.children}

    def bare_twin(self, item: Node) -> Node | None:
        """The same item in Archivematica's "Normative Directory Structure", which has files by name alone."""
        return self._bare_items.get(_labels(item))

    def _pointed_to_by(self, node: Node) -> Iterator[Node]:
        for identifier in (node.attributes.get("ADMID") or node.attributes.get("MDID", "")).split():
            if section := self.by_id.get(identifier):
                yield from section.children if section.name in _SECTION_GROUPS else [section]

    def sections_of(self, entry: Node) -> list[Node]:
        """The sections that an entry or its groups point to, and the technical ones of its divisions."""
        groups = (group for group in entry.ancestors() if group.name == "fileGrp")
        sections = [section for node in (entry, *groups) for section in self._pointed_to_by(node)]
        for pointer in self.pointers_to(entry):
            for division in pointer.ancestors():
                sections += filter(_is_technical, self._pointed_to_by(division))
        return list(dict.fromkeys(sections))

    @lazy
    def _users(self) -> Counter[Node]:
        """How many entries each section is for."""
        entries = (node for node in self.nodes if node.name == "file")
        return Counter(section for entry in entries for section in self.sections_of(entry))

    @lazy
    def _has_loose_technical_section(self) -> bool:
        return any(_is_technical(node) and not self._users[node] for node in self.nodes)

    def described(self, references: Sequence[Reference]) -> Iterator[Reference]:
        """The same references, each with what its entry states."""
        for reference in references:
            location = self.locations.get(reference.span) if reference.span else None
            yield self._described(reference, location[0]) if location else reference

    def _described(self, reference: Reference, location: Node) -> Reference:
        # An FLocat is described by the file element around it; others, such as mdRef, by themselves.
        is_a_file = location.name == "FLocat"
        entry = location.parent if is_a_file and location.parent else location
        description = _own_statements(entry)
        if is_a_file:
            self._read_sections(entry, description)
            self._read_structure(entry, posixpath.basename(unquote(reference.value)), description)
            _note_special_entries(entry, description)
        is_listed = bool(self.convention) and location.name in ("FLocat", "mdRef")
        return reference._replace(
            stated=tuple(description.stated),
            claimed=tuple(description.claimed),
            needs_same_bytes=description.needs_same_bytes,
            needs_same_format=description.needs_same_format,
            is_listed=is_listed,
            cannot_add="it is listed as metadata, not as a file" if is_listed and not is_a_file else "",
        )

    def _read_structure(self, entry: Node, file_name: str, description: Description) -> None:
        for pointer in self.pointers_to(entry):
            if pointer.attributes.get("BETYPE") == "BYTE" or pointer.attributes.get("EXTTYPE") == "BYTE":
                description.needs_same_bytes = "its METS points to bytes within it"
            item = pointer.parent
            if item and item.attributes.get("LABEL") in (file_name, file_name.replace("+", " ")):
                items = filter(None, (item, self.bare_twin(item)))
                description.stated += [(FILE_NAME, each.span_of("LABEL")) for each in items]

    def _read_sections(self, entry: Node, description: Description) -> None:
        sections = self.sections_of(entry)
        if self._has_loose_technical_section and not any(map(_is_technical, sections)):
            description.needs_same_format = "its METS has technical metadata, and does not say of which file"
        standard: list[Node] = []
        for section in sections:
            use = section.attributes.get("USE", "").lower()
            if section.name == "sourceMD" or use == "source":  # of what the file was made from
                continue
            is_technical = _is_technical(section)
            outside = next((child for child in section.children if child.name == "mdRef"), None)
            nodes = list(techmd.describing_nodes(section))
            if outside and (is_technical or outside.attributes.get("MDTYPE") in ("PREMIS", "PREMIS:OBJECT")):
                description.needs_same_bytes = "its technical metadata lies in another file"
            elif nodes and self._users[section] > 1:
                description.needs_same_bytes = "it shares its technical metadata with other files"
            elif nodes:
                standard += nodes
            elif is_technical:
                techmd.read_other(section, description)
        techmd.read_standard(standard, description)


def _is_technical(section: Node) -> bool:
    is_of_mets_2 = section.name == "md" and section.attributes.get("USE", "").lower().startswith("tech")
    return section.name == "techMD" or is_of_mets_2


def _labels(division: Node) -> tuple[str, ...]:
    """Its path in its structural map, from the inside out."""
    divisions = (node for node in (division, *division.ancestors()) if node.name == "div")
    return tuple(node.attributes.get("LABEL", "") for node in divisions)


def _own_statements(entry: Node) -> Description:
    attributes = entry.attributes
    description = Description()
    description.stated += [
        (label, entry.span_of(name)) for name, label in _ATTRIBUTES.items() if name in attributes
    ]
    if "CHECKSUM" in attributes:
        checksum_type = attributes.get("CHECKSUMTYPE", "")
        if algorithm := algorithm_called(checksum_type):
            description.stated.append((algorithm, entry.span_of("CHECKSUM")))
            description.claimed.append((algorithm, attributes["CHECKSUM"].strip().lower().zfill(8)))
        else:
            description.needs_same_bytes = f"its METS checksum is of the unknown type {checksum_type!r}"
    return description


def _note_special_entries(entry: Node, description: Description) -> None:
    uses = (node.attributes.get("USE", "").lower() for node in (entry, *entry.ancestors()))
    copies = sum(child.name in ("FLocat", "FContent") for child in entry.children)
    if "original" in uses:
        description.needs_same_bytes = 'its METS entry has USE="original"'
    elif description.stated and copies > 1:
        description.needs_same_bytes = "its METS entry describes several copies"
    elif any(child.name in ("file", "stream") for child in entry.children):
        description.needs_same_bytes = "its METS entry describes its parts"

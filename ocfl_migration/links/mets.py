"""What METS 1 and 2 say about the files that they refer to."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from ..lazy import lazy
from . import techmd
from .checksums import algorithm_called
from .reference import CREATED, MIMETYPE, SIZE, Reference, Span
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

    def sections_of(self, entry: Node) -> list[Node]:
        """The metadata sections that an entry, or a group that it is in, points to."""
        sections: list[Node] = []
        for node in (entry, *(group for group in entry.ancestors() if group.name == "fileGrp")):
            for identifier in (node.attributes.get("ADMID") or node.attributes.get("MDID", "")).split():
                if section := self.by_id.get(identifier):
                    sections += section.children if section.name in _SECTION_GROUPS else [section]
        return list(dict.fromkeys(sections))

    @lazy
    def _users(self) -> Counter[Node]:
        """How many entries point to each section."""
        return Counter(
            section for node in self.nodes if node.name == "file" for section in self.sections_of(node)
        )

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

    def _read_sections(self, entry: Node, description: Description) -> None:
        standard: list[Node] = []
        for section in self.sections_of(entry):
            use = section.attributes.get("USE", "").lower()
            if section.name == "sourceMD" or use == "source":  # of what the file was made from
                continue
            is_technical = section.name == "techMD" or use.startswith("tech")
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

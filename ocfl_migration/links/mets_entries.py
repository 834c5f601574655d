"""Adding and removing entries in METS files that list every file: E-ARK packages, Archivematica's AIPs."""

import uuid
from collections.abc import Iterator, Mapping, Sequence

from ..errors import ConversionError
from .checksums import algorithm_called
from .mets import AIP, Mets
from .reference import CREATED, FILE_NAME, FORMAT_NAME, FORMAT_VERSION, MIMETYPE, PRONOM, SIZE, Edit, Span
from .rewrite import escaped
from .xml_tree import ATTRIBUTE, NAMESPACE_END, Node, start_tag_end

#: Some text, and the empty span where it goes.
Insertion = tuple[Span, str]

_PREMIS_3 = "http://www.loc.gov/premis/v3"
#: The version and the schema for each namespace. Archivematica's reader goes by them.
_PREMIS_SCHEMAS = {
    _PREMIS_3: ("3.0", "http://www.loc.gov/standards/premis/v3/premis.xsd"),
    "info:lc/xmlns/premis-v2": ("2.2", "http://www.loc.gov/standards/premis/v2/premis-v2-2.xsd"),
}
_SCHEMA_INSTANCE = "http://www.w3.org/2001/XMLSchema-instance"
_XLINK = "http://www.w3.org/1999/xlink"
#: The attributes of METS that hold the IDs of other elements.
_POINTERS = (
    "FILEID", "ADMID", "DMDID", "MDID", "STRUCTID", "TRANSFORMBEHAVIOR",
    f"{_XLINK}{NAMESPACE_END}from", f"{_XLINK}{NAMESPACE_END}to",
)  # fmt: skip


def _element(name: str, attributes: Mapping[str, str], *content: str) -> str:
    """`content` is markup."""
    start = name + "".join(f' {key}="{escaped(value)}"' for key, value in attributes.items())
    return f"<{start}>{''.join(content)}</{name}>" if content else f"<{start}/>"


def _after(node: Node, markup: str) -> Insertion:
    return (node.end, node.end), node.indent + markup


def new_entries(text: bytes, syntax: str, additions: Sequence[Edit]) -> Iterator[Insertion]:
    """An entry for each new file, made after that of the file that it came from."""
    mets = Mets(text, syntax)
    writer = _AipWriter(mets) if mets.convention == AIP else _EArkWriter(mets)
    for addition in {addition.value: addition for addition in additions}.values():
        assert addition.reference.span
        location, attribute = mets.locations[addition.reference.span]
        assert location.parent
        yield from writer.add(
            location.parent, writer.location(location, attribute, addition.value), addition.facts
        )
    yield from writer.finish()


def entry_spans(text: bytes, syntax: str, locations: Sequence[Span]) -> list[Span]:
    """All that belongs to the entries with these references. Raises `ConversionError` if more hangs on it."""
    mets = Mets(text, syntax)
    going: set[Node] = set()
    for span in locations:
        going.update(_with_its_own(mets, mets.locations[span][0]))
    for group in {entry.parent for entry in going if entry.name == "file"}:
        if group and going.issuperset(group.children):
            if mets.convention != AIP:
                raise ConversionError("a group of its files would be left empty")
            going.add(group)

    inside = {node for each in going for node in each.descendants()}
    identifiers = {node.attributes["ID"] for node in inside if "ID" in node.attributes}
    for node in mets.nodes:
        named = (word for name in _POINTERS for word in node.attributes.get(name, "").split())
        if node not in inside and (needed := identifiers.intersection(named)):
            raise ConversionError(f"its element {node.name} points to {min(needed)}, which would go")
    return [(node.start - len(node.indent), node.end) for node in going]


def _with_its_own(mets: Mets, location: Node) -> Iterator[Node]:
    """An entry, its pointers, and in an AIP its sections and its items."""
    entry = location.parent
    if location.name != "FLocat" or not entry or len(entry.children) > 1:
        raise ConversionError("its entry describes more than that one file")
    yield entry
    pointers = [node for node in mets.pointers_to(entry) if node.name == "fptr" and not node.children]
    yield from pointers
    if mets.convention != AIP:
        return
    yield from filter(None, map(mets.by_id.get, entry.attributes.get("ADMID", "").split()))
    for item in (pointer.parent for pointer in pointers):
        if item and item.attributes.get("TYPE") == "Item" and len(item.children) == 1:
            yield from filter(None, (item, mets.bare_twin(item)))


class _Writer:
    """What the two conventions share."""

    def __init__(self, mets: Mets) -> None:
        self.mets = mets
        #: Of the root, and so in force everywhere.
        self.prefix = mets.root.prefix
        root_tag = ATTRIBUTE.finditer(
            mets.root.text, mets.root.start, start_tag_end(mets.root.text, mets.root.start)
        )
        #: The prefixes that the root declares, by their namespace.
        self._prefixes = {
            (match[2] or match[3] or b"").decode(): match[1].decode().removeprefix("xmlns:")
            for match in root_tag
            if match[1].startswith(b"xmlns:")
        }

    def element(self, name: str, attributes: Mapping[str, str], *content: str) -> str:
        return _element(self.prefix + name, attributes, *content)

    def whole_file_pointers(self, entry: Node) -> list[Node]:
        return [pointer for pointer in self.mets.pointers_to(entry) if pointer.name == "fptr"]

    def location(self, model: Node, link_attribute: str, value: str) -> str:
        """An FLocat like `model`."""
        attributes = {}
        for name, old_value in model.attributes.items():
            namespace, _, local = name.rpartition(NAMESPACE_END)
            if name != link_attribute and local not in ("LOCTYPE", "OTHERLOCTYPE", "type"):
                continue
            if namespace and namespace not in self._prefixes:
                attributes["xmlns:xlink"] = namespace
            written_name = f"{self._prefixes.get(namespace, 'xlink')}:{local}" if namespace else local
            attributes[written_name] = value if name == link_attribute else old_value
        return self.element("FLocat", attributes)

    def finish(self) -> Iterator[Insertion]:
        yield from ()


class _EArkWriter(_Writer):
    """The new entry stands in its model's group, and states all that the specification asks."""

    def add(self, model: Node, location: str, facts: Mapping[str, str]) -> Iterator[Insertion]:
        identifier = f"ID-{str(uuid.uuid4()).upper()}"
        checksum_type = model.attributes.get("CHECKSUMTYPE", "")
        if algorithm_called(checksum_type) not in facts:
            checksum_type = "SHA-256"
        checksum = facts[algorithm_called(checksum_type)]
        attributes = {
            "ID": identifier,
            "MIMETYPE": facts[MIMETYPE],
            "SIZE": facts[SIZE],
            "CREATED": facts[CREATED],
            "CHECKSUM": checksum.upper() if model.attributes.get("CHECKSUM", "").isupper() else checksum,
            "CHECKSUMTYPE": checksum_type,
        }
        yield _after(model, self.element("file", attributes, location))
        for pointer in self.whole_file_pointers(model):  # most point to the whole group
            yield _after(pointer, self.element("fptr", {"FILEID": identifier}))


class _AipWriter(_Writer):
    """A preservation copy: in the group of that name, with its original's GROUPID, and PREMIS of its own."""

    def __init__(self, mets: Mets) -> None:
        super().__init__(mets)
        self._entries: list[str] = []
        self._sections: list[str] = []

    def add(self, model: Node, location: str, facts: Mapping[str, str]) -> Iterator[Insertion]:
        file_uuid = str(uuid.uuid4())
        attributes = {"ID": f"file-{file_uuid}", "ADMID": f"amdSec_{file_uuid}"}
        if "GROUPID" in model.attributes:
            attributes["GROUPID"] = model.attributes["GROUPID"]
        self._entries.append(self.element("file", attributes, location))

        data = self.element("xmlData", {}, self._premis_object(model, file_uuid, facts))
        wrap = self.element("mdWrap", {"MDTYPE": "PREMIS:OBJECT"}, data)
        technical = self.element("techMD", {"ID": f"techMD_{file_uuid}"}, wrap)
        self._sections.append(self.element("amdSec", {"ID": attributes["ADMID"]}, technical))

        pointer = self.element("fptr", {"FILEID": attributes["ID"]})
        for old_pointer in self.whole_file_pointers(model):
            assert old_pointer.parent
            yield from self._structure(old_pointer, old_pointer.parent, pointer, facts[FILE_NAME])

    def _structure(self, old_pointer: Node, old_item: Node, pointer: str, name: str) -> Iterator[Insertion]:
        if old_item.attributes.get("TYPE") != "Item":
            yield _after(old_pointer, pointer)
            return
        attributes = {"LABEL": name, "TYPE": "Item"}
        yield _after(old_item, self.element("div", attributes, pointer))
        if bare_item := self.mets.bare_twin(old_item):
            yield _after(bare_item, self.element("div", attributes))

    def finish(self) -> Iterator[Insertion]:
        file_section = next(node for node in self.mets.nodes if node.name == "fileSec")
        sections = "".join(section + file_section.indent for section in self._sections)
        yield (file_section.start, file_section.start), sections
        groups = file_section.children
        group = next(
            (each for each in groups if each.attributes.get("USE") == "preservation" and each.children), None
        )
        if group:
            yield from (_after(group.children[-1], entry) for entry in self._entries)
        else:
            yield _after(groups[-1], self.element("fileGrp", {"USE": "preservation"}, *self._entries))

    def _premis_object(self, model: Node, file_uuid: str, facts: Mapping[str, str]) -> str:
        """In the version of PREMIS that describes the model."""

        def premis(name: str, *content: str) -> str:
            return _element(f"premis:{name}", {}, *content)

        def text(name: str, value: str) -> str:
            return premis(name, escaped(value))

        nodes = (node for section in self.mets.sections_of(model) for node in section.descendants())
        source = next((node for node in nodes if node.name == "objectIdentifier"), None)
        namespace = source.namespace if source and source.namespace in _PREMIS_SCHEMAS else _PREMIS_3
        version = [text("formatVersion", facts[FORMAT_VERSION])] if facts[FORMAT_VERSION] else []
        parts = [
            premis(
                "objectIdentifier",
                text("objectIdentifierType", "UUID"),
                text("objectIdentifierValue", file_uuid),
            ),
            premis(
                "objectCharacteristics",
                text("compositionLevel", "0"),
                premis(
                    "fixity", text("messageDigestAlgorithm", "sha256"), text("messageDigest", facts["sha256"])
                ),
                text("size", facts[SIZE]),
                premis(
                    "format",
                    premis("formatDesignation", text("formatName", facts[FORMAT_NAME]), *version),
                    premis(
                        "formatRegistry",
                        text("formatRegistryName", "PRONOM"),
                        text("formatRegistryKey", facts[PRONOM]),
                    ),
                ),
            ),
        ]
        if source:
            related = premis(
                "relatedObjectIdentifier" if namespace == _PREMIS_3 else "relatedObjectIdentification",
                premis("relatedObjectIdentifierType", source.child_text("objectIdentifierType")),
                premis("relatedObjectIdentifierValue", source.child_text("objectIdentifierValue")),
            )
            kind = text("relationshipType", "derivation") + text("relationshipSubType", "has source")
            parts.append(premis("relationship", kind, related))
        declarations = {"xmlns:premis": namespace, "xmlns:xsi": _SCHEMA_INSTANCE, "xsi:type": "premis:file"}
        premis_version, schema = _PREMIS_SCHEMAS[namespace]
        declarations |= {"xsi:schemaLocation": f"{namespace} {schema}", "version": premis_version}
        return _element("premis:object", declarations, *parts)

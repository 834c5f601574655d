"""An OCFL object as an intellectual entity with its representations, and its content as files."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from ...kinds.catalogue import name_of
from ...records.model import IndexEntry, Migration
from ...records.read import Records
from ...records.succession import Succession
from ...results import FileResult
from ..markup import Markup, element
from .identifiers import Ids, identifier, relationship
from .properties import significant_properties
from .replacements import replacements
from .representations import representations
from .vocabularies import term

_ALGORITHMS = {"sha512": "SHA-512", "sha256": "SHA-256"}


def objects(records: Records, succession: Succession, files: Sequence[FileResult]) -> Iterator[Markup]:
    """The `object` elements of one OCFL object. Its records are not among the files."""
    inventory, ids = records.obj.inventory, Ids(records)
    renditions = list(representations(records, succession, files, ids))
    is_represented = relationship("structural", "is represented by", (each.id for each in renditions))
    yield element(
        "object",
        identifier("object", ids.entity),
        is_represented if renditions else None,
        xsi_type="intellectualEntity",
    )
    included_in = defaultdict(list)
    for rendition in renditions:
        yield rendition.markup(ids)
        for file in rendition.files:
            included_in[file].append(rendition.id)

    relationships = _relationships(records, succession, ids)
    last_made_by = {line.path: line for line in succession.graph.lines}
    for path, digest in inventory.digest_of.items():
        if not ids.describes(path):
            continue
        file, names = ids.file(path), inventory.names_of(digest)
        location = element(
            "contentLocation",
            element("contentLocationType", "OCFL content path"),
            element("contentLocationValue", path),
        )
        yield element(
            "object",
            identifier("object", file),
            *(significant_properties(last_made_by[path]) if path in last_made_by else ()),
            _characteristics(inventory.algorithm, digest, records.index.get(path)),
            element("originalName", names[0]) if names else None,
            element("storage", location),
            relationship("structural", "is included in", [ids.entity, *included_in.get(file, ())]),
            *relationships.get(path, ()),
            xsi_type="file",
        )


def _relationships(records: Records, succession: Succession, ids: Ids) -> dict[str, list[Markup]]:
    """Both ends of every migration and of every replacement, by content path."""
    by_path = defaultdict(list)

    def relate(line: Migration, earlier: str, kind: str, backward: str, forward: str) -> None:
        if ids.describes(line.path) and ids.describes(earlier):
            event = [ids.event(line)]
            by_path[line.path].append(relationship(kind, backward, [ids.file(earlier)], event))
            by_path[earlier].append(relationship(kind, forward, [ids.file(line.path)], event))

    for line in succession.graph.lines:
        for source in line.sources:
            relate(line, source, "derivation", "has source", "is source of")
    for replacement in replacements(records.obj.inventory, succession.graph):
        for line, superseded in replacement.pairs:
            relate(line, superseded, "replacement", "supersedes", "is superseded by")
    return by_path


def _characteristics(algorithm: str, digest: str, entry: IndexEntry | None) -> Markup:
    named = element("messageDigestAlgorithm", algorithm)
    if algorithm in _ALGORITHMS:
        named = term("messageDigestAlgorithm", _ALGORITHMS[algorithm])
    fixity = element("fixity", named, element("messageDigest", digest.lower()))
    size = element("size", entry.size) if entry else None
    return element("objectCharacteristics", fixity, size, _format(entry))


def _format(entry: IndexEntry | None) -> Markup:
    if not entry or not entry.pronom:
        return element("format", element("formatDesignation", element("formatName", "unknown")))
    designation = element(
        "formatDesignation",
        element("formatName", entry.name or name_of(entry.pronom)),
        element("formatVersion", entry.version) if entry.version else None,
    )
    registry = element(
        "formatRegistry", element("formatRegistryName", "PRONOM"), element("formatRegistryKey", entry.pronom)
    )
    return element("format", designation, registry)

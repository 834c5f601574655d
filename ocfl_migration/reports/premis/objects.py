"""An OCFL object as an intellectual entity, and its content as files."""

from collections import defaultdict
from collections.abc import Iterator

from ...kinds.catalogue import name_of
from ...records.model import IndexEntry
from ...records.read import Records
from ..markup import Markup, element
from .identifiers import file_id, identifier, migration_id

_ALGORITHMS = {"sha512": "SHA-512", "sha256": "SHA-256"}


def objects(records: Records) -> Iterator[Markup]:
    """The `object` elements of one OCFL object. Its records are not among the files."""
    inventory = records.obj.inventory
    yield element("object", identifier("object", inventory.id), xsi_type="intellectualEntity")
    derivations = _derivations(records)
    is_included = _relationship("structural", "is included in", identifier("relatedObject", inventory.id))
    for path, digest in inventory.digest_of.items():
        if path in records.content_paths:
            continue
        names = inventory.names_of(digest)
        location = element(
            "contentLocation",
            element("contentLocationType", "OCFL content path"),
            element("contentLocationValue", path),
        )
        yield element(
            "object",
            identifier("object", file_id(inventory.id, path)),
            _characteristics(inventory.algorithm, digest, records.index.get(path)),
            element("originalName", names[0]) if names else None,
            element("storage", location),
            is_included,
            *derivations[path],
            xsi_type="file",
        )


def _relationship(relationship_type: str, subtype: str, *related: Markup) -> Markup:
    return element(
        "relationship",
        element("relationshipType", relationship_type),
        element("relationshipSubType", subtype),
        *related,
    )


def _derivations(records: Records) -> dict[str, list[Markup]]:
    """Both ends of every migration, by content path."""
    object_id = records.obj.inventory.id
    by_path = defaultdict(list)
    for number, line in enumerate(records.migrations, 1):
        if line.error:
            continue
        event = identifier("relatedEvent", migration_id(object_id, number))
        output = identifier("relatedObject", file_id(object_id, line.path))
        for path in line.sources:
            source = identifier("relatedObject", file_id(object_id, path))
            by_path[line.path].append(_relationship("derivation", "has source", source, event))
            by_path[path].append(_relationship("derivation", "is source of", output, event))
    return by_path


def _characteristics(algorithm: str, digest: str, entry: IndexEntry | None) -> Markup:
    fixity = element(
        "fixity",
        element("messageDigestAlgorithm", _ALGORITHMS.get(algorithm, algorithm)),
        element("messageDigest", digest.lower()),
    )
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

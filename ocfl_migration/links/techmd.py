"""What PREMIS and MIX state about a file: what of it we can renew, and what we cannot."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from .checksums import algorithm_called
from .reference import (
    CHECKSUM_ORIGINATOR,
    FORMAT_NAME,
    FORMAT_VERSION,
    MEDIA_TYPE,
    MIMETYPE,
    PRONOM,
    SIZE,
    Span,
)
from .xml_tree import Node

#: The two standards use the same names for these.
_RENEWABLE = {
    "size": SIZE,
    "fileSize": SIZE,
    "formatName": FORMAT_NAME,
    "formatVersion": FORMAT_VERSION,
    "formatRegistryKey": PRONOM,
    "messageDigestOriginator": CHECKSUM_ORIGINATOR,
}
#: What these hold is as true of a verified output as of its source.
_LASTING = re.compile(
    "[oO]bjectIdentifier|objectCategory|preservationLevel|compositionLevel|originalName|storage|relationship"
    "|linking.*|messageDigestAlgorithm|formatRegistry(Name|Role)"
    "|image(Width|Height)|ImageCaptureMetadata|SpatialMetrics"
)
_OF_THE_BYTES = re.compile("(?i)size|checksum|digest|md5")
_PUID = re.compile(r"(x-)?fmt/\d+")


@dataclass
class Description:
    """What a METS entry and its sections say about one file, in the terms of `Reference`."""

    stated: list[tuple[str, Span]] = field(default_factory=list)
    claimed: list[tuple[str, str]] = field(default_factory=list)
    needs_same_bytes: str = ""
    needs_same_format: str = ""


def describing_nodes(section: Node) -> Iterator[Node]:
    """The MIX records, and the PREMIS objects of files, in a section of METS."""
    for node in section.descendants():
        is_premis_object = node.name == "object" and any(
            each.name == "objectCharacteristics" for each in node.children
        )
        if is_premis_object or (
            node.name == "mix" and not any(up.name == "object" for up in node.ancestors())
        ):
            yield node


def read_standard(nodes: Sequence[Node], description: Description) -> None:
    """For the PREMIS objects and MIX records that an entry points to."""
    for kind in ("object", "mix"):
        if sum(node.name == kind for node in nodes) > 1:
            description.needs_same_bytes = "its METS entry points to the descriptions of several files"
    for node in nodes:
        _read(node, description)


def read_other(section: Node, description: Description) -> None:
    """For technical metadata of any other vocabulary, which we can only leave as it is."""
    reason = f"its technical metadata {section.attributes.get('ID', '')} is of a kind that we cannot renew"
    description.needs_same_format = reason
    if any(node.name == "binData" or _OF_THE_BYTES.search(node.name) for node in section.descendants()):
        description.needs_same_bytes = reason


def _read(node: Node, description: Description) -> None:
    if _LASTING.fullmatch(node.name):
        return
    if node.name.endswith("Extension") and node.children:  # a tool's own output, such as JHOVE's
        _cannot_renew(node, description)
    elif node.children:
        for child in node.children:
            _read(child, description)
    elif node.content:
        _read_value(node, description)


def _read_value(node: Node, description: Description) -> None:
    label = _RENEWABLE.get(node.name, "")
    if node.name == "messageDigest" and node.parent:
        label = algorithm_called(node.parent.child_text("messageDigestAlgorithm"))
        if label:  # else it may be the checksum of another file, such as a raw scan
            description.claimed.append((label, node.content.lower()))
    elif label == FORMAT_NAME and MEDIA_TYPE.fullmatch(node.content):
        label = MIMETYPE
    elif label == PRONOM and not _PUID.fullmatch(node.content):
        label = ""
    if label:
        description.stated.append((label, node.content_span))
    else:
        _cannot_renew(node, description)


def _cannot_renew(node: Node, description: Description) -> None:
    reason = f"its technical metadata states {node.name}, which we cannot renew"
    description.needs_same_format = reason
    if any(_OF_THE_BYTES.search(each.name) for each in node.descendants()):
        description.needs_same_bytes = reason

"""Photoshop's image resources, which PSD, JPEG, TIFF and PNG files can all hold."""

import struct
from collections.abc import Iterable
from enum import IntEnum
from typing import NamedTuple

PHOTOSHOP_SIGNATURE = b"8BIM"
#: Photoshop's own, and those of programs that write beside it.
_SIGNATURES = (PHOTOSHOP_SIGNATURE, b"MeSa", b"AgHg", b"PHUT", b"DCSR")
_HEAD = struct.Struct(">4sHB")  # the signature, the ID, and the length of the name
_SIZE = struct.Struct(">I")


class ResourceId(IntEnum):
    """The resources that we act on."""

    RESOLUTION_INFO = 1005
    IPTC = 1028
    OLD_THUMBNAIL = 1033
    THUMBNAIL = 1036
    ICC_PROFILE = 1039
    TRANSPARENT_INDEX = 1047
    VERSION_INFO = 1057
    EXIF = 1058
    XMP = 1060
    IPTC_DIGEST = 1061
    PIXEL_ASPECT = 1064


class Resource(NamedTuple):
    """One resource. Few but paths have a name."""

    signature: bytes
    id: int
    name: bytes
    data: bytes


def split_resources(block: bytes) -> tuple[list[Resource], bytes]:
    """The resources, and what follows the last whole one. Names and data are padded to an even length."""
    resources = []
    position = 0
    while block.startswith(_SIGNATURES, position) and position + _HEAD.size <= len(block):
        signature, resource_id, name_length = _HEAD.unpack_from(block, position)
        name_start = position + _HEAD.size
        size_start = name_start + (name_length | 1)  # odd, since the length's own byte counts
        start = size_start + _SIZE.size
        end = start + int.from_bytes(block[size_start:start])
        if end > len(block):
            break
        name = block[name_start : name_start + name_length]
        resources.append(Resource(signature, resource_id, name, block[start:end]))
        position = end + (end - start) % 2
    return resources, block[position:]


def pack_resources(resources: Iterable[Resource]) -> bytes:
    """The reverse of `split_resources`."""
    pieces = []
    for signature, resource_id, name, data in resources:
        pieces += [_HEAD.pack(signature, resource_id, len(name)), name.ljust(len(name) | 1, b"\0")]
        pieces += [_SIZE.pack(len(data)), data, bytes(len(data) % 2)]
    return b"".join(pieces)

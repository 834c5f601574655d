"""Metadata blocks that several image formats embed."""

import io
import struct
from collections.abc import Iterator
from enum import IntEnum

from ..exif import MAIN, Tags, descriptive
from ..frame import CENTIMETRES_PER_INCH, Frame
from ..tiff_tags import ResolutionUnit, Tag
from .directories import read_tags

_UNITS_PER_INCH: dict[float, float] = {
    ResolutionUnit.INCH: 1.0,
    ResolutionUnit.CENTIMETRE: CENTIMETRES_PER_INCH,
}

PHOTOSHOP_SIGNATURE = b"8BIM"
_SMALLEST_RESOURCE = 12  # bytes: the signature, an ID, an empty name and a size
_RESOLUTION_INFO_SIZE = 16
_FIXED_POINT_ONE = 65536


class _Resource(IntEnum):
    """The IDs of Photoshop's image resources."""

    RESOLUTION_INFO = 1005
    IPTC = 1028
    ICC_PROFILE = 1039
    EXIF = 1058
    XMP = 1060


def comment_text(data: bytes) -> str:
    """A comment whose format states no encoding: UTF-8 if it can be, else Latin-1."""
    data = data.rstrip(b"\0")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def apply_tags(frame: Frame, tags: Tags) -> None:
    """Take what a TIFF directory or an Exif block says. What the file said elsewhere wins."""
    if not frame.dpi:
        _apply_resolution(frame, tags)
    if xmp := tags.get((MAIN, Tag.XMP)):
        frame.xmp = frame.xmp or xmp.data
    if iptc := tags.get((MAIN, Tag.IPTC)):
        frame.iptc = frame.iptc or iptc.data
    if icc := tags.get((MAIN, Tag.ICC_PROFILE)):
        frame.icc = frame.icc or icc.data
    frame.tags = descriptive(tags)


def _apply_resolution(frame: Frame, tags: Tags) -> None:
    x = tags.get((MAIN, Tag.X_RESOLUTION))
    y = tags.get((MAIN, Tag.Y_RESOLUTION))
    if x and y and x.count and y.count:
        stated_unit = tags.get((MAIN, Tag.RESOLUTION_UNIT))
        unit = stated_unit.values()[0] if stated_unit else ResolutionUnit.INCH
        frame.set_resolution(x.values()[0], y.values()[0], _UNITS_PER_INCH.get(unit))


def apply_exif(frame: Frame, block: bytes) -> None:
    """Take what an Exif block says, with or without the prefix that it has in a JPEG."""
    stream = io.BytesIO(block.removeprefix(b"Exif\0\0"))
    try:
        apply_tags(frame, read_tags(stream))
    except (struct.error, ValueError, OverflowError):
        frame.extras["exif"] = 1  # unreadable, so it cannot be carried over


def _photoshop_resources(block: bytes) -> Iterator[tuple[int, int, bytes]]:
    """The ID, stated size and data of each. Names and data are padded to an even length."""
    position = 0
    while block.startswith(PHOTOSHOP_SIGNATURE, position) and position + _SMALLEST_RESOURCE <= len(block):
        position += len(PHOTOSHOP_SIGNATURE)
        resource, name_length = struct.unpack_from(">HB", block, position)
        name_size = 1 + name_length  # with the byte that states the length
        position += 2 + name_size + name_size % 2
        (size,) = struct.unpack_from(">I", block, position)
        position += 4
        yield resource, size, block[position : position + size]
        position += size + size % 2


def apply_photoshop(frame: Frame, block: bytes) -> None:
    """Take what Photoshop's image resources say. What the file said elsewhere wins."""
    for resource, size, data in _photoshop_resources(block):
        if resource == _Resource.RESOLUTION_INFO and size >= _RESOLUTION_INFO_SIZE and not frame.dpi:
            x, y = struct.unpack_from(">I4xI", data)
            frame.set_resolution(x, y, 1 / _FIXED_POINT_ONE)
        elif resource == _Resource.EXIF and not frame.tags:
            apply_exif(frame, data)
        elif resource == _Resource.IPTC:
            frame.iptc = frame.iptc or data
        elif resource == _Resource.ICC_PROFILE:
            frame.icc = frame.icc or data
        elif resource == _Resource.XMP:
            frame.xmp = frame.xmp or data

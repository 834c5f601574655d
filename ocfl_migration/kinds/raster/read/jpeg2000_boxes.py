"""The boxes of a JP2 or JPX file, the marker segments of a codestream, and the metadata in both."""

import io
import re
import struct
from collections.abc import Iterator
from typing import NamedTuple

from ..exif import MAIN
from ..frame import METRES_PER_INCH, Frame
from ..parts import Part, label
from ..tiff_tags import GEOTIFF
from .bounds import take
from .directories import Directories
from .metadata import (
    add_comment,
    add_iptc,
    add_resolution,
    add_xmp,
    apply_exif,
    apply_photoshop,
    comment_text,
)
from .remainder import add_trailer, is_padding

CODESTREAM_BOX = b"jp2c"
START_OF_CODESTREAM = b"\xff\x4f"

_BOX_HEADER = struct.Struct(">I4s")
# Sizes with a meaning of their own.
_TO_THE_END = 0
_LONG_SIZE_FOLLOWS = 1
#: Boxes that are opened: the header and the resolutions. Other boxes of boxes are kept whole.
_SUPERBOXES = (b"jp2h", b"res ")
#: The signature, what a reader has to know, and the samples' layout, which the codestream repeats.
_STRUCTURE = (b"jP  ", b"ftyp", b"rreq", b"ihdr", b"bpcc")
_XMP_START = re.compile(rb"\s*(<\?[^>]*>\s*)*<x:xmpmeta")
_RESOLUTION = struct.Struct(">HHHHbb")

# A uuid box starts with a UUID that says what it holds. The first four bytes tell them apart.
_UUID_SIZE = 16
_UUIDS = {
    b"\xbe\x7a\xcf\xcb": add_xmp,
    b"\x33\xc7\xa4\xd2": add_iptc,
    b"\x2c\x4c\x01\x00": apply_photoshop,
    b"JpgT": apply_exif,
    b"\x05\x37\xcd\xab": apply_exif,
}
_GEOTIFF_UUID = b"\xb1\x4b\xf8\xbd"

_START_OF_TILE, _START_OF_DATA, _END_OF_CODESTREAM, _COMMENT = 0xFF90, 0xFF93, 0xFFD9, 0xFF64
#: The parameters of the coding, and its indexes.
_CODING = frozenset({*range(0xFF50, 0xFF64), *range(0xFF70, 0xFF7A), _START_OF_TILE})
_TEXT_COMMENT = b"\0\x01"
_ENCODER_COMMENT = re.compile(rb"Created by OpenJPEG|Kakadu-|Kdu-Layer-Info|Creator: JasPer|Lavc\d|OpenJPH")


class Box(NamedTuple):
    """A part of a JP2 file."""

    name: bytes
    data: bytes


def split_boxes(data: bytes) -> tuple[list[Box], bytes]:
    """The boxes, with the header's in its place; and what follows the last whole one."""
    if data.startswith(START_OF_CODESTREAM):
        return [Box(CODESTREAM_BOX, data)], b""
    boxes = []
    position = 0
    while position + _BOX_HEADER.size <= len(data):
        size, name = _BOX_HEADER.unpack_from(data, position)
        start = position + _BOX_HEADER.size
        if size == _LONG_SIZE_FOLLOWS:
            size = int.from_bytes(data[start : start + 8])
            start += 8
        end = len(data) if size == _TO_THE_END else position + size
        if not start <= end <= len(data) or not any(name):
            break
        if name in _SUPERBOXES:
            inner, rest = split_boxes(data[start:end])
            boxes += [*inner, Box(name, rest)] if rest else inner
        else:
            boxes.append(Box(name, data[start:end]))
        position = end
    return boxes, data[position:]


def apply_boxes(frame: Frame, boxes: list[Box]) -> None:
    """Account for the boxes that the pixels have not used."""
    xml_count = 0
    for name, data in sorted(boxes, key=_precedence):
        part = Part(f"JP2 box {label(name)}", data)
        if name in (b"resc", b"resd") and len(data) == _RESOLUTION.size:  # of capture, and for display
            _apply_resolution(frame, part)
        elif name == b"uuid" and data[:4] in _UUIDS:
            _UUIDS[data[:4]](frame, data[_UUID_SIZE:])
        elif name == b"uuid" and data.startswith(_GEOTIFF_UUID):
            _apply_geotiff(frame, data[_UUID_SIZE:])
        elif name == b"asoc" and b"gml.root-instance" in data:
            frame.parts.append(Part("the GMLJP2 box", data, loss="georeference"))
        elif name == b"xml " and _XMP_START.match(data):
            add_xmp(frame, data)
        elif name == b"xml ":
            xml_count += 1
            add_comment(frame, comment_text(data), f"XML {xml_count}")
        elif name == CODESTREAM_BOX:
            frame.parts.append(Part("a further codestream", data, loss="layers"))
        elif name not in _STRUCTURE and not (name == b"free" and is_padding(data)):
            frame.parts.append(part)


def _precedence(box: Box) -> tuple[bool, ...]:
    """The resolution of capture counts first. GeoTIFF's tags are added to Exif's, and so come last."""
    return box.name != b"resc", box.name != b"resd", box.data.startswith(_GEOTIFF_UUID)


def _apply_geotiff(frame: Frame, tiff: bytes) -> None:
    """The box holds a TIFF file of one pixel, whose GeoTIFF tags are meant for the picture."""
    try:
        directories = Directories(io.BytesIO(tiff))
        tags = directories.page(directories.first_offset).tags
    except (ValueError, OverflowError):
        tags = {}
    stated = {key: field for key, field in tags.items() if key[0] == MAIN and key[1] in GEOTIFF}
    if stated and stated.keys().isdisjoint(frame.tags):
        frame.tags |= stated
        frame.parts.append(Part("the GeoJP2 box", tiff, needless="compared as GeoTIFF's tags"))
    else:
        frame.parts.append(Part("the GeoJP2 box", tiff, loss="georeference"))


def _apply_resolution(frame: Frame, box: Part) -> None:
    y_numerator, y_denominator, x_numerator, x_denominator, y_exponent, x_exponent = _RESOLUTION.unpack(
        box.data
    )
    if x_denominator and y_denominator:
        x_per_metre = x_numerator / x_denominator * 10.0**x_exponent
        y_per_metre = y_numerator / y_denominator * 10.0**y_exponent
        add_resolution(frame, x_per_metre, y_per_metre, METRES_PER_INCH, box)


def marker_segments(codestream: bytes) -> Iterator[tuple[int, bytes]]:
    """Each marker with its data, in the main header and the tiles'. The last has what follows the end."""
    position = len(START_OF_CODESTREAM)
    tile_end = 0
    while (marker := int.from_bytes(take(codestream, position, 2))) != _END_OF_CODESTREAM:
        if marker == _START_OF_DATA:
            if tile_end <= position:  # the last tile need not state its size
                tile_end = codestream.find(_END_OF_CODESTREAM.to_bytes(2), position)
            position = tile_end if tile_end > 0 else len(codestream)
            continue
        if marker >> 8 != 0xFF:
            raise ValueError(f"its codestream has no marker at offset {position}")
        size = int.from_bytes(take(codestream, position + 2, 2))  # it counts its own two bytes
        data = take(codestream, position + 4, size - 2)
        if marker == _START_OF_TILE:
            tile_end = position + int.from_bytes(data[2:6])
        yield marker, data
        position += 2 + size
    yield _END_OF_CODESTREAM, codestream[position + 2 :]


def apply_segments(frame: Frame, segments: list[tuple[int, bytes]]) -> None:
    """Take the codestream's comments, and whatever else is no coding."""
    for marker, data in segments:
        if marker == _COMMENT and _ENCODER_COMMENT.match(data, len(_TEXT_COMMENT)):
            frame.parts.append(Part("JPEG 2000 comment", data, needless="the encoder's note on itself"))
        elif marker == _COMMENT and data.startswith(_TEXT_COMMENT):
            add_comment(frame, comment_text(data.removeprefix(_TEXT_COMMENT)))
        elif marker == _END_OF_CODESTREAM:
            add_trailer(frame, data)
        elif marker not in _CODING:
            frame.parts.append(Part(f"JPEG 2000 marker {marker:X}", data))

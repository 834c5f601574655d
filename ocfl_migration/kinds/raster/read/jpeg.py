"""JPEG: the metadata in its segments, and its pixels through Pillow."""

import re
import struct
from collections.abc import Iterator
from pathlib import Path

from ....errors import unsupported
from ....limits import Limits
from ..frame import CENTIMETRES_PER_INCH, ORIENTATION_KEY, Frame
from ..parts import Part, label
from . import pillow
from .bounds import enforce_size
from .jpeg_segments import (
    APP0,
    APP1,
    APP2,
    APP13,
    APP14,
    APP15,
    COMMENT,
    MPF_PREFIX,
    STRAY,
    Picture,
    Segment,
    split_pictures,
)
from .metadata import (
    PREVIEW,
    add_comment,
    add_profile,
    add_resolution,
    add_xmp,
    apply_exif,
    apply_photoshop,
    comment_text,
)
from .remainder import add_unclaimed, is_padding

_FRAME_HEADER = struct.Struct(">BHHB")  # precision, height, width and components
#: Markers that start a frame. The three others in their range are tables.
_FRAME_MARKERS = frozenset(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_HIERARCHICAL = frozenset({0xC5, 0xC6, 0xC7, 0xCD, 0xCE, 0xCF})
#: Baseline, extended and progressive. The decoder knows these fully, so its failure means damage.
_COMMON_CODINGS = frozenset({0xC0, 0xC1, 0xC2})
#: Frames, scans and their tables.
_CODING = (frozenset(range(0xC0, 0xD0)) - {0xC8}) | frozenset(range(0xDA, 0xE0))
_LINE_COUNT = 0xDC

_JFIF_PREFIX = b"JFIF\0"
_JFIF = struct.Struct(">7xBHHBB")  # the unit, two densities, and the thumbnail's size
#: By JFIF's number for the unit. With 0, the densities give only the aspect.
_UNITS_PER_INCH = {1: 1.0, 2: CENTIMETRES_PER_INCH}
_ADOBE_PREFIX = b"Adobe"
_ADOBE_SIZE = 12  # with the flags that say how the colours are coded
_EXIF_PREFIX = re.compile(rb"Exif\0.", re.DOTALL)
_XMP_PREFIX = b"http://ns.adobe.com/xap/1.0/\0"
_ICC_PREFIX = b"ICC_PROFILE\0"  # then the segment's number, and how many there are
_PHOTOSHOP_PREFIX = b"Photoshop 3.0\0"
_IDENTIFIER = re.compile(rb"[A-Za-z][ -~]+|")


def read(path: Path, limits: Limits) -> Iterator[Frame]:
    """The main picture, with all that is no picture; then each further one but the previews."""
    return decode(path.read_bytes(), limits)


def decode(data: bytes, limits: Limits) -> Iterator[Frame]:
    """The same for a file that another one holds."""
    main, *further = split_pictures(data)
    first = _read_picture(data, main, limits)
    add_unclaimed(first, data, [picture.span for picture in (main, *further)])
    for picture in further:
        if picture.is_preview:
            first.left_out["a further picture of the multi-picture index"] = PREVIEW
        elif not is_page(picture, main):
            first.parts.append(Part("JPEG picture after the end", data[slice(*picture.span)]))
    yield first
    for picture in further:
        if is_page(picture, main):
            frame = _read_picture(data, picture, limits)
            if ORIENTATION_KEY in first.tags:  # a gain map or a depth map is turned with its picture
                frame.tags.setdefault(ORIENTATION_KEY, first.tags[ORIENTATION_KEY])
            yield frame


def is_page(picture: Picture, main: Picture) -> bool:
    """Cameras append pictures for their own use without listing them. A gain map is named in the XMP."""
    if picture.is_listed:
        return not picture.is_preview
    return any(segment.marker == APP1 and b"GainMap" in segment.data for segment in main.segments)


def _read_picture(data: bytes, picture: Picture, limits: Limits) -> Frame:
    header = next((segment for segment in picture.segments if segment.marker in _FRAME_MARKERS), None)
    if header is None:
        raise ValueError("it has no frame header")
    precision, height, width, components = _FRAME_HEADER.unpack_from(header.data)
    height = height or int.from_bytes(_late_height(picture))
    if precision != 8 or components not in (1, 3, 4) or header.marker in _HIERARCHICAL:
        raise unsupported(f"this kind of JPEG, with {components} × {precision} bits, is not supported.")
    enforce_size(limits, width, height)
    try:
        with pillow.open_image(_without_metadata(with_height(data, picture), picture), "JPEG") as image:
            frame = pillow.to_frame(image)
    except OSError:
        if header.marker in _COMMON_CODINGS:
            raise
        raise unsupported("this kind of lossless or arithmetic JPEG is not supported.") from None
    if frame.samples.shape != (height, width, components):
        raise ValueError("the decoder finds another size than the file states")
    _apply_segments(frame, picture.segments)
    return frame


def _late_height(picture: Picture) -> bytes:
    """A scanner that does not know the number of lines beforehand states it after the first scan."""
    return next((segment.data[:2] for segment in picture.segments if segment.marker == _LINE_COUNT), b"")


def with_height(data: bytes, picture: Picture) -> bytes:
    """The file with a late height in the picture's frame header, which is where libjpeg needs it."""
    header = next(segment for segment in picture.segments if segment.marker in _FRAME_MARKERS)
    height = _late_height(picture)
    if any(header.data[1:3]) or len(height) != 2:
        return data
    return data[: header.offset + 1] + height + data[header.offset + 3 :]


def _says_how_to_decode(segment: Segment) -> bool:
    is_jfif = segment.marker == APP0 and segment.data.startswith(_JFIF_PREFIX)
    is_adobe = segment.marker == APP14 and segment.data.startswith(_ADOBE_PREFIX)
    return segment.marker in _CODING or is_jfif or is_adobe


def _without_metadata(data: bytes, picture: Picture) -> bytes:
    """The picture as a file of its own, in which no faulty metadata can stop the decoder."""
    pieces = []
    position = picture.span.start
    for segment in picture.segments:
        if not _says_how_to_decode(segment):
            marker_and_length = 0 if segment.marker == STRAY else 4
            pieces.append(data[position : segment.offset - marker_and_length])
            position = segment.offset + len(segment.data)
    return b"".join([*pieces, data[position : picture.span.end]])


def _apply_segments(frame: Frame, segments: list[Segment]) -> None:
    """Exif comes before JFIF and Photoshop, since most readers prefer its resolution."""
    profile_pieces, resource_pieces, jfif_segments = [], [], []
    for segment in segments:
        marker, data, _ = segment
        if marker == APP1 and (prefix := _EXIF_PREFIX.match(data)):
            apply_exif(frame, data[prefix.end() :])
        elif marker == APP1 and data.startswith(_XMP_PREFIX):
            add_xmp(frame, data.removeprefix(_XMP_PREFIX))
        elif marker == APP2 and data.startswith(_ICC_PREFIX):
            profile_pieces.append(data.removeprefix(_ICC_PREFIX))
        elif marker == APP13 and data.startswith(_PHOTOSHOP_PREFIX):
            resource_pieces.append(data.removeprefix(_PHOTOSHOP_PREFIX))
        elif marker == APP0 and data.startswith(_JFIF_PREFIX) and len(data) >= _JFIF.size:
            jfif_segments.append(data)
        elif marker == COMMENT:
            add_comment(frame, comment_text(data))
        elif marker not in _CODING:
            _add_other_segment(frame, segment)
    for data in jfif_segments:
        _apply_jfif(frame, data)
    _apply_profile(frame, profile_pieces)
    apply_photoshop(frame, b"".join(resource_pieces))


def _apply_profile(frame: Frame, pieces: list[bytes]) -> None:
    in_order = sorted(dict.fromkeys(pieces), key=lambda piece: piece[:1])
    add_profile(frame, b"".join(piece[2:] for piece in in_order))


def _apply_jfif(frame: Frame, data: bytes) -> None:
    unit, x, y, thumbnail_width, thumbnail_height = _JFIF.unpack_from(data)
    add_resolution(frame, x, y, _UNITS_PER_INCH.get(unit), Part("JFIF resolution", data[: _JFIF.size]))
    thumbnail_size = 3 * thumbnail_width * thumbnail_height
    if thumbnail_size:
        frame.left_out["the JFIF thumbnail"] = PREVIEW
    if not is_padding(data[_JFIF.size + thumbnail_size :]):
        frame.parts.append(Part("JPEG APP0 JFIF", data))


def _add_other_segment(frame: Frame, segment: Segment) -> None:
    marker, data, _ = segment
    if is_padding(data) or (_says_how_to_decode(segment) and len(data) == _ADOBE_SIZE):
        return
    if marker == APP0 and data.startswith(b"JFXX\0"):
        frame.left_out["the JFIF thumbnail"] = PREVIEW
    elif marker == APP2 and data.startswith(MPF_PREFIX):
        frame.parts.append(Part("JPEG APP2 MPF", data, needless="an index of the pictures"))
    elif APP0 <= marker <= APP15:
        identifier = label(_IDENTIFIER.findall(data[:40])[0])
        frame.parts.append(Part(f"JPEG APP{marker - APP0} {identifier}".strip(), data))
    elif marker == STRAY:
        frame.parts.append(Part("bytes between JPEG segments", data))
    else:
        frame.parts.append(Part(f"JPEG marker {marker:X}", data))

"""Finding the pictures in a JPEG file, and the marker segments of each."""

import io
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ..exif import MAIN
from .bounds import CutOffError, take
from .directories import Directories
from .remainder import Span

APP0, APP1, APP2, APP13, APP14, APP15 = 0xE0, 0xE1, 0xE2, 0xED, 0xEE, 0xEF
COMMENT = 0xFE
#: Not a marker: bytes that stand where one should.
STRAY = 0
MPF_PREFIX = b"MPF\0"

_START_OF_IMAGE = b"\xff\xd8"
_END_OF_IMAGE = 0xD9
_START_OF_SCAN = 0xDA
#: Within a scan, FF is followed by 00 or by the number of a restart. Before a marker it may be repeated.
_MARKER = re.compile(rb"\xff[^\x00\x01\xd0-\xd7\xff]")
_NEXT_PICTURE = re.compile(rb"[\0\xff]*?(?=\xff\xd8\xff)")

_MPF_ENTRIES = (MAIN, 0xB002)
_MPF_ENTRY = "III4x"  # flags with the type, a size, and an offset from the index's own header
_MPF_PREVIEW_CLASS = 1


class Segment(NamedTuple):
    """A marker, with the data that follows its length."""

    marker: int
    data: bytes
    #: Of the data, in the file.
    offset: int


@dataclass
class Picture:
    """From one start of an image to its end."""

    span: Span
    segments: list[Segment] = field(default_factory=list)
    #: Whether the file's multi-picture index lists it, and whether as a preview.
    is_listed: bool = False
    is_preview: bool = False


def split_pictures(data: bytes) -> list[Picture]:
    """The first picture; then those that its index lists, and those that follow one of these at once."""
    pictures = [_walk(data, 0)]
    listed = dict(_listed_pictures(pictures[0]))
    while True:
        end = pictures[-1].span.end
        following = _NEXT_PICTURE.match(data, end)
        starts = [following.end()] if following else [start for start in listed if start >= end]
        try:
            picture = _walk(data, min(starts))
        except ValueError:  # none, or no whole one: the rest is a trailer
            return pictures
        picture.is_listed = picture.span.start in listed
        picture.is_preview = listed.get(picture.span.start, False)
        pictures.append(picture)


def _walk(data: bytes, start: int) -> Picture:
    if not data.startswith(_START_OF_IMAGE, start):
        raise ValueError("it does not start as a JPEG does")
    segments = []
    position = start + len(_START_OF_IMAGE)
    is_in_scan = False
    while found := _MARKER.search(data, position):
        if not is_in_scan and found.start() > position:
            segments.append(Segment(STRAY, data[position : found.start()], position))
        marker = found[0][1]
        if marker == _END_OF_IMAGE:
            return Picture(Span(start, found.end()), segments)
        size = int.from_bytes(take(data, found.end(), 2))  # it counts its own two bytes
        segments.append(Segment(marker, take(data, found.end() + 2, size - 2), found.end() + 2))
        position = found.end() + size
        is_in_scan = marker == _START_OF_SCAN
    raise CutOffError(len(data), position)


def _listed_pictures(first: Picture) -> Iterator[tuple[int, bool]]:
    """Where each further picture of the multi-picture index starts, and whether it is a preview."""
    for segment in first.segments:
        if segment.marker != APP2 or not segment.data.startswith(MPF_PREFIX):
            continue
        try:
            directories = Directories(io.BytesIO(segment.data.removeprefix(MPF_PREFIX)))
            table = directories.page(directories.first_offset).tags[_MPF_ENTRIES].data
            entries = list(struct.iter_unpack(directories.byte_order + _MPF_ENTRY, table))
        except (ValueError, KeyError, struct.error):
            continue  # the segment is kept as a part, and so is what it may point to
        for flags, _, offset in entries[1:]:
            yield segment.offset + len(MPF_PREFIX) + offset, flags >> 16 & 0xFF == _MPF_PREVIEW_CLASS

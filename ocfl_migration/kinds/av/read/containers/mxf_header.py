"""MXF's header metadata (SMPTE 377): sets of properties that refer to each other."""

import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from enum import IntEnum
from typing import NamedTuple

from ..contents import Tag
from ..tags.keys import iso_time

#: Bytes 8 to 13 of the key of a set. The next byte is its class.
_SET_KEY = bytes.fromhex("0d0101010101")
_SOURCE_CLIP, _MATERIAL_PACKAGE, _SOURCE_PACKAGE = 0x11, 0x36, 0x37
_FIRST_DYNAMIC_TAG = 0x8000
_UID_SIZE = 16
#: After the byte order of a tagged value, the type that stands for text.
_TEXT_TYPES = {
    bytes.fromhex("4c0002100100000000060e2b3401040101"): "utf-16-le",
    bytes.fromhex("420110020000000000060e2b3401040101"): "utf-16-be",
}


class Field(IntEnum):
    """The local tags of the properties that we read."""

    DURATION = 0x0202
    COMPONENTS = 0x1001
    SOURCE_PACKAGE = 0x1101
    SOURCE_TRACK = 0x1102
    START = 0x1201
    LINKED_TRACK = 0x3006
    STORED_HEIGHT = 0x3202
    STORED_WIDTH = 0x3203
    DISPLAY_HEIGHT = 0x3208
    DISPLAY_WIDTH = 0x3209
    DISPLAY_LEFT = 0x320A
    DISPLAY_TOP = 0x320B
    FRAME_LAYOUT = 0x320C
    ASPECT = 0x320E
    INSTANCE = 0x3C0A
    SAMPLE_BITS = 0x3D01
    SAMPLE_RATE = 0x3D03
    CHANNELS = 0x3D07
    DESCRIPTORS = 0x3F01
    PACKAGE_ID = 0x4401
    NAME = 0x4402
    TRACKS = 0x4403
    CREATED = 0x4405
    COMMENTS = 0x4406
    DESCRIPTOR = 0x4701
    TRACK_ID = 0x4801
    SEGMENT = 0x4803
    TRACK_NUMBER = 0x4804
    EDIT_RATE = 0x4B01
    ORIGIN = 0x4B02
    TAG_NAME = 0x5001
    TAG_VALUE = 0x5003


@dataclass
class Set:
    """The properties of one object. A dynamic tag is replaced by the last eight bytes of its label."""

    set_class: int = 0
    values: dict[int | bytes, bytes] = field(default_factory=dict)

    def number(self, tag: Field) -> int:
        """An integer, or 0 if it is absent."""
        return int.from_bytes(self.values.get(tag, b""), "big", signed=True)

    def ratio(self, tag: Field) -> tuple[int, int]:
        """A numerator and a denominator, or two zeros."""
        return struct.unpack(">II", self.values.get(tag, bytes(8)))

    def text(self, tag: Field) -> str:
        """A string, which may end with a zero."""
        return self.values.get(tag, b"").decode("utf-16-be", errors="replace").partition("\0")[0]


class FileTrack(NamedTuple):
    """A track of essence that the material package plays."""

    #: The last four bytes of the key of its elements.
    number: bytes
    descriptor: Set
    #: In edit units, such as frames. 0 if it is not stated.
    duration: int
    seconds: float
    #: Whether the material package plays other than all of it, once.
    is_edited: bool


def _seconds(edit_units: int, track: Set) -> float:
    units, seconds = track.ratio(Field.EDIT_RATE)
    return edit_units * seconds / units if units else 0


class Header:
    """One copy of the header metadata."""

    def __init__(self) -> None:
        self._labels: dict[int, bytes] = {}
        self._sets: dict[bytes, Set] = {}

    def add_primer(self, value: bytes) -> None:
        """The table from local tags to labels."""
        for tag, label in struct.iter_unpack(">H16s", value[8:]):
            if tag >= _FIRST_DYNAMIC_TAG:
                self._labels[tag] = label[8:]

    def add_set(self, key: bytes, value: bytes) -> None:
        """Any other packet of the header. Only the sets of the standard are read."""
        if key[4:6] != b"\x02\x53" or key[8:14] != _SET_KEY:
            return
        found, position = Set(key[14]), 0
        while position + 4 <= len(value):
            tag, size = struct.unpack_from(">HH", value, position)
            found.values[self._labels.get(tag, tag)] = value[position + 4 : position + 4 + size]
            position += 4 + size
        self._sets[found.values.get(Field.INSTANCE, b"")] = found

    def _child(self, parent: Set, tag: Field) -> Set:
        return self._sets.get(parent.values.get(tag, b"none"), Set())

    def _children(self, parent: Set, tag: Field) -> list[Set]:
        batch = parent.values.get(tag, b"")
        uids = (batch[at : at + _UID_SIZE] for at in range(8, len(batch), _UID_SIZE))
        return [self._sets[uid] for uid in uids if uid in self._sets]

    def _of_class(self, set_class: int) -> list[Set]:
        return [each for each in self._sets.values() if each.set_class == set_class]

    def _components(self, track: Set) -> list[Set]:
        segment = self._child(track, Field.SEGMENT)
        return self._children(segment, Field.COMPONENTS) or [segment]

    def _descriptor(self, package: Set, track: Set) -> Set:
        descriptor = self._child(package, Field.DESCRIPTOR)
        for each in self._children(descriptor, Field.DESCRIPTORS):
            if each.number(Field.LINKED_TRACK) == track.number(Field.TRACK_ID):
                return each
        return descriptor

    def _source_of(self, clip: Set) -> Iterator[tuple[Set, Set]]:
        """The package and the track that a clip plays, if this file describes them."""
        for package in self._of_class(_SOURCE_PACKAGE):
            if package.values.get(Field.PACKAGE_ID) == clip.values.get(Field.SOURCE_PACKAGE):
                for track in self._children(package, Field.TRACKS):
                    if track.number(Field.TRACK_ID) == clip.number(Field.SOURCE_TRACK):
                        yield package, track

    def _played_by(self, played: Set) -> Iterator[FileTrack]:
        components = self._components(played)
        for clip in [each for each in components if each.set_class == _SOURCE_CLIP][:1]:
            for package, track in self._source_of(clip):
                duration = max(self._child(track, Field.SEGMENT).number(Field.DURATION), 0)
                seconds = _seconds(duration, track)
                starts_late = clip.number(Field.START) or track.number(Field.ORIGIN)
                ends_early = clip.number(Field.DURATION) > 0 and (
                    _seconds(clip.number(Field.DURATION) + 1, played) <= seconds
                )
                is_edited = bool(starts_late or ends_early or len(components) > 1)
                track_number = track.values.get(Field.TRACK_NUMBER, b"")
                yield FileTrack(track_number, self._descriptor(package, track), duration, seconds, is_edited)

    def file_tracks(self) -> Iterator[FileTrack]:
        """In the order of the first material package, which is also ffmpeg's."""
        for package in self._of_class(_MATERIAL_PACKAGE)[:1]:
            for track in self._children(package, Field.TRACKS):
                yield from self._played_by(track)

    def tags(self) -> Iterator[Tag]:
        """What the first material package says of itself."""
        for package in self._of_class(_MATERIAL_PACKAGE)[:1]:
            yield Tag("material_package_name", package.text(Field.NAME))
            yield Tag("material_package_umid", package.values.get(Field.PACKAGE_ID, b"").hex())
            with suppress(ValueError, struct.error):
                created = struct.unpack(">H5Bx", package.values.get(Field.CREATED, b""))
                yield Tag("creation_time", iso_time(datetime(*created)))
            for comment in self._children(package, Field.COMMENTS):
                value = comment.values.get(Field.TAG_VALUE, b"")
                if (encoding := _TEXT_TYPES.get(value[:17])) and (name := comment.text(Field.TAG_NAME)):
                    yield Tag(f"comment_{name}", value[17:].decode(encoding, errors="replace"))

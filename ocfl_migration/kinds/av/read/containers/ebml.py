"""The elements that Matroska is made of."""

import struct
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from ..contents import Bytes, cut, number, text_of


class Id(IntEnum):
    """The elements that are read or written by name."""

    EBML = 0x1A45DFA3
    VOID = 0xEC
    CRC = 0xBF
    SEGMENT = 0x18538067
    SEEK_HEAD = 0x114D9B74
    SEEK = 0x4DBB
    SEEK_ID = 0x53AB
    SEEK_POSITION = 0x53AC
    CUES = 0x1C53BB6B
    CHAPTERS = 0x1043A770
    INFO = 0x1549A966
    TITLE = 0x7BA9
    DATE = 0x4461
    CLUSTER = 0x1F43B675
    SIMPLE_BLOCK = 0xA3
    BLOCK_GROUP = 0xA0
    BLOCK = 0xA1
    BLOCK_ADDITIONS = 0x75A1
    TRACKS = 0x1654AE6B
    TRACK = 0xAE
    TRACK_NUMBER = 0xD7
    TRACK_UID = 0x73C5
    TRACK_TYPE = 0x83
    NAME = 0x536E
    LANGUAGE = 0x22B59C
    IETF_LANGUAGE = 0x22B59D
    ENABLED = 0xB9
    CODEC = 0x86
    AUDIO = 0xE1
    SAMPLE_RATE = 0xB5
    CHANNELS = 0x9F
    VIDEO = 0xE0
    INTERLACED = 0x9A
    FIELD_ORDER = 0x9D
    WIDTH = 0xB0
    HEIGHT = 0xBA
    CROP_LEFT = 0x54CC
    CROP_TOP = 0x54BB
    CROP_RIGHT = 0x54DD
    CROP_BOTTOM = 0x54AA
    DISPLAY_WIDTH = 0x54B0
    DISPLAY_HEIGHT = 0x54BA
    DISPLAY_UNIT = 0x54B2
    STEREO_MODE = 0x53B8
    COLOUR = 0x55B0
    CHROMA_ACROSS = 0x55B7
    CHROMA_DOWN = 0x55B8
    MASTERING = 0x55D0
    PROJECTION = 0x7670
    PROJECTION_TYPE = 0x7671
    YAW = 0x7673
    PITCH = 0x7674
    ROLL = 0x7675
    TAGS = 0x1254C367
    TAG = 0x7373
    TARGETS = 0x63C0
    TARGET_LEVEL = 0x68CA
    TARGET_TRACK = 0x63C5
    SIMPLE_TAG = 0x67C8
    TAG_NAME = 0x45A3
    TAG_LANGUAGE = 0x447A
    TAG_STRING = 0x4487
    ATTACHMENTS = 0x1941A469
    ATTACHED_FILE = 0x61A7
    FILE_DESCRIPTION = 0x467E
    FILE_NAME = 0x466E
    FILE_MIMETYPE = 0x4660
    FILE_DATA = 0x465C
    FILE_UID = 0x46AE


#: In the order of `Crop`.
CROP_IDS = (Id.CROP_LEFT, Id.CROP_TOP, Id.CROP_RIGHT, Id.CROP_BOTTOM)
#: By the keys of `Display.colour`.
COLOUR_IDS = {"matrix": 0x55B1, "range": 0x55B9, "transfer": 0x55BA, "primaries": 0x55BB}
_LONGEST_ID, _LONGEST_SIZE = 4, 8


class Place(NamedTuple):
    """Where an element lies. One of unknown size, as live streams have, ends where its body starts."""

    id: int
    start: int
    body: int
    end: int
    has_size: bool

    def read(self, data: Bytes) -> "Element":
        """The element itself."""
        return Element(self.id, cut(data, self.start, self.end), self.body - self.start)


def variable_number(data: Bytes, start: int) -> tuple[int, int]:
    """A number and its length in bytes, which the zeros before the first set bit tell."""
    length = 9 - data[start].bit_length()
    return number(data, start, length) & ((1 << 7 * length) - 1), length


def place_at(data: Bytes, start: int) -> Place | None:
    """The element that starts here, if one does. It may end past the end of the data."""
    try:
        _, id_length = variable_number(data, start)
        size, size_length = variable_number(data, start + id_length)
    except IndexError:
        return None
    if id_length > _LONGEST_ID or size_length > _LONGEST_SIZE:
        return None
    body = start + id_length + size_length
    has_size = size != (1 << 7 * size_length) - 1
    return Place(number(data, start, id_length), start, body, body + size * has_size, has_size)


def places(data: Bytes, start: int, end: int) -> Iterator[Place]:
    """The elements that fill this stretch. Raises ValueError if they do not."""
    while start < end:
        place = place_at(data, start)
        if place is None or place.end > end:
            raise ValueError("an element is longer than its parent")
        yield place
        start = place.end


class Element(NamedTuple):
    """An element that is held in memory."""

    id: int
    whole: bytes
    header_size: int

    @property
    def body(self) -> bytes:
        """All that follows its ID and size."""
        return self.whole[self.header_size :]

    @property
    def children(self) -> list["Element"]:
        """The elements in it, without padding and checksum."""
        found = places(self.whole, self.header_size, len(self.whole))
        return [place.read(self.whole) for place in found if place.id not in (Id.VOID, Id.CRC)]

    @property
    def fields(self) -> "Fields":
        """The first child with each ID."""
        return Fields((child.id, child) for child in reversed(self.children))


class Fields(dict[int, Element]):
    """Elements by their IDs, with the default that Matroska gives one that is absent or empty."""

    def body(self, element_id: int) -> bytes:
        """The value of a binary element."""
        return self[element_id].body if element_id in self else b""

    def whole_number(self, element_id: int, default: int = 0) -> int:
        """The value of an unsigned integer."""
        return int.from_bytes(body, "big") if (body := self.body(element_id)) else default

    def fraction(self, element_id: int) -> float:
        """The value of a float."""
        body = self.body(element_id)
        return float(struct.unpack(">f" if len(body) == 4 else ">d", body)[0]) if body else 0.0

    def text(self, element_id: int, default: str = "") -> str:
        """The value of a string."""
        return text_of(self.body(element_id)) or default

"""What a walk through a container finds: its tracks as it states them, and every part beside them."""

import math
import mmap
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, auto
from fractions import Fraction
from typing import NamedTuple

from ....errors import unsupported

#: A whole file, or a piece of one.
Bytes = bytes | mmap.mmap

#: Parts are held in memory, and ffmpeg reads no Matroska attachment of 256 MiB or more.
LARGEST_PART = 250_000_000
FRONT_COVER = 3


class Tag(NamedTuple):
    """One value of a key. A key with several values has a `Tag` for each."""

    key: str
    value: str


class Picture(NamedTuple):
    """Cover art. `role` is the picture type that ID3, FLAC and ASF share."""

    data: bytes
    description: str = ""
    role: int = FRONT_COVER

    @property
    def mimetype(self) -> str:
        """By the picture's first bytes, since tags often state a wrong one."""
        signatures = {b"\x89PNG": "png", b"\xff\xd8": "jpeg", b"GIF8": "gif", b"BM": "bmp"}
        for signature, name in signatures.items():
            if self.data.startswith(signature):
                return f"image/{name}"
        return "application/octet-stream"


class Item(NamedTuple):
    """An entry of a tag block that is neither text nor a picture, and so is compared by its bytes."""

    name: str
    data: bytes


class Need(Enum):
    """What an output has to hold of a part."""

    #: The bytes, since we do not know all that they mean.
    WHOLE = auto()
    #: The bytes, or else the part's tags, pictures and items. What else it says, its track is compared for.
    MEANING = auto()
    #: Nothing: it is free space, or describes only the old encoding.
    NOTHING = auto()


class Attachment(NamedTuple):
    """What Matroska says of an attached file."""

    name: str
    mimetype: str = "application/octet-stream"
    description: str = ""


@dataclass(frozen=True)
class Part:
    """A piece of a file that is neither a stream's packets nor mere structure."""

    name: str
    data: bytes
    need: Need = Need.WHOLE
    #: The property under which its loss is reported. Without one, that is `other parts`.
    lost_as: str = ""
    tags: tuple[Tag, ...] = ()
    pictures: tuple[Picture, ...] = ()
    items: tuple[Item, ...] = ()
    #: Whether it is a chunk or block that another file of the same container can hold as it is.
    is_native: bool = False
    #: For a part that the file carries from its own source: where it lies.
    place: str = ""
    attachment: Attachment | None = None


def tag_block(
    name: str,
    data: bytes,
    tags: Iterable[Tag] = (),
    pictures: Iterable[Picture] = (),
    items: Iterable[Item] = (),
    *,
    is_native: bool = False,
) -> Part:
    """A part of which every entry has been read. Empty values say nothing, and are dropped."""
    stripped = (Tag(key, value.replace("\0", " ").strip()) for key, value in tags)
    filled = tuple(tag for tag in stripped if tag.value)
    return Part(name, data, Need.MEANING, "tags", filled, tuple(pictures), tuple(items), is_native)


class Orientation(NamedTuple):
    """The picture is turned clockwise by so many degrees, and then mirrored from left to right or not."""

    degrees: float = 0
    mirrored: bool = False

    @classmethod
    def of_matrix(cls, a: float, b: float, c: float, d: float) -> "Orientation":
        """From the matrix that takes the point x, y to ax + cy, bx + dy."""
        mirrored = a * d < b * c
        return cls(round(math.degrees(math.atan2(b, -a if mirrored else a)), 2) % 360, mirrored)

    def __str__(self) -> str:
        return f"{self.degrees:g}°" + (" and flipped" if self.mirrored else "")


class Crop(NamedTuple):
    """Pixels at each edge that are stored, and not shown."""

    left: int = 0
    top: int = 0
    right: int = 0
    bottom: int = 0


@dataclass
class Display:
    """How a video track is to be shown. What nobody states is absent."""

    #: "range", "matrix", "primaries" and "transfer", by the numbers of Matroska and ITU-T H.273.
    colour: dict[str, int] = field(default_factory=dict)
    #: By the names in `mastering.FIELDS`.
    mastering: dict[str, float] = field(default_factory=dict)
    orientation: Orientation = field(default_factory=Orientation)
    crop: Crop = field(default_factory=Crop)
    pixel_aspect: Fraction | None = None


class Pcm(NamedTuple):
    """Where plain samples lie in a file, one channel after the other for each moment."""

    start: int
    end: int
    #: "i" for signed integers, "u" for unsigned ones, and "f" for floats.
    kind: str
    sample_bytes: int
    is_big_endian: bool


@dataclass
class Track:
    """What the container states of a track. Zero stands for no statement."""

    type: str  # "audio", "video" or "other"
    #: In MPEG's streams, where the order of tracks is not fixed: ffmpeg's number for it.
    id: int | None = None
    channels: int = 0
    rate: int = 0
    #: Of each plain sample.
    valid_bits: int = 0
    #: WAVE's, by which some players tell the length and seek.
    bytes_per_second: int = 0
    samples: int = 0
    #: Where a decoder may add the padding of the last block.
    least_samples: int = 0
    #: Whether it is Vorbis with all its sound on one page, whose end ffmpeg cuts off at the wrong place.
    is_short_vorbis: bool = False
    #: Whether ffmpeg decodes what fills the last block as noise, after the stated samples.
    is_followed_by_noise: bool = False
    width: int = 0
    height: int = 0
    frames: int = 0
    seconds: float = 0
    #: Whether its transparency lies beside its frames, as VP8's does, where ffmpeg passes over it.
    has_alpha_beside: bool = False
    #: Whether it is described, and no packet of it follows.
    is_empty: bool = False
    #: Whether all its packets of sound state the same time, so that they can only be played in a row.
    is_untimed: bool = False
    #: Whether each frame is stored as two fields, of which a decoder may give only one.
    has_separate_fields: bool = False
    display: Display = field(default_factory=Display)
    tags: list[Tag] = field(default_factory=list)
    pcm: Pcm | None = None


@dataclass
class Contents:
    """Everything that a walker has found, from the first byte of a file to the last."""

    #: Empty if no walker knows it.
    container: str
    tracks: list[Track] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)
    #: What the author had deleted, with the reason for saying so.
    deleted: dict[str, str] = field(default_factory=dict)
    #: Where the file contradicts itself, as one that is cut short does.
    doubts: list[str] = field(default_factory=list)
    #: Where a checksum fails, so that a decoder would leave something out or give noise.
    damage: str = ""
    #: What a sound file holds on which some releases of ffmpeg fail.
    hindrance: str = ""
    #: What the file says about its playing that we carry, and neither apply nor compare.
    unapplied: list[str] = field(default_factory=list)
    #: The length of the whole file, where that is stated in place of each track's.
    seconds: float = 0
    #: By how much the container's lengths may be off, beyond a few frames.
    slack: float = 0
    #: Where the sound ends, if ffmpeg would take what follows for more of it.
    sound_end: int = 0
    #: Whether ffmpeg takes the regular end of this container for a short packet or a failed read.
    has_false_alarm_at_end: bool = False
    #: Where the last track begins, in a container that does not list its tracks at the start.
    last_track_offset: int = 0

    def add_unknown(self, name: str, data: bytes) -> None:
        """Bytes that the format does not explain. One value repeated is padding."""
        if not is_padding(data):
            self.parts.append(Part(name, data))

    def doubt_end(self, size: int, what: str) -> None:
        """Note that a file of this size is cut short. `what` says within or before what."""
        self.doubts.append(f"it ends at byte {size:,}, {what}")

    def doubt_hole(self, start: int, end: int, unit: str) -> None:
        """Note bytes that stand where frames or packets should. A bad disc leaves many, so one is enough."""
        if not self.doubts:
            self.doubts.append(f"the {end - start:,} bytes from byte {start:,} on hold no {unit}")

    def add_free_space(self, name: str, data: bytes, header_size: int) -> None:
        """Space that the format calls unused. Cameras keep notes there, so it is a part unless blank."""
        if not is_padding(data[header_size:]):
            self.parts.append(Part(name, data, Need.NOTHING))


def is_padding(data: bytes) -> bool:
    """Whether the bytes are all zeros, all ones or all blanks."""
    return not (data.strip(b"\0") and data.strip(b"\xff") and data.strip(b" "))


def check_size(size: int) -> None:
    """Raise `UnsupportedError` if a part is too large to be held."""
    if size > LARGEST_PART:
        raise unsupported(f"a part of {size:,} bytes beside the streams is not supported.")


def cut(data: Bytes, start: int, end: int) -> bytes:
    """A part's bytes."""
    check_size(min(end, len(data)) - start)
    return data[start:end]


def number(data: Bytes, start: int, size: int) -> int:
    """An unsigned big-endian integer."""
    if start + size > len(data):
        raise IndexError("the data ends within a number")
    return int.from_bytes(data[start : start + size], "big")


def text_of(data: bytes) -> str:
    """Text in a field that states no encoding."""
    data = data.rstrip(b"\0")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("latin-1")


def label(code: bytes) -> str:
    """A chunk's or an atom's four characters, for people."""
    text = code.decode("latin-1")
    return text.strip() if text.isprintable() and text.strip() else code.hex()

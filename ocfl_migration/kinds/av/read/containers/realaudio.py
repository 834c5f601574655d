"""RealAudio 3 to 5: a header and the sound. RealMedia describes its tracks of sound by the same header."""

import struct
from typing import NamedTuple

from ..contents import Bytes, Contents, Part, Tag, Track, number, tag_block, text_of
from ..tags.loose import take_rest

MAGIC = b".ra\xfd"
_KEYS = ("title", "artist", "copyright", "comment")
#: Version 3 has one codec, with 160 samples in 20 bytes.
_OLD_RATE, _OLD_BYTES_PER_MINUTE = 8000, 60_000
_RATE_OFFSETS = {4: 48, 5: 54}
#: The codec `dnet` is AC-3 with each two bytes swapped.
_AC3_SYNC, _LARGEST_AC3_FRAME = b"\x77\x0b", 3840


class Header(NamedTuple):
    """What the header states."""

    version: int
    channels: int
    rate: int
    bytes_per_minute: int

    def track(self, size: int) -> Track:
        """The track that has so many bytes of sound."""
        seconds = 60 * size / self.bytes_per_minute if self.bytes_per_minute else 0
        return Track("audio", channels=self.channels, rate=self.rate, seconds=seconds)


def read_header(data: Bytes, start: int) -> Header:
    """The header that starts here."""
    version = number(data, start + len(MAGIC), 2)
    if version == 3:
        return Header(version, 1, _OLD_RATE, _OLD_BYTES_PER_MINUTE)
    rate, channels = struct.unpack_from(">H4xH", data, start + _RATE_OFFSETS[version])
    return Header(version, channels, rate, number(data, start + 32, 4))


def read_description(name: str, data: bytes, position: int, length_size: int) -> tuple[Part, int]:
    """The title, the author, the copyright and a comment, each after its length; and where they end."""
    tags = []
    for key in _KEYS:
        if position + length_size <= len(data):
            text = position + length_size
            position = text + number(data, position, length_size)
            tags.append(Tag(key, text_of(data[text:position])))
    return tag_block(name, data, tags), position


def _doubt_hole_in_ac3(contents: Contents, data: Bytes, start: int, end: int, frame_size: int) -> None:
    """Some releases of ffmpeg pass over zeros that have taken the place of frames."""
    hole = data.find(bytes(frame_size), start, end) if 0 < frame_size <= _LARGEST_AC3_FRAME else -1
    if hole >= 0 and (following := data.find(_AC3_SYNC, hole, end)) > 0:
        contents.doubt_hole(hole, following, "frame")


def walk(contents: Contents, data: Bytes, start: int) -> None:
    """Walk a file of version 3 or 4."""
    header = read_header(data, start)
    if header.version == 3:
        header_size, size, texts = 8 + number(data, start + 6, 2), number(data, start + 18, 4), 22
    elif header.version == 4:
        header_size, size, texts = 16 + number(data, start + 18, 4), number(data, start + 28, 4), 69
    else:
        raise ValueError("this version is known only inside RealMedia")
    whole = data[start : start + header_size]
    description, position = read_description("RealAudio header", whole, texts, 1)
    contents.parts.append(description)
    if not whole[position:].endswith(b"lpcJ"):  # the name of version 3's codec
        contents.add_unknown("bytes in the RealAudio header", whole[position:])
    sound = start + header_size
    end = sound + size if size else len(data)  # a recording of a broadcast states no size
    contents.tracks.append(header.track(end - sound))
    if b"dnet" in whole[:texts]:
        _doubt_hole_in_ac3(contents, data, sound, end, number(data, start + 24, 4))
    contents.has_false_alarm_at_end = True
    if end > len(data):
        contents.doubt_end(len(data), f"{end - len(data):,} bytes before its sound does")
    elif end < len(data):
        contents.sound_end = end
        take_rest(contents, data, end)

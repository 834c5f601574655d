"""NeXT and Sun's sound files."""

import re
import struct

from ..contents import Bytes, Contents, Part, Pcm, Tag, Track, cut, is_padding, tag_block, text_of
from ..tags.loose import take_rest

_HEADER = struct.Struct(">4x5I")
_SIZE_UNKNOWN = 0xFFFFFFFF
#: By the number of the encoding: µ-law, four depths of PCM, two of float, and A-law.
_SAMPLE_BYTES = {1: 1, 2: 1, 3: 2, 4: 3, 5: 4, 6: 4, 7: 8, 27: 1}
_PCM_KINDS = {2: "i", 3: "i", 4: "i", 5: "i", 6: "f", 7: "f"}
_KEY_AND_VALUE = re.compile(r"(\w+)=(.*)")


def _annotation(field: bytes) -> Part:
    """It is free text, in which SoX and ffmpeg write a line for each tag."""
    if b"\0" in field.rstrip(b"\0"):
        return Part("AU annotation", field, lost_as="tags")
    text = text_of(field)
    lines = [_KEY_AND_VALUE.fullmatch(line) for line in text.splitlines()]
    tags = [Tag(line[1], line[2]) for line in lines if line] if all(lines) else [Tag("comment", text)]
    return tag_block("AU annotation", field, tags)


def walk(contents: Contents, data: Bytes, start: int) -> None:
    """Walk an AU file."""
    offset, size, encoding, rate, channels = _HEADER.unpack_from(data, start)
    if size in (0, _SIZE_UNKNOWN):
        size = len(data) - start - offset
    samples = size // (_SAMPLE_BYTES[encoding] * channels) if encoding in _SAMPLE_BYTES else 0
    track = Track("audio", channels=channels, rate=rate, samples=samples)
    if encoding in _PCM_KINDS:
        end = min(start + offset + size, len(data))
        track.pcm = Pcm(
            start + offset, end, _PCM_KINDS[encoding], _SAMPLE_BYTES[encoding], is_big_endian=True
        )
    contents.tracks.append(track)
    field = cut(data, start + _HEADER.size, start + offset)
    if not is_padding(field):
        contents.parts.append(_annotation(field))
    if (end := start + offset + size) < len(data):
        contents.sound_end = end
        take_rest(contents, data, end)

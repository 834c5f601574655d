"""Creative Voice, the format of the Sound Blaster: a run of blocks."""

import struct
from collections.abc import Iterator
from typing import NamedTuple

from .....errors import unsupported
from ..contents import Bytes, Contents, Part, Tag, Track, cut, tag_block, text_of
from ..tags.loose import take_rest

MAGIC = b"Creative Voice F"
_HEADER_SIZE = 26
_BLOCK_HEADER_SIZE = 4
_END, _SOUND, _MORE_SOUND, _SILENCE, _MARKER, _TEXT, _REPEAT, _END_REPEAT, _SETTINGS, _NEW_SOUND = range(10)
_NOT_PLAYED = {_SILENCE: "a block of silence", _REPEAT: "a repeat"}
#: By codec: PCM of 8 bits, three kinds of ADPCM, PCM of 16 bits, A-law, µ-law and one more ADPCM.
_SAMPLES_PER_BYTE = {0: 1, 1: 2, 2: 3, 3: 4, 4: 0.5, 6: 1, 7: 1, 0x200: 2}
#: SoX states too small a size for its one block of the newer type.
_LEFT_OUT_BY_SOX = 8
_UNCOMPRESSED = (0, 4, 6, 7)


class _Format(NamedTuple):
    rate: int
    channels: int
    codec: int


def _blocks(contents: Contents, data: Bytes, position: int) -> Iterator[tuple[int, int, int]]:
    """The type, start and end of each block."""
    while position + _BLOCK_HEADER_SIZE <= len(data) and data[position] != _END:
        end = position + _BLOCK_HEADER_SIZE + int.from_bytes(data[position + 1 : position + 4], "little")
        if end > len(data):
            contents.doubt_end(len(data), f"within the block that starts at byte {position:,}")
        block_type = data[position]
        yield block_type, position, min(end, len(data))
        position = end
        if block_type == _NEW_SOUND and len(data) - end == _LEFT_OUT_BY_SOX + 1:
            contents.unapplied.append(
                "its last 8 bytes of sound lie outside their block, and are only carried"
            )
            contents.parts.append(Part("the last bytes of sound", data[end:-1]))
            contents.sound_end = end
            return
    if position + 1 < len(data):
        contents.sound_end = position
        take_rest(contents, data, position + (data[position] == _END))


def _settings(data: Bytes, body: int) -> _Format:
    time_constant, codec, is_stereo = struct.unpack_from("<HBB", data, body)
    channels = 1 + is_stereo
    return _Format(256_000_000 // (channels * (65536 - time_constant)), channels, codec)


def walk(contents: Contents, data: Bytes, start: int) -> None:
    """Walk a VOC file. Raises for what ffmpeg would play wrongly without a word."""
    (first_block,) = struct.unpack_from("<H", data, start + 20)
    contents.add_unknown("bytes in the VOC header", data[start + _HEADER_SIZE : start + first_block])
    formats: dict[_Format, int] = {}
    settings = None
    size = 0
    for block_type, position, end in _blocks(contents, data, start + first_block):
        body = position + _BLOCK_HEADER_SIZE
        if block_type in _NOT_PLAYED:
            raise unsupported(f"it has {_NOT_PLAYED[block_type]} at byte {position:,}, which ffmpeg skips.")
        if block_type == _SETTINGS:  # they stand above those of the next block
            settings = _settings(data, body)
        elif block_type == _SOUND:
            formats.setdefault(
                settings or _Format(1_000_000 // (256 - data[body]), 1, data[body + 1]), position
            )
            settings = None
            size += end - body - 2
        elif block_type == _NEW_SOUND:
            formats.setdefault(_Format(*struct.unpack_from("<IxBH", data, body)), position)
            size += end - body - 12
        elif block_type == _MORE_SOUND:
            size += end - body
        elif block_type == _TEXT:
            comment = Tag("comment", text_of(cut(data, body, end)))
            contents.parts.append(tag_block("VOC text", data[position:end], [comment]))
        else:
            name = "marker" if block_type == _MARKER else f"block {block_type}"
            contents.parts.append(Part(f"VOC {name} after {size} bytes of sound", data[position:end]))
    (rate, channels, codec), *others = formats
    if others:
        raise unsupported(
            f"its sound changes its format at byte {formats[others[0]]:,}, which ffmpeg ignores."
        )
    samples = int(size * _SAMPLES_PER_BYTE[codec]) // channels
    exact = samples if codec in _UNCOMPRESSED else 0
    contents.tracks.append(
        Track("audio", channels=channels, rate=rate, samples=exact, seconds=samples / rate)
    )

"""True Audio, version 1: a header, a table of frames, and the frames, each with a checksum."""

import math
import struct
import zlib

from .....errors import unsupported
from ..contents import Bytes, Contents, Track
from ..tags.loose import take_rest

MAGIC = b"TTA1"
#: That of version 2, which ffmpeg does not read.
LATER_MAGIC = b"TTA2"
_HEADER = struct.Struct("<4xHHHII4x")
_ENCRYPTED = 2
_CHECKSUM_SIZE = 4


def _is_intact(piece: bytes) -> bool:
    return zlib.crc32(piece[:-_CHECKSUM_SIZE]) == int.from_bytes(piece[-_CHECKSUM_SIZE:], "little")


def walk(contents: Contents, data: Bytes, start: int) -> None:
    """Walk a TTA file."""
    encoding, channels, _, rate, samples = _HEADER.unpack_from(data, start)
    if not _is_intact(data[start : start + _HEADER.size]):
        raise ValueError("it has the header of an earlier version")
    if encoding == _ENCRYPTED:
        raise unsupported("its sound is encrypted.")
    contents.tracks.append(Track("audio", channels=channels, rate=rate, samples=samples))
    frame_samples = rate * 256 // 245
    sizes = struct.unpack_from(f"<{math.ceil(samples / frame_samples)}I", data, start + _HEADER.size)
    position = start + _HEADER.size + 4 * len(sizes) + _CHECKSUM_SIZE
    for count, size in enumerate(sizes):
        if position + size > len(data):
            contents.doubt_end(len(data), f"within frame {count + 1:,} of {len(sizes):,}")
            return
        if not contents.damage and not _is_intact(data[position : position + size]):
            seconds = count * frame_samples / rate
            contents.damage = f"the frame at byte {position:,}, after {seconds:.1f} s, fails its checksum"
        position += size
    take_rest(contents, data, position)

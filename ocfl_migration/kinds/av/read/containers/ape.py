"""Monkey's Audio, which also keeps the chunks of the WAVE file that it was made of."""

import hashlib
import struct

from ..contents import Bytes, Contents, Track, cut
from ..tags.loose import take_end_tags, take_rest
from .wave import take_packed_original

MAGIC = b"MAC "
_FIRST_WITH_DESCRIPTOR = 3980
_DESCRIPTOR = struct.Struct("<8x4IQI16s")
_HEADER = struct.Struct("<4x3I2xHI")
_OLD_HEADER = struct.Struct("<4x4H5I")
_HAS_PEAK, _HAS_SEEK_COUNT, _OMITS_WAVE_HEADER = 4, 16, 32
_EXTRA_HIGH = 4000
_READ_BYTES = 1 << 20


def _track(channels: int, rate: int, frames: int, frame_samples: int, last_samples: int) -> Track:
    samples = (frames - 1) * frame_samples + last_samples if frames else 0
    return Track("audio", channels=channels, rate=rate, samples=samples)


def _digest(data: Bytes, header: int, original: int, end: int) -> bytes:
    """It covers all from the original's header to its end, and then the header and the index."""
    digest = hashlib.md5(usedforsecurity=False)
    for position in range(original, end, _READ_BYTES):
        digest.update(data[position : min(position + _READ_BYTES, end)])
    digest.update(data[header:original])
    return digest.digest()


def _walk_new(contents: Contents, data: Bytes, start: int) -> None:
    own_size, header_size, index_size, before_size, sound_size, after_size, digest = _DESCRIPTOR.unpack_from(
        data, start
    )
    header = start + own_size
    frame_samples, last_samples, frames, channels, rate = _HEADER.unpack_from(data, header)
    contents.tracks.append(_track(channels, rate, frames, frame_samples, last_samples))
    original = header + header_size + index_size
    sound = original + before_size
    end = sound + sound_size + after_size
    if end > len(data):
        contents.doubt_end(len(data), f"{end - len(data):,} bytes before its sound does")
    elif digest != _digest(data, header, original, end):
        contents.doubts.append(f"its bytes from {header:,} to {end:,} fail their checksum")
    take_packed_original(contents, cut(data, original, sound), cut(data, sound + sound_size, end))
    take_rest(contents, data, min(end, len(data)))


def _old_frame_samples(version: int, level: int) -> int:
    if version >= 3950:
        return 4 * 73728
    return 73728 if version >= 3900 or (version >= 3800 and level >= _EXTRA_HIGH) else 9216


def _walk_old(contents: Contents, data: Bytes, start: int) -> None:
    """The last frame has no stated size, and runs up to the original's end or the tags."""
    version, level, flags, channels, rate, before_size, after_size, frames, last_samples = (
        _OLD_HEADER.unpack_from(data, start)
    )
    contents.tracks.append(_track(channels, rate, frames, _old_frame_samples(version, level), last_samples))
    original = start + _OLD_HEADER.size + 4 * bool(flags & _HAS_PEAK) + 4 * bool(flags & _HAS_SEEK_COUNT)
    before = b"" if flags & _OMITS_WAVE_HEADER else cut(data, original, original + before_size)
    end = take_end_tags(contents, data, start)
    take_packed_original(contents, before, cut(data, max(end - after_size, original), end))


def walk(contents: Contents, data: Bytes, start: int) -> None:
    """Walk an APE file."""
    (version,) = struct.unpack_from("<H", data, start + len(MAGIC))
    if version >= _FIRST_WITH_DESCRIPTOR:
        _walk_new(contents, data, start)
    else:
        _walk_old(contents, data, start)

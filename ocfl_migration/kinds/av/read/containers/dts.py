"""Bare frames of DTS, in words of 16 bits with the high byte first."""

from ..contents import Bytes, Contents, Track, cut, number
from ..tags.loose import take_end_tags

MAGIC = b"\x7f\xfe\x80\x01"
#: What DTS-HD adds to a frame.
_EXTENSION = b"\x64\x58\x20\x25"
_HEADER_SIZE = 12
_SMALLEST_FRAME = 96
#: On a CD, or for S/PDIF, a frame is filled up to the size that its samples would have as plain stereo.
_CD_BYTES_PER_SAMPLE = 4
_RATES = {1: 8000, 2: 16000, 3: 32000, 6: 11025, 7: 22050, 8: 44100, 11: 12000, 12: 24000, 13: 48000}
_CHANNELS = (1, 2, 2, 2, 2, 3, 3, 4, 4, 5)


def _field(data: Bytes, frame: int, first_bit: int, width: int) -> int:
    return number(data, frame, _HEADER_SIZE) >> (8 * _HEADER_SIZE - first_bit - width) & ((1 << width) - 1)


def _extension_size(data: Bytes, frame: int) -> int:
    has_long_sizes = _field(data, frame, 42, 1)
    return 1 + (_field(data, frame, 55, 20) if has_long_sizes else _field(data, frame, 51, 16))


def walk(contents: Contents, data: Bytes, start: int) -> None:
    """Walk from frame to frame. An extension may add channels and raise the rate, so it leaves both open."""
    end = take_end_tags(contents, data, start)
    rate = _RATES[_field(data, start, 66, 4)]
    channels = _CHANNELS[_field(data, start, 60, 6)] + bool(_field(data, start, 85, 2))
    is_extended = bool(_field(data, start, 83, 1))
    position, samples = start, 0
    frame, frame_samples = start, 0
    while position < end:
        sync = data[position : position + len(MAGIC)] if position + _HEADER_SIZE <= end else b""
        if sync == MAGIC:
            frame, frame_samples = position, 32 * (_field(data, position, 39, 7) + 1)
            samples += frame_samples
            position += max(_field(data, position, 46, 14) + 1, _SMALLEST_FRAME)
        elif sync == _EXTENSION:
            is_extended = True
            position += _extension_size(data, position)
        else:
            following = data.find(MAGIC, position + 1, end)
            following = end if following < 0 else following
            contents.add_unknown("bytes beside the frames", cut(data, position, following))
            is_filled_up = following - frame == _CD_BYTES_PER_SAMPLE * frame_samples
            if position + _SMALLEST_FRAME <= following < end and not is_filled_up:
                contents.doubt_hole(position, following, "frame")
            position = following
    if position > end:
        contents.doubt_end(end, "within a frame")
    if is_extended:
        contents.tracks.append(Track("audio", seconds=samples / rate))
    else:
        contents.tracks.append(Track("audio", channels=channels, rate=rate, samples=samples))
    if end < len(data):
        contents.sound_end = end

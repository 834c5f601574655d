"""Bare runs of audio frames, with tags around them: MPEG audio, AC-3 and AAC."""

import functools
import re
from collections import Counter
from typing import NamedTuple

from ..contents import Bytes, Contents, Need, Part, Track, cut, is_padding, number
from ..tags.loose import ID3V1_SIZE, take_end_tags, take_leading_tags

_HEADER_SIZE = 8  # enough for each of the three
_SYNC = re.compile(rb"\xff[\xe0-\xfe]|\xff\xff(?=[^\xff])|\x0b\x77")
#: So many frames in a row show that a header is no accident.
_FRAMES_IN_A_ROW = 3

#: In kbit/s, by whether the version is MPEG-1 and by the layer.
_MPEG_BIT_RATES = {
    (True, 1): (32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448),
    (True, 2): (32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384),
    (True, 3): (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320),
    (False, 1): (32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256),
    (False, 2): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
    (False, 3): (8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160),
}
_MPEG_RATES = (44100, 48000, 32000)
_MPEG_RATE_DIVISORS = {3: 1, 2: 2, 0: 4}
_AC3_BIT_RATES = (32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384, 448, 512, 576, 640)
_AC3_RATES = (48000, 44100, 32000)
_AC3_CHANNELS = (2, 1, 2, 3, 3, 4, 4, 5)
_AC3_SAMPLES = 1536
_AAC_RATES = (96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350)
#: An MPEG decoder plays what there is of a last frame, and many programs cut one.
_WHOLE_FRAMES_ONLY = ("AC-3", "AAC")
_VBR_HEADER = re.compile(rb"Xing|Info|VBRI")


class Frame(NamedTuple):
    """What a frame's header states. AAC's does not tell the rate and the channels that it decodes to."""

    codec: str
    size: int
    seconds: float
    rate: int = 0
    channels: int = 0


@functools.lru_cache(maxsize=1024)
def _mpeg_frame(header: bytes) -> Frame | None:
    version, layer = header[1] >> 3 & 3, 4 - (header[1] >> 1 & 3)
    bit_rate_code, rate_code, padding = header[2] >> 4, header[2] >> 2 & 3, header[2] >> 1 & 1
    if version not in _MPEG_RATE_DIVISORS or bit_rate_code in (0, 15) or rate_code == 3:
        return None
    rate = _MPEG_RATES[rate_code] // _MPEG_RATE_DIVISORS[version]
    bit_rate = 1000 * _MPEG_BIT_RATES[version == 3, layer][bit_rate_code - 1]
    samples = {1: 384, 2: 1152, 3: 1152 if version == 3 else 576}[layer]
    slot = 4 if layer == 1 else 1
    size = (samples // 8 // slot * bit_rate // rate + padding) * slot
    return Frame(f"layer {layer}", size, samples / rate, rate, 1 if header[3] >> 6 == 3 else 2)


def _ac3_frame(header: bytes) -> Frame | None:
    rate_code, size_code, version, mode = header[4] >> 6, header[4] & 0x3F, header[5] >> 3, header[6] >> 5
    if rate_code == 3 or size_code >= 2 * len(_AC3_BIT_RATES) or version > 8:
        return None
    rate = _AC3_RATES[rate_code]
    words = _AC3_BIT_RATES[size_code // 2] * 96000 // rate + (size_code % 2 if rate == 44100 else 0)
    mix_levels = (mode in (3, 5, 7)) + (mode >= 4) + (mode == 2)  # two bits each, before the bass channel's
    has_bass = number(header, 6, 2) >> (12 - 2 * mix_levels) & 1
    return Frame("AC-3", 2 * words, _AC3_SAMPLES / rate, rate, _AC3_CHANNELS[mode] + has_bass)


def _aac_frame(header: bytes) -> Frame | None:
    rate_code, size = header[2] >> 2 & 15, number(header, 3, 3) >> 5 & 0x1FFF
    if header[1] < 0xF0 or rate_code >= len(_AAC_RATES) or size < _HEADER_SIZE:
        return None
    return Frame("AAC", size, 1024 * (1 + (header[6] & 3)) / _AAC_RATES[rate_code])


def _frame_at(data: Bytes, position: int) -> Frame | None:
    header = data[position : position + _HEADER_SIZE]
    if len(header) < _HEADER_SIZE or not _SYNC.match(header):
        return None
    if header[0] != 0xFF:
        return _ac3_frame(header)
    return _mpeg_frame(header[:4]) if header[1] & 0b110 else _aac_frame(header)


def _starts_a_run(data: Bytes, position: int, end: int) -> bool:
    for count in range(_FRAMES_IN_A_ROW):
        frame = _frame_at(data, position)
        if frame is None:
            return count > 0 and position == end
        position += frame.size
    return True


def next_run(data: Bytes, start: int, end: int) -> int:
    """Where frames next follow each other, or `end`."""
    while sync := _SYNC.search(data, start, end):
        if _starts_a_run(data, sync.start(), end):
            return sync.start()
        start = sync.start() + 1
    return end


def codec_of_most(data: Bytes, start: int) -> str:
    """The codec whose frames fill more than half of what is neither a tag nor zeros, or ""."""
    end = take_end_tags(Contents(""), data, start)
    sizes: Counter[str] = Counter()
    position = start
    while position < end:
        run = next_run(data, position, end)
        sizes[""] += len(cut(data, position, run).strip(b"\0"))
        position = run
        while position < end and (frame := _frame_at(data, position)):
            sizes[frame.codec] += frame.size
            position += frame.size
    return next((codec for codec, size in sizes.items() if 2 * size > sizes.total()), "")


def _stated_frames(frame: bytes, header: re.Match[bytes]) -> int:
    if header[0] == b"VBRI":
        return number(frame, header.end() + 10, 4)
    has_count = number(frame, header.end(), 4) & 1
    return number(frame, header.end() + 4, 4) if has_count else 0


def _take_gap(contents: Contents, data: Bytes, start: int, end: int, where: str) -> None:
    start = take_leading_tags(contents, data, start)
    contents.add_unknown(f"bytes {where}", cut(data, start, end))


def _take_break(contents: Contents, data: Bytes, start: int, end: int) -> tuple[int, int]:
    """Take what interrupts or follows the frames. Returns the span of it that no tag explains."""
    after_tags = take_leading_tags(contents, data, start)
    following = next_run(data, min(after_tags, end), end)
    _take_gap(
        contents, data, after_tags, following, "between the frames" if following < end else "after the sound"
    )
    if data[after_tags : after_tags + 3] == b"TAG":  # where two files were joined
        after_tags = take_leading_tags(Contents(""), data, after_tags + ID3V1_SIZE)
    if after_tags > start and is_padding(cut(data, after_tags, following)):
        return following, following
    return after_tags, following


def walk(contents: Contents, data: Bytes, start: int) -> None:
    """Walk from frame to frame, and take whatever lies before, between and after them."""
    end = take_end_tags(contents, data, start)
    position = next_run(data, start, end)
    first = _frame_at(data, position)
    if first is None:
        raise ValueError("there is no frame")
    _take_gap(contents, data, start, position, "before the sound")
    stated = 0
    first_bytes = data[position : position + first.size]
    if header := _VBR_HEADER.search(first_bytes, 0, 42):  # a silent frame with an index of the others
        stated = _stated_frames(first_bytes, header)
        contents.parts.append(Part(f"{header[0].decode()} header", first_bytes, Need.NOTHING))
        contents.slack = 2 * first.seconds  # the encoder's delay and padding, which the decoder takes off
        position += first.size
    count, seconds, sound_end = 0, 0.0, position
    smallest, breaks = first.size, []
    while position < end:
        if frame := _frame_at(data, position):
            count, seconds = count + 1, seconds + frame.seconds
            smallest = min(smallest, frame.size)
            if position + frame.size > end and frame.codec in _WHOLE_FRAMES_ONLY:
                contents.doubt_end(end, "within a frame")
            position = sound_end = min(position + frame.size, end)
        else:
            unexplained, position = _take_break(contents, data, position, end)
            breaks.append((unexplained, position))
    for unexplained, following in breaks:
        if unexplained + smallest <= following < end:  # a decoder closes it up without a word
            contents.doubt_hole(unexplained, following, "frame")
    contents.tracks.append(Track("audio", channels=first.channels, rate=first.rate, seconds=seconds))
    if first.codec == "layer 1":  # which has no delay or padding, so that a missed frame shows
        contents.tracks[0].samples = round(seconds * first.rate)
    if stated > count + 1:
        contents.doubts.append(
            f"its header states {stated:,} frames, and it has {count:,}, which end at byte {sound_end:,}"
        )
    if sound_end < len(data):
        contents.sound_end = sound_end

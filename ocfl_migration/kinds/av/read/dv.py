"""What a DV camera or deck writes into each frame: the timecode, the date, captions and its settings."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import groupby, pairwise
from typing import IO

from .contents import Need, Part, Tag
from .encodings import Stream
from .media import Media
from .messages import Messages
from .packets import Packet, find_in_packets, listing

CODEC = "dvvideo"

_BLOCK_SIZE = 80
_SEQUENCE_SIZE = 150 * _BLOCK_SIZE
_PACK_SIZE = 5
#: A sequence has a header block, two blocks of subcode with six packs each, and three with fifteen.
_PACK_OFFSETS = (
    *(block * _BLOCK_SIZE + 6 + 8 * place for block in (1, 2) for place in range(6)),
    *(block * _BLOCK_SIZE + 3 + _PACK_SIZE * place for block in (3, 4, 5) for place in range(15)),
)
_TIMECODE, _DATE, _TIME = 0x13, 0x62, 0x63
#: The picture's format and its flags, which the decoder reads, and the mark of an empty pack.
_STRUCTURE = (0x60, 0x61, 0xFF)
_SOURCE_CONTROL = 0x61
_SHAPES = {b"n": "4:3", b"w": "16:9"}
#: The first byte of each block tells its type. A block of sound comes before each fifteen of video.
_VIDEO_BLOCKS = re.compile(rb".{6}(?:.[\x80-\x9f]{15}){9}", re.DOTALL)
_LACKS_VIDEO = b"!"
_BLANK_VALUES = (b"\xff" * 4, bytes(4))
_FIRST_YEAR = 1975  # years have two digits


def _shape(sequence: bytes) -> bytes:
    """A key of `_SHAPES`, if the sequence states one. Consumer DV has a second code for 16:9."""
    is_consumer = not sequence[4] & 7
    for at in _PACK_OFFSETS:
        if sequence[at] == _SOURCE_CONTROL:
            mode = sequence[at + 2] & 7
            return b"w" if mode == 2 or (mode == 7 and is_consumer) else b"n"
    return b"-"


def _find(pipe: IO[bytes]) -> Iterator[tuple[int, bytes]]:
    """For each sequence: a byte for its shape, one for whether it lacks video, and its distinct packs."""
    offset = 0
    while len(sequence := pipe.read(_SEQUENCE_SIZE)) == _SEQUENCE_SIZE:
        packs = {sequence[at : at + _PACK_SIZE] for at in _PACK_OFFSETS if sequence[at] not in _STRUCTURE}
        telling = sorted(pack for pack in packs if pack[0] == _TIMECODE or pack[1:] not in _BLANK_VALUES)
        state = b"-" if _VIDEO_BLOCKS.fullmatch(sequence[::_BLOCK_SIZE]) else _LACKS_VIDEO
        yield offset, _shape(sequence) + state + b"".join(telling)
        offset += _SEQUENCE_SIZE


def _decimal(byte: int, mask: int) -> int:
    """Two decimal digits, the first of which shares its bits with flags."""
    tens, ones = divmod(byte & mask, 16)
    if ones > 9:
        raise ValueError("it is no digit")
    return 10 * tens + ones


def _clock(pack: bytes) -> tuple[int, int, int]:
    return _decimal(pack[4], 0x3F), _decimal(pack[3], 0x7F), _decimal(pack[2], 0x7F)


class _Frame:
    """The packs of one frame."""

    def __init__(self, packs: set[bytes]) -> None:
        self.packs = sorted(packs)
        by_type = {pack[0]: pack for pack in self.packs}
        self.recorded: datetime | None = None
        #: Seconds, and frames after them.
        self.count: tuple[int, int] | None = None
        with suppress(KeyError, ValueError):
            date = by_type[_DATE]
            year = _FIRST_YEAR + (_decimal(date[4], 0xFF) - _FIRST_YEAR) % 100
            self.recorded = datetime(
                year, _decimal(date[3], 0x1F), _decimal(date[2], 0x3F), *_clock(by_type[_TIME])
            )
        with suppress(KeyError, ValueError):
            hours, minutes, seconds = _clock(by_type[_TIMECODE])
            self.count = 3600 * hours + 60 * minutes + seconds, _decimal(by_type[_TIMECODE][1], 0x3F)
        self.drops_frames = _TIMECODE in by_type and bool(by_type[_TIMECODE][1] & 0x40)

    @property
    def has_only_times(self) -> bool:
        """Whether the date and the timecode are all that it says."""
        understood = [_TIMECODE] * bool(self.count) + [_DATE, _TIME] * bool(self.recorded)
        return [pack[0] for pack in self.packs] == understood

    def timecode(self, is_ntsc: bool) -> str:
        """Only NTSC drops frames. Elsewhere that flag means nothing."""
        if self.count is None:
            return ""
        seconds, frames = self.count
        separator = ";" if self.drops_frames and is_ntsc else ":"
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}{separator}{frames:02}"

    def follows(self, before: "_Frame") -> bool:
        """Whether the timecode and the date run on without a break."""
        if self.count and before.count:
            seconds, frames = before.count
            counts_on = self.count in ((seconds, frames + 1), (seconds + 1, 0), (seconds + 1, 2))
        else:
            counts_on = self.count == before.count
        if self.recorded and before.recorded:
            return counts_on and timedelta() <= self.recorded - before.recorded <= timedelta(seconds=1)
        return counts_on and self.recorded == before.recorded


def _frames(sequences: list[Packet]) -> Iterator[tuple[float, list[bytes]]]:
    """The time of each frame, and what `_find` has given for its sequences."""
    for time, group in groupby(sequences, key=lambda sequence: sequence.time):
        yield time, [sequence.data for sequence in group]


def _shapes(sequences: list[Packet]) -> list[str]:
    """Most of a frame's sequences decide, since a dropout may spoil one. A frame without any is left out."""
    shapes = []
    for _, frame in _frames(sequences):
        votes = Counter(_SHAPES[each[:1]] for each in frame if each[:1] in _SHAPES)
        shapes += [shape for shape, _ in votes.most_common(1)]
    return shapes


def _doubt_missing_video(media: Media, sequences: list[Packet]) -> None:
    for count, (time, frame) in enumerate(_frames(sequences), 1):
        if any(each[1:2] == _LACKS_VIDEO for each in frame):
            media.contents.doubts.append(f"frame {count:,}, after {time:.2f} s, lacks blocks of its picture")
            return


def read_packs(media: Media, stream: Stream) -> Messages:
    """The first frame's date and timecode say it all, unless there is a break or a further pack."""
    sequences = find_in_packets(media, stream, _find)
    _doubt_missing_video(media, sequences)
    by_time: dict[float, set[bytes]] = {}
    for time, data, _ in sequences:
        by_time.setdefault(time, set()).update(
            data[at : at + _PACK_SIZE] for at in range(2, len(data), _PACK_SIZE)
        )
    if not any(by_time.values()):
        return Messages(shapes=_shapes(sequences))
    frames = [_Frame(packs) for packs in by_time.values()]
    timecode = frames[0].timecode(is_ntsc=stream.get("height") == 480)
    recorded = next((frame.recorded for frame in frames if frame.recorded), None)
    is_plain = (
        all(frame.has_only_times for frame in frames)
        and all(frame.follows(before) for before, frame in pairwise(frames))
        and media.probe.timecode in ("", timecode)
    )
    data = listing(Packet(time, b"".join(frame.packs)) for time, frame in zip(by_time, frames, strict=True))
    tags = (Tag("date_recorded", str(recorded)),) if recorded else ()
    part = Part("DV packs", data, Need.MEANING if is_plain else Need.WHOLE, tags=tags)
    return Messages([part], timecode=timecode, shapes=_shapes(sequences))

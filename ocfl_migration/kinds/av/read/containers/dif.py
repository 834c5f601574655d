"""Raw DV, as it comes from a tape: frames of DIF blocks, which hold the picture and the sound.

The packs with the timecode and the date are read by `read.dv`, as in any other container.
"""

import re
from typing import NamedTuple

import numpy as np

from .....errors import unsupported
from ..contents import Bytes, Contents, Part, Track, check_size, cut, is_padding
from ..tags.loose import take_end_tags, take_rest

#: The IDs of a header block, and of the two blocks of subcode that follow it.
FRAME_START = re.compile(rb"[\x00-\x1f][\x04-\x07]\0.{77}[\x20-\x3f].\0.{77}[\x20-\x3f].\x01", re.DOTALL)
_BLOCK_SIZE = 80
_SEQUENCE_BLOCKS = 150
_SEQUENCE_SIZE = _SEQUENCE_BLOCKS * _BLOCK_SIZE
_SOUND_BLOCKS = range(6, _SEQUENCE_BLOCKS, 16)
_VIDEO_BLOCKS = [block for block in range(6, _SEQUENCE_BLOCKS) if block not in _SOUND_BLOCKS]
#: Where a pack lies in the even sequences of a frame, and in the odd ones.
_VIDEO_SOURCE_OFFSETS = (5 * _BLOCK_SIZE + 48, 3 * _BLOCK_SIZE + 3)
_SOUND_SOURCE_OFFSETS = (_SOUND_BLOCKS[3] * _BLOCK_SIZE + 3, _SOUND_BLOCKS[0] * _BLOCK_SIZE + 3)
_PACK_SIZE = 5
_VIDEO_SOURCE, _SOUND_SOURCE, _SOUND_CONTROL, _NO_PACK = 0x60, 0x50, 0x51, 0xFF
_RATES = (48000, 44100, 32000)
#: By whether there are 50 fields a second, and by the rate.
_FEWEST_SAMPLES = {False: (1580, 1452, 1053), True: (1896, 1742, 1264)}
_PAIRS_OF_CHANNELS = {0: 1, 2: 2, 3: 4}


class _System(NamedTuple):
    sequences: int
    width: int
    height: int
    frames_per_second: float


#: By whether there are 50 fields a second, and by the type of signal.
_SYSTEMS = {
    (False, 0): _System(10, 720, 480, 30 / 1.001),
    (True, 0): _System(12, 720, 576, 25),
    (False, 4): _System(20, 720, 480, 30 / 1.001),
    (True, 4): _System(24, 720, 576, 25),
    (False, 0x14): _System(40, 1280, 1080, 30 / 1.001),
    (True, 0x14): _System(48, 1440, 1080, 25),
    (False, 0x18): _System(20, 960, 720, 60 / 1.001),
    (True, 0x18): _System(24, 960, 720, 50),
}


class _Sound(NamedTuple):
    rate: int
    pairs: int

    def __str__(self) -> str:
        return f"{2 * self.pairs} channels at {self.rate} Hz"


def _is_625(data: Bytes, frame: int) -> bool:
    return bool(data[frame + 3] & 0x80)


def _pack(data: Bytes, frame: int, pack_type: int, offsets: tuple[int, int]) -> bytes:
    """The first copy that no dropout has taken, or nothing."""
    for sequence in range(10):
        start = frame + sequence * _SEQUENCE_SIZE + offsets[sequence % 2]
        if start + _PACK_SIZE <= len(data) and data[start] == pack_type:
            return data[start : start + _PACK_SIZE]
    return b""


def _system(data: Bytes, frame: int) -> _System | None:
    pack = _pack(data, frame, _VIDEO_SOURCE, _VIDEO_SOURCE_OFFSETS)
    return _SYSTEMS.get((_is_625(data, frame), pack[3] & 0x1F)) if pack else None


def sound_of(data: Bytes, frame: int) -> tuple[_Sound, int] | None:
    """The format of a frame's sound and its number of samples, if it has any."""
    pack = _pack(data, frame, _SOUND_SOURCE, _SOUND_SOURCE_OFFSETS)
    if not pack:
        return None
    rate_code, is_12_bits, pairs = pack[4] >> 3 & 7, pack[4] & 7, _PAIRS_OF_CHANNELS.get(pack[3] & 0x1F)
    if rate_code >= len(_RATES) or not pairs:
        return None
    if pairs == 1 and is_12_bits and _RATES[rate_code] == 32000:
        pairs = 2
    samples = _FEWEST_SAMPLES[_is_625(data, frame)][rate_code] + (pack[1] & 0x3F)
    return _Sound(_RATES[rate_code], pairs), samples


class _Tape:
    """What the frames so far have said."""

    def __init__(self, system: _System) -> None:
        self.system = system
        self.frames = 0
        self.sound: _Sound | None = None
        self.samples = 0
        self.frames_without_sound: list[int] = []
        self.errors = bytearray()
        self.packs = bytearray()
        self._last_packs = b""

    def _refuse(self, change: str) -> None:
        seconds = self.frames / self.system.frames_per_second
        raise unsupported(f"{change} in frame {self.frames + 1:,}, after {seconds:.2f} s.")

    def _take_sound(self, frame: bytes) -> None:
        """ffmpeg would go on at the first rate, so that the rest plays too fast or too slowly."""
        found = sound_of(frame, 0)
        if found is None:
            self.frames_without_sound.append(self.frames + 1)
            return
        if self.sound not in (None, found[0]):
            self._refuse(f"its sound changes from {self.sound} to {found[0]}")
        self.sound = found[0]
        self.samples += found[1]

    def _take_marks(self, frame: bytes) -> None:
        blocks = np.frombuffer(frame, np.uint8).reshape(-1, _SEQUENCE_BLOCKS, _BLOCK_SIZE)
        if errors := np.count_nonzero(blocks[:, _VIDEO_BLOCKS, 3] >> 4):
            self.errors += f"{self.frames + 1} {errors}\n".encode()
        all_packs = blocks[:, _SOUND_BLOCKS, 3 : 3 + _PACK_SIZE].reshape(-1, _PACK_SIZE)
        telling = all_packs[~np.isin(all_packs[:, 0], (_SOUND_SOURCE, _SOUND_CONTROL, _NO_PACK, 0))]
        packs = b"".join(sorted(set(map(bytes, telling))))
        if packs != self._last_packs:
            self.packs += f"{self.frames + 1} {packs.hex()}\n".encode()
            check_size(len(self.packs))
        self._last_packs = packs

    def take(self, frame: bytes) -> None:
        if _system(frame, 0) not in (None, self.system):
            self._refuse("its video changes to another system")
        self._take_sound(frame)
        self._take_marks(frame)
        self.frames += 1

    def finish(self, contents: Contents) -> None:
        system = self.system
        contents.tracks.append(Track("video", width=system.width, height=system.height, frames=self.frames))
        if self.sound:
            seconds = self.frames / system.frames_per_second
            samples = self.samples * (system.height != 720)  # there, two frames share their sound
            for _ in range(self.sound.pairs):
                contents.tracks.append(
                    Track("audio", channels=2, rate=self.sound.rate, samples=samples, seconds=seconds)
                )
            for first in self.frames_without_sound[:1]:
                contents.doubts.append(f"frame {first:,} has no sound, so what follows may be out of step")
        if self.errors:
            contents.parts.append(Part("DV error marks", bytes(self.errors)))
        if self.packs:
            contents.parts.append(Part("DV packs of the sound", bytes(self.packs)))


def _doubt_piece(contents: Contents, data: Bytes, start: int, end: int) -> None:
    """Beside whole frames, as much as a block may be what is left of another."""
    if end - start >= _BLOCK_SIZE and not is_padding(cut(data, start, end)):
        contents.doubt_hole(start, end, "whole frame")


def walk(contents: Contents, data: Bytes, start: int) -> None:
    """Walk a DV file. Raises for a change of format, such as tapes have between two recordings."""
    first = FRAME_START.search(data, start, start + _SYSTEMS[True, 0x14].sequences * _SEQUENCE_SIZE)
    if first is None:
        raise ValueError("no frame starts")
    position = first.start()
    contents.add_unknown("bytes before the first frame", cut(data, start, position))
    _doubt_piece(contents, data, start, position)
    tape = _Tape(_system(data, position) or _SYSTEMS[_is_625(data, position), 0])
    size = tape.system.sequences * _SEQUENCE_SIZE
    while position + size <= len(data):
        if not FRAME_START.match(data, position) and not contents.doubts:
            contents.doubts.append(f"frame {tape.frames + 1:,}, at byte {position:,}, has no header")
        tape.take(data[position : position + size])
        position += size
    tape.finish(contents)
    if not tape.frames:
        contents.damage = f"it ends at byte {len(data):,}, within its first frame"
    if position < len(data):
        if FRAME_START.match(data, position):
            contents.doubt_end(len(data), f"within frame {tape.frames + 1:,}")
        else:
            _doubt_piece(contents, data, position, take_end_tags(Contents(""), data, position))
        contents.sound_end = position
        take_rest(contents, data, position)

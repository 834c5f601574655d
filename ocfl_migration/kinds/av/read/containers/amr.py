"""AMR and AMR-WB, the speech of mobile telephones: a line of text, and frames of 20 ms."""

from typing import NamedTuple

from ..contents import Bytes, Contents, Track
from ..tags.loose import take_end_tags

NARROW, WIDE = b"#!AMR\n", b"#!AMR-WB\n"
_FRAMES_PER_SECOND = 50


class _Band(NamedTuple):
    rate: int
    #: Of a frame with its first byte, by its type.
    speech_sizes: tuple[int, ...]


_BANDS = {
    NARROW: _Band(8000, (13, 14, 16, 18, 20, 21, 27, 32)),
    WIDE: _Band(16000, (18, 24, 33, 37, 41, 47, 51, 59, 61)),
}
#: The type after those of speech describes the noise of a pause. The others are empty.
_COMFORT_NOISE_SIZE = 6


def walk(contents: Contents, data: Bytes, start: int) -> None:
    """Walk a file of one channel."""
    magic = WIDE if data[start : start + len(WIDE)] == WIDE else NARROW
    rate, speech_sizes = _BANDS[magic]
    sizes = (*speech_sizes, _COMFORT_NOISE_SIZE, *(1,) * 7)
    end = take_end_tags(contents, data, start)
    position, count = start + len(magic), 0
    while position < end:
        frame_type = data[position] >> 3 & 15
        if frame_type >= len(speech_sizes) and not contents.hindrance:
            seconds = count / _FRAMES_PER_SECOND
            contents.hindrance = f"a pause that is stored without speech (DTX), after {seconds:.2f} s"
        if not data[position] and not contents.doubts and not any(data[position : position + sizes[0]]):
            contents.doubts.append(f"the frame at byte {position:,} is all zeros, which no encoder writes")
        position += sizes[frame_type]
        count += 1
    if position > end:
        contents.doubt_end(end, "within a frame")
    contents.tracks.append(Track("audio", channels=1, rate=rate, samples=count * rate // _FRAMES_PER_SECOND))
    if end < len(data):
        contents.sound_end = end

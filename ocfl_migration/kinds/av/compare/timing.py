"""The time of each frame and of each block of sound, against all other streams."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ....verify.comparison import Comparison
from ..read.frames import Frames
from ..read.walk import PROGRAM_STREAM, TRANSPORT_STREAM
from .sides import Side

_Seconds = NDArray[np.float64]

#: Seconds. Matroska rounds each time to a millisecond, and also the one from which the others count.
TOLERANCE = 0.0011
#: A block of sound may be rounded once more, to a whole sample and in its encoder.
_SOUND_TOLERANCE = 0.003
#: Times of compressed sound are estimates. Without a picture to keep up with, only a real gap matters.
_LONE_SOUND_TOLERANCE = 0.1
#: ffmpeg takes a step back in MPEG's clock, or one forward by so many seconds, for a join of two recordings.
_LONGEST_STEP = 10
#: After such a join the output has to go on within so many seconds.
_LONGEST_JOIN = 1


def _sound_offsets(frames: Frames) -> tuple[_Seconds, _Seconds]:
    """For each block: how long the samples before it play, and how much later than that it is due."""
    lengths = np.array(frames.lengths) / np.array([sound.rate for sound in frames.sounds])
    starts = np.cumsum(lengths) - lengths
    return starts, np.array(frames.times) - starts


def _paired_times(source: Frames, output: Frames) -> tuple[_Seconds, _Seconds]:
    """The times of the same moments on both sides: of each frame, or of wherever a block of sound starts."""
    if source.pictures:
        count = min(len(source.times), len(output.times))
        return np.array(source.times[:count]), np.array(output.times[:count])
    sides = (_sound_offsets(source), _sound_offsets(output))
    moments = np.union1d(sides[0][0], sides[1][0])
    within_a_sample = 1e-6
    before, after = (
        moments + offsets[np.searchsorted(starts, moments + within_a_sample) - 1] for starts, offsets in sides
    )
    return before, after


def _closed_joins(before: _Seconds, after: _Seconds) -> _Seconds:
    """The source's times, as if its clock had run on wherever it starts again and the output goes on."""
    steps, output_steps = np.diff(before), np.diff(after)
    is_join = ((steps < -_LONE_SOUND_TOLERANCE) | (steps > _LONGEST_STEP)) & (
        abs(output_steps) <= _LONGEST_JOIN
    )
    return before + np.concatenate(([0], np.cumsum((output_steps - steps) * is_join)))


def compare_timing(comparison: Comparison, pairs: Sequence[tuple[Side, Side]]) -> float:
    """Returns by how much the output's clock is ahead. A container may move all streams together."""
    shift = None
    for source, output in pairs:
        if not (source.frames.times and output.frames.times):
            continue
        before, after = _paired_times(source.frames, output.frames)
        if source.file.media.contents.container in (PROGRAM_STREAM, TRANSPORT_STREAM):
            joined = _closed_joins(before, after)
            if not np.array_equal(joined, before):
                comparison.changed(
                    "timing", "the source's clock starts again on the way, and the output's runs on"
                )
            before = joined
        if shift is None:
            shift = float(after[0] - before[0])
        errors = abs(after - before - shift)
        sound_tolerance = _LONE_SOUND_TOLERANCE if len(pairs) == 1 else _SOUND_TOLERANCE
        late = np.flatnonzero(errors > (TOLERANCE if source.frames.pictures else sound_tolerance))
        if late.size:
            what = f"the {source.stream['codec_type']} is off by up to {errors.max():.3f} s"
            comparison.lost("timing", f"{what}, first after {before[late[0]] - before[0]:.3f} s")
        else:
            comparison.kept("timing")
    return shift or 0.0

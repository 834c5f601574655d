"""The time of each frame and of each block of sound, against all other streams."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ....verify.comparison import Comparison
from ..read.frames import Frames
from ..read.walk import ASF, MATROSKA, OGG, PROGRAM_STREAM, TRANSPORT_STREAM
from .sides import Side

_Seconds = NDArray[np.float64]

#: Seconds. Matroska rounds each time to a millisecond, and also the one from which the others count.
TOLERANCE = 0.0011
#: A block of sound may be rounded once more, to a whole sample and in its encoder.
_SOUND_TOLERANCE = 0.003
#: Times of compressed sound are estimates. Without a picture to keep up with, only a real gap matters.
_LONE_SOUND_TOLERANCE = 0.1
#: Windows Media has one time for a packet of many blocks, and at low bit rates is off by 0.2 s and more.
_LONE_ASF_TOLERANCE = 0.3
#: ffmpeg 5 gives the last frame the usual length, which at a varying rate may be a few frames off.
_LAST_FRAME_TOLERANCE = 0.15
#: ffmpeg takes a step back in MPEG's clock, or one forward by so many seconds, for a join of two recordings.
_LONGEST_STEP = 10
#: After such a join the output has to go on within so many seconds.
_LONGEST_JOIN = 1
_WITH_JOINS = (PROGRAM_STREAM, TRANSPORT_STREAM, OGG)


def _sound_offsets(frames: Frames, *, is_untimed: bool = False) -> tuple[_Seconds, _Seconds]:
    """For each block: how long the samples before it play, and how much later than that it is due."""
    lengths = np.array(frames.lengths) / np.array([sound.rate for sound in frames.sounds])
    starts = np.cumsum(lengths) - lengths
    return starts, np.full_like(starts, frames.times[0]) if is_untimed else np.array(frames.times) - starts


def _paired_times(source: Frames, output: Frames, *, is_untimed: bool) -> tuple[_Seconds, _Seconds]:
    """The times of the same moments on both sides: of each frame, or of wherever a block of sound starts."""
    if source.pictures:
        count = min(len(source.times), len(output.times))
        return np.array(source.times[:count]), np.array(output.times[:count])
    sides = (_sound_offsets(source, is_untimed=is_untimed), _sound_offsets(output))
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


def clock_jumps(pairs: Sequence[tuple[Side, Side]]) -> list[float]:
    """By how much the output's clock gets ahead wherever that of the source's video starts again."""
    for source, output in pairs[:1]:
        if source.frames.pictures and source.file.media.contents.container in _WITH_JOINS:
            before, after = _paired_times(source.frames, output.frames, is_untimed=False)
            jumps = np.diff(_closed_joins(before, after) - before) if before.size else before
            return [float(jump) for jump in jumps if jump > _LONE_SOUND_TOLERANCE]
    return []


def _tolerance(source: Side, *, is_alone: bool) -> float:
    if source.frames.pictures:
        return TOLERANCE
    if not is_alone:
        return _SOUND_TOLERANCE
    return _LONE_ASF_TOLERANCE if source.file.media.contents.container == ASF else _LONE_SOUND_TOLERANCE


def _compare_last_frame(comparison: Comparison, source: Side, output: Side, shift: float) -> None:
    """A still picture or a last slide may be shown for long, which no frame's time tells."""
    contents, probe = source.file.media.contents, output.file.media.probe
    if not source.track.frames or contents.doubts or "duration" not in source.stream or not probe.duration:
        return
    last = max(source.frames.times)
    length = float(source.stream.get("start_time", 0)) + float(source.stream["duration"]) - last
    left = max(probe.start, 0) + probe.duration - (last + shift)
    if length - left > _LAST_FRAME_TOLERANCE:
        comparison.lost("timing", f"the last frame is shown for {left:.2f} s, in place of {length:.2f} s")


def _check_stated_end(comparison: Comparison, output: Side) -> None:
    """Players stop, or cannot seek, past the length that Matroska states."""
    contents = output.file.media.contents
    span = max(output.frames.times) - min(output.frames.times)
    if contents.container == MATROSKA and 0 < contents.seconds < span - _SOUND_TOLERANCE:
        comparison.lost(
            "timing", f"the output states {contents.seconds:.2f} s, and has frames for {span:.2f} s"
        )


def compare_timing(comparison: Comparison, pairs: Sequence[tuple[Side, Side]]) -> float:
    """Returns by how much the output's clock is ahead. A container may move all streams together."""
    shift = None
    for source, output in pairs:
        if not (source.frames.times and output.frames.times):
            continue
        is_untimed = source.track.is_untimed or len(set(source.frames.times)) == 1  # then it plays in a row
        before, after = _paired_times(source.frames, output.frames, is_untimed=is_untimed)
        if source.file.media.contents.container in _WITH_JOINS:
            joined = _closed_joins(before, after)
            if not np.array_equal(joined, before):
                comparison.changed(
                    "timing", "the source's clock starts again on the way, and the output's runs on"
                )
            before = joined
        if shift is None:
            shift = float(after[0] - before[0])
        errors = abs(after - before - shift)
        late = np.flatnonzero(errors > _tolerance(source, is_alone=len(pairs) == 1))
        if late.size:
            what = f"the {source.stream['codec_type']} is off by up to {errors.max():.3f} s"
            comparison.lost("timing", f"{what}, first after {before[late[0]] - before[0]:.3f} s")
        else:
            comparison.kept("timing")
        _compare_last_frame(comparison, source, output, shift)
        _check_stated_end(comparison, output)
    return shift or 0.0

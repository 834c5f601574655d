"""One audio stream against another, sample for sample."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ....verify.comparison import Comparison
from ..read import pcm
from ..read.encodings import Stream, depth, is_float, is_lossy
from ..read.frames import SoundShape, decode
from ..read.layouts import layout_of, mask_of, tagged_masks
from ..read.walk import FLAC, MATROSKA, WAVE
from .sides import Side, describe, in_step, runs

_FULL_SCALE = 1.0
_STEREO = 2
#: Stands for a sample that is not a number, so that it equals only another of its kind.
_NAN_STAND_IN = 1e9
#: How many steps of the output's depth a sample may move, and count as rounded. Dither takes a second one.
_ROUNDING_STEPS, _DITHERING_STEPS = 1, 2
#: A lossy codec has no depth of its own: so many bits hold all that it ever held.
_ENOUGH_BITS_FOR_LOSSY = 24
#: What players take six and eight channels for, if nothing labels them.
_USUAL_LAYOUTS = ("5.1", "5.1(side)", "7.1")


@dataclass
class _Difference:
    """How two decoded streams differ. Levels are shares of full scale; counts are over all channels."""

    largest: float = 0.0
    source_peak: float = 0.0
    source_samples: int = 0
    output_samples: int = 0


def _samples(comparison: Comparison, side: Side) -> Iterator[pcm.Samples]:
    """Plain samples are read without ffmpeg."""
    track = side.track
    if track.pcm and pcm.can_read(track.pcm) and str(side.stream.get("codec_name")).startswith("pcm_"):
        comparison.read_by("our own reader of PCM")
        count = 0
        for block in pcm.read_samples(side.file.media.path, track.pcm, track.channels):
            count += block.size
            yield block
        side.frames.add_sound(0, SoundShape(track.channels, "", track.rate), count // track.channels)
    else:
        for data in decode(side.file.media, side.stream, side.frames):
            yield np.frombuffer(data, "<f8", len(data) // 8)


def _difference(comparison: Comparison, source: Side, output: Side) -> _Difference:
    difference = _Difference()
    for before, after in in_step(_samples(comparison, source), _samples(comparison, output), np.empty(0)):
        difference.source_samples += before.size
        difference.output_samples += after.size
        shared = min(before.size, after.size)
        if np.array_equal(before[:shared], after[:shared]):
            continue
        before = np.nan_to_num(before[:shared], nan=_NAN_STAND_IN)
        after = np.nan_to_num(after[:shared], nan=_NAN_STAND_IN)
        difference.largest = max(difference.largest, float(np.abs(before - after).max()))
        difference.source_peak = max(difference.source_peak, float(np.abs(before).max()))
    return difference


def _compare_layout(comparison: Comparison, source: Side, output: Side) -> None:
    before, after = (layout_of(side.file.media, side.stream) for side in (source, output))
    changes = [describe(sound.layout for sound in side.frames.sounds) for side in (source, output)]
    if any(len(runs(sound.layout for sound in side.frames.sounds)) > 1 for side in (source, output)):
        comparison.same("channel layout", *changes)
    elif not before and after and source.stream.get("channels", 0) <= _STEREO:
        comparison.lost("channel layout", f"plain mono or stereo became {after}")
    elif not before:
        if after:
            comparison.changed("channel layout", f"the order is kept, and it is now labelled {after}")
    elif not after and before in _USUAL_LAYOUTS and output.file.media.contents.container == MATROSKA:
        comparison.changed("channel layout", f"the order is kept, but it is no longer labelled {before}")
    else:
        comparison.same("channel layout", before, after or "unlabelled")


def _depth_label(stream: Stream) -> str:
    return f"{depth(stream)} bits float" if is_float(stream) else f"{depth(stream)} bits"


def _is_deep_enough(source: Stream, output: Stream) -> bool:
    return is_lossy(source) and depth(output) >= _ENOUGH_BITS_FOR_LOSSY


def _is_rounding(difference: _Difference, source: Stream, output: Stream) -> bool:
    """Whether the samples differ, and only as much as the output's lesser depth explains."""
    if difference.source_samples != difference.output_samples or is_float(output):
        return False
    is_shallower = is_float(source) or depth(output) < depth(source)
    steps = _ROUNDING_STEPS if _is_deep_enough(source, output) else _DITHERING_STEPS
    return is_shallower and 0 < difference.largest <= steps * 2.0 ** (1 - depth(output))


def _report_samples(
    comparison: Comparison, difference: _Difference, output: Stream, *, rounded: bool
) -> None:
    if difference.source_samples != difference.output_samples:
        comparison.lost("samples", f"{difference.source_samples:,} became {difference.output_samples:,}")
    elif not difference.largest:
        comparison.kept("samples", "identical")
    elif rounded:
        comparison.changed("samples", f"rounded to {_depth_label(output)}")
    elif difference.source_peak > _FULL_SCALE and not is_float(output):
        comparison.lost("samples", "they exceed full scale and were clipped")
    else:
        comparison.lost("samples", "they differ")


def _report_depth(comparison: Comparison, source: Stream, output: Stream, *, rounded: bool) -> None:
    source_depth = _depth_label(source)
    output_depth = _depth_label(output)
    if rounded and not _is_deep_enough(source, output):
        comparison.lost("depth", f"{source_depth} became {output_depth}")
    elif source_depth == output_depth:
        comparison.kept("depth", source_depth)
    else:
        comparison.changed("depth", f"{source_depth} became {output_depth}")


def _compare_valid_bits(comparison: Comparison, source: Side, output: Side) -> None:
    """A header may declare fewer bits than the samples have room for, and readers may then drop the rest."""
    room = 8 * output.track.pcm.sample_bytes if output.track.pcm else depth(output.stream)
    needed = min(source.track.valid_bits or depth(source.stream), room)
    if 0 < output.track.valid_bits < needed:
        comparison.lost("depth", f"only {output.track.valid_bits} of {needed} bits are declared valid")


def _check_byte_rate(comparison: Comparison, output: Side) -> None:
    track = output.track
    if track.pcm and output.file.media.contents.container == WAVE:
        played = track.rate * track.channels * track.pcm.sample_bytes
        if track.bytes_per_second != played:
            stated = f"the output states {track.bytes_per_second:,} bytes a second"
            comparison.lost("sample rate", f"{stated}, and has {played:,}")


def _check_masks(comparison: Comparison, source: Side, output: Side) -> None:
    """Some players believe a tag with WAVE's channel mask, which ffmpeg reads only in FLAC."""
    if output.file.media.contents.container != FLAC:
        known = {*tagged_masks(source.file.media, source.stream), mask_of(source.file.media, source.stream)}
        for mask in tagged_masks(output.file.media, output.stream) - known:
            comparison.lost("channel layout", f"a tag with the channel mask {mask} was added")


def _shapes(side: Side) -> list[SoundShape]:
    """Those of the blocks; or, for a stream without any, what ffprobe says."""
    probed = SoundShape(side.stream.get("channels", 0), "", int(side.stream.get("sample_rate", 0)))
    return side.frames.sounds or [probed]


def compare_audio(comparison: Comparison, source: Side, output: Side) -> None:
    """Decode one pair of streams, and report their rate, channels, samples and depth."""
    difference = _difference(comparison, source, output)
    rates = [describe(shape.rate for shape in _shapes(side)) for side in (source, output)]
    channels = [describe(shape.channels for shape in _shapes(side)) for side in (source, output)]
    is_same_rate, has_same_channels = (
        comparison.same("sample rate", *rates),
        comparison.same("channels", *channels),
    )
    if not (is_same_rate and has_same_channels):
        comparison.lost("samples", "they were resampled or mixed")
        return
    if any(len(runs(_shapes(side))) > 1 for side in (source, output)):
        comparison.unchecked(
            "samples", "their rate or channels change in mid-stream, where ffmpeg mixes them"
        )
    _check_byte_rate(comparison, output)
    _compare_layout(comparison, source, output)
    _check_masks(comparison, source, output)
    rounded = _is_rounding(difference, source.stream, output.stream)
    _report_samples(comparison, difference, output.stream, rounded=rounded)
    _report_depth(comparison, source.stream, output.stream, rounded=rounded)
    _compare_valid_bits(comparison, source, output)

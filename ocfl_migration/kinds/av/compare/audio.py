"""One audio stream against another, sample for sample."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ....tools.processes import piped
from ....verify.comparison import Comparison, reading_output
from ..read import ffmpeg
from ..read.encodings import Stream, depth, is_float, is_lossy

_BLOCK_BYTES = 1 << 21
_FULL_SCALE = 1.0
#: Stands for a sample that is not a number, so that it equals only another of its kind.
_NAN_STAND_IN = 1e9
#: How many steps of the output's depth a sample may move, and count as rounded.
_ROUNDING_STEPS = 2
#: A lossy codec has no depth of its own: so many bits hold all that it ever held.
_ENOUGH_BITS_FOR_LOSSY = 24
#: Layouts that say no more than the number of channels does.
_PLAIN_LAYOUTS = ("unknown", "mono", "stereo")


@dataclass
class _Difference:
    """How two decoded streams differ. Levels are shares of full scale; counts are over all channels."""

    largest: float = 0.0
    source_peak: float = 0.0
    source_samples: int = 0
    output_samples: int = 0


def _decoder(path: Path, stream: Stream) -> list[str]:
    """64-bit floats hold every integer and float sample exactly, and clip nothing."""
    return [*ffmpeg.command(path, "-xerror"), *ffmpeg.select(stream), "-f", "f64le", "-"]


def _difference(comparison: Comparison, source: Stream, output: Stream) -> _Difference:
    difference = _Difference()
    with (
        piped(_decoder(comparison.sources[0].path, source)) as source_pipe,
        reading_output(),
        piped(_decoder(comparison.outputs[0].path, output)) as output_pipe,
    ):
        while True:
            source_block = np.frombuffer(source_pipe.read(_BLOCK_BYTES), "<f8")
            output_block = np.frombuffer(output_pipe.read(_BLOCK_BYTES), "<f8")
            if not source_block.size and not output_block.size:
                return difference
            difference.source_samples += source_block.size
            difference.output_samples += output_block.size
            shared = min(source_block.size, output_block.size)
            if not shared:
                continue
            source_block = np.nan_to_num(source_block[:shared], nan=_NAN_STAND_IN)
            output_block = np.nan_to_num(output_block[:shared], nan=_NAN_STAND_IN)
            difference.largest = max(difference.largest, float(np.abs(source_block - output_block).max()))
            difference.source_peak = max(difference.source_peak, float(np.abs(source_block).max()))


def _compare_layout(comparison: Comparison, source: Stream, output: Stream) -> None:
    source_layout = source.get("channel_layout", "unknown")
    output_layout = output.get("channel_layout", "unknown")
    if source_layout == output_layout or source_layout in _PLAIN_LAYOUTS:
        return
    if output_layout == "unknown":  # Matroska's PCM has no place for it
        detail = f"the order is kept, but it is no longer labelled {source_layout}"
        comparison.changed("channel layout", detail)
    else:
        comparison.lost("channels", f"{source_layout} became {output_layout}")


def _depth_label(stream: Stream) -> str:
    return f"{depth(stream)} bits float" if is_float(stream) else f"{depth(stream)} bits"


def _is_rounding(difference: _Difference, source: Stream, output: Stream) -> bool:
    """Whether the samples differ, and only as much as the output's lesser depth explains."""
    if difference.source_samples != difference.output_samples or is_float(output):
        return False
    is_shallower = is_float(source) or depth(output) < depth(source)
    step = 2.0 ** (1 - depth(output))
    return is_shallower and 0 < difference.largest <= _ROUNDING_STEPS * step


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
    is_deep_enough = is_lossy(source) and depth(output) >= _ENOUGH_BITS_FOR_LOSSY
    if rounded and not is_deep_enough:
        comparison.lost("depth", f"{source_depth} became {output_depth}")
    elif source_depth == output_depth:
        comparison.kept("depth", source_depth)
    else:
        comparison.changed("depth", f"{source_depth} became {output_depth}")


def compare_audio(comparison: Comparison, source: Stream, output: Stream) -> None:
    """Report the sample rate, channels, samples and depth of one pair of streams."""
    same_rate = comparison.same("sample rate", source.get("sample_rate"), output.get("sample_rate"))
    same_channels = comparison.same("channels", source.get("channels"), output.get("channels"))
    if not (same_rate and same_channels):
        comparison.lost("samples", "they were resampled or mixed")
        return
    _compare_layout(comparison, source, output)
    difference = _difference(comparison, source, output)
    rounded = _is_rounding(difference, source, output)
    _report_samples(comparison, difference, output, rounded=rounded)
    _report_depth(comparison, source, output, rounded=rounded)

"""One video stream against another, frame for frame."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import zip_longest
from pathlib import Path
from typing import IO, NamedTuple

from ....tools.processes import piped
from ....verify.comparison import Comparison, reading_output
from ..read import ffmpeg
from ..read.encodings import UNSTATED, Stream, ffv1_pixel_format, without_range

_FIELD_ORDERS = {"tt": "top first", "tb": "top first", "bb": "bottom first", "bt": "bottom first"}
_COLOUR_KEYS = ("color_range", "color_space", "color_primaries", "color_transfer")
#: Milliseconds. Matroska rounds the time of each frame to one.
_TIME_TOLERANCE = 1

# Columns of ffmpeg's framehash format.
_PTS_COLUMN = 2
_HASH_COLUMN = 5


class _Frame(NamedTuple):
    milliseconds: int
    digest: bytes


@dataclass
class _FrameCounts:
    source: int = 0
    output: int = 0
    different: int = 0
    mistimed: int = 0


def _hasher(path: Path, stream: Stream, pixel_format: str) -> list[str]:
    """The command that prints the time and a hash of each frame, decoded to `pixel_format`."""
    arguments = [*ffmpeg.command(path, "-xerror"), *ffmpeg.select(stream), "-fps_mode", "passthrough"]
    if pixel_format == "bgr0":  # its fourth byte is undefined
        arguments += ["-pix_fmt", "bgra"]
    elif without_range(stream["pix_fmt"]) != pixel_format:
        arguments += ["-pix_fmt", pixel_format]
    arguments += ["-enc_time_base", "1/1000", "-noautoscale"]
    return [*arguments, "-f", "framehash", "-hash", "murmur3", "-"]


def _frames(lines: IO[bytes]) -> Iterator[_Frame]:
    for line in lines:
        if not line.startswith(b"#"):
            columns = line.split(b",")
            yield _Frame(int(columns[_PTS_COLUMN]), columns[_HASH_COLUMN].strip())


def _count_frames(comparison: Comparison, source: Stream, output: Stream, pixel_format: str) -> _FrameCounts:
    """Times count from the first frame, since a container may move the start of the whole stream."""
    counts = _FrameCounts()
    first_shift = None
    with (
        piped(_hasher(comparison.sources[0].path, source, pixel_format)) as source_pipe,
        reading_output(),
        piped(_hasher(comparison.outputs[0].path, output, pixel_format)) as output_pipe,
    ):
        for source_frame, output_frame in zip_longest(_frames(source_pipe), _frames(output_pipe)):
            if source_frame is not None:
                counts.source += 1
            if output_frame is not None:
                counts.output += 1
            if source_frame is None or output_frame is None:
                continue
            if source_frame.digest != output_frame.digest:
                counts.different += 1
            shift = output_frame.milliseconds - source_frame.milliseconds
            if first_shift is None:
                first_shift = shift
            if abs(shift - first_shift) > _TIME_TOLERANCE:
                counts.mistimed += 1
    return counts


def _compare_frames(comparison: Comparison, source: Stream, output: Stream, pixel_format: str) -> None:
    counts = _count_frames(comparison, source, output, pixel_format)
    comparison.same("frames", counts.source, counts.output)
    if counts.different:
        formats = f"{source['pix_fmt']} became {output['pix_fmt']}"
        comparison.lost("samples", f"{counts.different:,} of {counts.source:,} frames differ ({formats})")
    else:
        comparison.kept("samples", "identical")
    if counts.mistimed:
        comparison.lost("timing", f"{counts.mistimed:,} frames are shown at another time")
    else:
        comparison.kept("timing")


def _size(stream: Stream) -> str:
    return f"{stream.get('width')} × {stream.get('height')}"


def _pixel_aspect(stream: Stream) -> float:
    """ffprobe says "0:1" where the file states none, and then the pixels are square."""
    ratio = Fraction(str(stream.get("sample_aspect_ratio", "1:1")).replace(":", "/"))
    return round(float(ratio) or 1.0, 2)


def _rotation(stream: Stream) -> int:
    return sum(int(side_data.get("rotation", 0)) for side_data in stream.get("side_data_list", ())) % 360


def _interlacing(stream: Stream) -> str:
    return _FIELD_ORDERS.get(stream.get("field_order", ""), "progressive")


def _compare_colour(comparison: Comparison, source: Stream, output: Stream, pixel_format: str) -> None:
    has_range = pixel_format.startswith(("yuv", "gray"))  # RGB is always of the full range
    for key in _COLOUR_KEYS:
        if source.get(key) in UNSTATED or (key == "color_range" and not has_range):
            continue
        comparison.same("colour", f"{key} {source[key]}", f"{key} {output.get(key, 'unknown')}")


def compare_video(comparison: Comparison, source: Stream, output: Stream) -> None:
    """Report how one pair of streams is to be shown, and then their frames."""
    comparison.same("size", _size(source), _size(output))
    comparison.same("aspect", _pixel_aspect(source), _pixel_aspect(output))
    if _rotation(source) or _rotation(output):
        comparison.same("rotation", _rotation(source), _rotation(output))
    if source.get("field_order") not in UNSTATED:
        comparison.same("interlacing", _interlacing(source), _interlacing(output))
    if source.get("closed_captions") and not output.get("closed_captions"):
        comparison.lost("subtitles", "closed captions inside the video stream")
    pixel_format = ffv1_pixel_format(source["pix_fmt"])
    _compare_colour(comparison, source, output, pixel_format)
    _compare_frames(comparison, source, output, pixel_format)

"""One video stream against another, frame for frame."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import zip_longest
from pathlib import Path
from typing import IO

from ....tools.processes import piped
from ....verify.comparison import Comparison
from ..read import ffmpeg

_UNSTATED = (None, "unknown", "reserved", "gbr")
_FIELDS = {"tt": "top first", "tb": "top first", "bb": "bottom first", "bt": "bottom first"}


def _hasher(path: Path, stream: ffmpeg.Stream, pixels: str) -> list[str]:
    arguments = [*ffmpeg.command(path, "-xerror"), "-map", f"0:{stream['index']}", "-fps_mode", "passthrough"]
    if ffmpeg.same_planes(stream["pix_fmt"]) != pixels:
        arguments += ["-pix_fmt", "bgra" if pixels == "bgr0" else pixels]
    elif pixels == "bgr0":  # its fourth byte is undefined
        arguments += ["-pix_fmt", "bgra"]
    return [
        *arguments,
        "-enc_time_base",
        "1/1000",
        "-noautoscale",
        "-f",
        "framehash",
        "-hash",
        "murmur3",
        "-",
    ]


def _frames(lines: IO[bytes]) -> Iterator[tuple[int, bytes]]:
    """The time of each frame in milliseconds, and its hash."""
    for line in lines:
        if not line.startswith(b"#"):
            fields = line.split(b",")
            yield int(fields[2]), fields[5].strip()


def _aspect(stream: ffmpeg.Stream) -> float:
    ratio = str(stream.get("sample_aspect_ratio", "1:1")).replace(":", "/")
    return round(float(Fraction(ratio)) or 1.0, 2)


def _rotation(stream: ffmpeg.Stream) -> int:
    return sum(int(item.get("rotation", 0)) for item in stream.get("side_data_list", ())) % 360


def compare_picture(found: Comparison, a: ffmpeg.Stream, b: ffmpeg.Stream) -> None:
    found.same("size", f"{a.get('width')} × {a.get('height')}", f"{b.get('width')} × {b.get('height')}")
    found.same("aspect", _aspect(a), _aspect(b))
    if _rotation(a) or _rotation(b):
        found.same("rotation", _rotation(a), _rotation(b))
    if a.get("field_order") not in _UNSTATED:
        found.same(
            "interlacing", *(_FIELDS.get(stream.get("field_order", ""), "progressive") for stream in (a, b))
        )
    if a.get("closed_captions") and not b.get("closed_captions"):
        found.lost("subtitles", "closed captions inside the video stream")
    pixels = ffmpeg.planar(a["pix_fmt"])
    for key in ("color_range", "color_space", "color_primaries", "color_transfer"):
        if a.get(key) not in _UNSTATED and (pixels.startswith(("yuv", "gray")) or key != "color_range"):
            found.same("colour", f"{key} {a[key]}", f"{key} {b.get(key, 'unknown')}")

    before = after = wrong = late = 0
    offset = None
    with (
        piped(_hasher(found.sources[0].path, a, pixels)) as old,
        piped(_hasher(found.outputs[0].path, b, pixels)) as new,
    ):
        for x, y in zip_longest(_frames(old), _frames(new)):
            before, after = before + bool(x), after + bool(y)
            if x and y:
                offset = y[0] - x[0] if offset is None else offset
                wrong, late = wrong + (x[1] != y[1]), late + (abs(y[0] - x[0] - offset) > 1)
    found.same("frames", before, after)
    if wrong:
        found.lost("samples", f"{wrong:,} of {before:,} frames differ ({a['pix_fmt']} became {b['pix_fmt']})")
    else:
        found.kept("samples", "identical")
    if late:
        found.lost("timing", f"{late:,} frames are shown at another time")
    else:
        found.kept("timing")

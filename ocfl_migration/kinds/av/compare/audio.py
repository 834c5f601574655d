"""One audio stream against another, sample for sample."""

from pathlib import Path

import numpy as np

from ....tools.processes import piped
from ....verify.comparison import Comparison
from ..read import ffmpeg

_BLOCK = 1 << 21


def _decoder(path: Path, stream: ffmpeg.Stream) -> list[str]:
    """64-bit floats hold every integer and float sample exactly, and clip nothing."""
    return [*ffmpeg.command(path, "-xerror"), "-map", f"0:{stream['index']}", "-f", "f64le", "-"]


def _measure(found: Comparison, a: ffmpeg.Stream, b: ffmpeg.Stream) -> tuple[float, float, int, int]:
    """The largest difference, the source's peak, and both lengths in samples."""
    worst = peak = 0.0
    before = after = 0
    with piped(_decoder(found.sources[0].path, a)) as old, piped(_decoder(found.outputs[0].path, b)) as new:
        while True:
            x, y = (np.frombuffer(stream.read(_BLOCK), "<f8") for stream in (old, new))
            if not x.size and not y.size:
                return worst, peak, before, after
            before, after = before + x.size, after + y.size
            if shared := min(x.size, y.size):
                x, y = np.nan_to_num(x[:shared], nan=1e9), np.nan_to_num(y[:shared], nan=1e9)
                worst, peak = max(worst, float(np.abs(x - y).max())), max(peak, float(np.abs(x).max()))


def compare_sound(found: Comparison, a: ffmpeg.Stream, b: ffmpeg.Stream) -> None:
    alike = found.same("sample rate", a.get("sample_rate"), b.get("sample_rate"))
    alike &= found.same("channels", a.get("channels"), b.get("channels"))
    layouts = a.get("channel_layout", "unknown"), b.get("channel_layout", "unknown")
    if alike and layouts[0] != layouts[1] and layouts[0] not in ("unknown", "mono", "stereo"):
        if layouts[1] == "unknown":  # Matroska's PCM has no place for it
            found.changed("channel layout", f"the order is kept, but it is no longer labelled {layouts[0]}")
        else:
            found.lost("channels", f"{layouts[0]} became {layouts[1]}")
    if not alike:
        found.lost("samples", "they were resampled or mixed")
        return
    worst, peak, before, after = _measure(found, a, b)
    depths = [
        f"{ffmpeg.depth(stream)} bits" + (" float" if ffmpeg.is_float(stream) else "") for stream in (a, b)
    ]
    shallower = not ffmpeg.is_float(b) and (ffmpeg.is_float(a) or ffmpeg.depth(b) < ffmpeg.depth(a))
    rounded = shallower and before == after and worst <= 2.0 ** (2 - ffmpeg.depth(b))
    if before != after:
        found.lost("samples", f"{before:,} became {after:,}")
    elif not worst:
        found.kept("samples", "identical")
    elif not rounded:
        clipped = peak > 1 and not ffmpeg.is_float(b)
        found.lost("samples", "they exceed full scale and were clipped" if clipped else "they differ")
    else:
        found.changed("samples", f"rounded to {depths[1]}")
    # A lossy codec has no depth of its own: 24 bits hold all that it ever held.
    if worst and rounded and not (ffmpeg.is_lossy(a) and ffmpeg.depth(b) >= 24):
        found.lost("depth", " became ".join(depths))
    elif depths[0] == depths[1]:
        found.kept("depth", depths[0])
    else:
        found.changed("depth", " became ".join(depths))

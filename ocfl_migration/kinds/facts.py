"""Properties of a file that its format does not tell: for `where` conditions and for risks."""

from pathlib import Path
from typing import Any

from ..errors import RefusedError
from ..formats import group_of
from ..limits import Limits


def measure(path: Path, puid: str, mimetype: str, limits: Limits) -> dict[str, Any]:
    kind = group_of(puid, mimetype)
    if kind == "raster":
        from .raster.read import frames as raster

        frames = raster.frames(path, puid, limits)
        first = next(frames)
        height, width, channels = first.samples.shape
        facts = {"width": width, "height": height, "channels": channels, "depth": first.bits}
        return facts | {"colour": first.model, "pages": 1 + sum(1 for _ in frames)}
    if kind == "pdf":
        from .pdf import read as pdf

        try:
            with pdf.open_pdf(path, limits) as document:
                embedded = not pdf.missing_fonts(list(pdf.dictionaries(document)))
                return {
                    "encrypted": document.is_encrypted,
                    "pages": len(document.pages),
                    "fonts_embedded": embedded,
                }
        except RefusedError:
            return {"encrypted": True}
    if kind in ("audio", "video"):
        return _of_streams(path, limits)
    return {}


def _of_streams(path: Path, limits: Limits) -> dict[str, Any]:
    from .av.read import probe as av

    probe = av.probe(path, limits.seconds)
    facts: dict[str, Any] = {"duration": float(probe.raw["format"].get("duration", 0))}
    for sound in probe.streams("audio")[:1]:
        facts |= {
            "codec": sound.get("codec_name"),
            "channels": sound.get("channels"),
            "depth": av.depth(sound),
        }
    for picture in probe.streams("video")[:1]:
        facts |= {
            "codec": picture.get("codec_name"),
            "width": picture.get("width"),
            "height": picture.get("height"),
        }
    return facts

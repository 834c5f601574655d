"""`identify`: what ImageMagick says of a raster image."""

import json
from pathlib import Path

from ..kinds.catalogue import FORMATS, group_of
from ..records.lines import IndexBody
from ..tools.processes import run
from ..tools.programs import MAGICK

#: The decoder is named, so that neither a name nor content can steer ImageMagick to another.
_CODERS = {"jpeg2000": "jp2", "fmt/1794": "j2k", "fmt/405": "pam"}


def identify(path: Path, body: IndexBody, timeout: float) -> None:
    """Add ImageMagick's account of the first frame, and the size of every frame."""
    if group_of(body["pronom"]) != "raster":
        return
    family = FORMATS.family_of(body["pronom"])
    coder = _CODERS.get(body["pronom"]) or _CODERS.get(family, family)
    said = run([MAGICK.path(), f"{coder}:{path}", "json:-"], timeout).stdout.decode(errors="replace")
    frames = json.loads(
        said.replace("-nan", "NaN").replace(": nan", ": NaN"), strict=False, parse_constant=lambda _: None
    )
    frames = frames if isinstance(frames, list) else [frames]
    sizes = [frame["image"]["geometry"] for frame in frames]
    for key in ("name", "baseName", "artifacts"):  # of the scratch file
        frames[0]["image"].pop(key, None)
    body["metadata"]["identify"] = {"magick": frames[0], "frames": sizes}
    body["type"], body["subtype"] = "image", frames[0]["image"]["format"]
    body["width"], body["height"] = (max(size[key] for size in sizes) for key in ("width", "height"))

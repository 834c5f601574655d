"""The task that draws thumbnails of a source and its output, and of their difference."""

import base64
import io
import os
from pathlib import Path
from typing import Any

from ..errors import MigrationError
from ..files import File
from ..kinds.catalogue import PREVIEWS, group_of
from ..limits import Limits
from ..results import Pictures
from ..workers.child import watchdog
from ..workers.pool import WorkerPool
from .source import ReadableFile

SIDE = 320  # pixels
_AMPLIFY = 8  # so that a small difference shows


def data_url(image: Any) -> str:
    """A Pillow image as a page can hold it; "" for None."""
    if image is None:
        return ""
    buffer = io.BytesIO()
    image.save(buffer, "JPEG", quality=80)
    return "data:image/jpeg;base64," + base64.b64encode(buffer.getvalue()).decode()


def _thumbnail(source: ReadableFile, limits: Limits) -> Any:
    """A Pillow image, or None for a format that cannot be drawn."""
    source.check()
    preview = PREVIEWS.get(group_of(source.pronom))
    if preview is None:
        return None
    with watchdog(limits.allowance(os.path.getsize(source.path))):
        return preview(File(Path(source.path), source.name, source.pronom), SIDE, limits)


def distances(old: Any, new: Any) -> Any:
    """A grey image of the first one's size: for each pixel, the largest difference in any colour."""
    from PIL import ImageChops

    red, green, blue = ImageChops.difference(old, new.resize(old.size)).split()
    return ImageChops.lighter(ImageChops.lighter(red, green), blue)


def in_red(moved: Any) -> Any:
    """Such distances, amplified, in red on white."""
    from PIL import ImageOps

    return ImageOps.colorize(moved.point(lambda value: min(255, _AMPLIFY * value)), "white", "#b3261e")


def draw(before: ReadableFile, after: ReadableFile, limits: Limits) -> Pictures:
    """The task itself."""
    old, new = _thumbnail(before, limits), _thumbnail(after, limits)
    if old is None or new is None:
        return Pictures(data_url(old), data_url(new), "", None)
    moved = distances(old, new)
    return Pictures(data_url(old), data_url(new), data_url(in_red(moved)), max(moved.tobytes()))


def drawable(*puids: str) -> bool:
    """Whether any of these formats has thumbnails."""
    return any(group_of(puid) in PREVIEWS for puid in puids)


def pictures_of(
    before: ReadableFile, after: ReadableFile, pool: WorkerPool, limits: Limits
) -> Pictures | None:
    """Have a worker draw them. None where there is nothing to draw, or drawing fails: a report goes on."""
    if not drawable(before.pronom, after.pronom):
        return None
    try:
        return pool.call(limits.allowance(10**9), draw, before, after, limits)
    except MigrationError:
        return None

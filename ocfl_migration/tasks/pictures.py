"""Thumbnails of a source and its output, and of their difference."""

from __future__ import annotations

import base64
import io
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import MigrationError
from ..formats import group_of
from ..limits import Limits
from ..results import Pictures
from ..workers.child import watchdog
from .source import ReadableFile

if TYPE_CHECKING:
    from ..workers.pool import WorkerPool

SIDE = 320


def _url(image: Any) -> str:
    if image is None:
        return ""
    buffer = io.BytesIO()
    image.save(buffer, "JPEG", quality=80)
    return "data:image/jpeg;base64," + base64.b64encode(buffer.getvalue()).decode()


def draw(before: ReadableFile, after: ReadableFile, limits: Limits) -> Pictures:
    """A worker's task."""
    from PIL import ImageChops, ImageOps

    from ..kinds.raster.read.preview import of_file

    images = []
    for source in (before, after):
        source.check()
        with watchdog(limits.allowance(os.path.getsize(source.path))):
            images.append(of_file(Path(source.path), source.pronom, SIDE, limits))
    old, new = images
    if old is None or new is None:
        return Pictures(_url(old), _url(new), "", None)
    red, green, blue = ImageChops.difference(old, new.resize(old.size)).split()
    moved = ImageChops.lighter(ImageChops.lighter(red, green), blue)
    shown = ImageOps.colorize(moved.point(lambda value: min(255, 8 * value)), "white", "#b3261e")
    return Pictures(_url(old), _url(new), _url(shown), max(moved.tobytes()))


def drawable(*puids: str) -> bool:
    return any(group_of(puid) in ("raster", "pdf") for puid in puids)


def pictures_of(
    before: ReadableFile, after: ReadableFile, pool: WorkerPool, limits: Limits
) -> Pictures | None:
    """None where there is nothing to draw, or drawing fails: a report goes on without."""
    try:
        return (
            pool.call(limits.allowance(10**9), draw, before, after, limits)
            if drawable(before.pronom, after.pronom)
            else None
        )
    except MigrationError:
        return None

"""Reading raster images at their full depth, one frame at a time."""

import importlib
from collections.abc import Iterator
from pathlib import Path

from ....errors import (
    MigrationError,
    unreadable,
    unsupported,
)
from ....formats import FAMILIES, family_of
from ....limits import Limits
from ..frame import Frame
from . import pillow

_READERS = {
    "tiff": "tiff.read",
    **{name: f"{name}.read_{name}" for name in ("pnm", "sgi", "psd", "jpeg2000")},
}


def _read(path: Path, family: str, limits: Limits) -> Iterator[Frame]:
    if family not in _READERS:
        return pillow.read(path, family, limits)
    module, _, name = _READERS[family].partition(".")
    found: Iterator[Frame] = getattr(importlib.import_module(f"{__package__}.{module}"), name)(path, limits)
    return found


def frames(path: Path, puid: str, limits: Limits) -> Iterator[Frame]:
    family = family_of(puid)
    if not family or FAMILIES[family].group != "raster":
        raise unsupported(f"{puid} is no raster format that we can read.")
    try:
        count = 0
        for count, frame in enumerate(_read(path, family, limits), 1):
            limits.enforce("pages", count, "the number of frames")
            yield frame
        if not count:
            raise ValueError("it holds no picture")
    except MigrationError:
        raise
    except Exception as error:  # decoders raise what they like
        cause = str(error).replace(str(path), path.name) or type(error).__name__
        raise unreadable(f"the image cannot be decoded: {cause}.") from None

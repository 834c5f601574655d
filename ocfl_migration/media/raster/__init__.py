"""Reading raster images at their full depth, one frame at a time."""

from collections.abc import Iterator
from pathlib import Path

from ...errors import ConversionError, MigrationError, UnsupportedError
from ...formats import FAMILIES, family_of
from ...limits import Limits
from . import deep, pillow, tiff
from .frame import Frame

_READERS = {
    "tiff": tiff.read,
    "pnm": deep.read_pnm,
    "sgi": deep.read_sgi,
    "psd": deep.read_psd,
    "jpeg2000": deep.read_jpeg2000,
}


def frames(path: Path, puid: str, limits: Limits) -> Iterator[Frame]:
    family = family_of(puid)
    if not family or FAMILIES[family].kind != "raster":
        raise UnsupportedError(f"{puid} is no raster format that we can read. Use a command rule.")
    try:
        found = _READERS[family](path, limits) if family in _READERS else pillow.read(path, family, limits)
        count = 0
        for count, frame in enumerate(found, 1):
            limits.enforce("pages", count, "the number of frames")
            yield frame
        if not count:
            raise ValueError("it holds no picture")
    except MigrationError:
        raise
    except Exception as error:  # decoders raise what they like
        cause = str(error).replace(str(path), path.name) or type(error).__name__
        raise ConversionError(f"the image cannot be decoded: {cause}. Look for an undamaged copy.") from None

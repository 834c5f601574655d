"""Reading any raster image at its full depth, one frame at a time, with all else that its file holds."""

import struct
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from ....errors import MigrationError, unreadable, unsupported
from ....limits import Limits
from ..formats import FORMATS
from ..frame import Frame
from . import bmp, gif, jpeg, jpeg2000, pcx, png, pnm, psd, sgi, sun, tga, tiff, webp

_OWN = "ocfl-migration"


class Reader(NamedTuple):
    """How one family is read."""

    #: Raises `UnsupportedError` for a variant that it does not know. Any other error means damage.
    read: Callable[[Path, Limits], Iterator[Frame]]
    #: What decodes the pixels.
    decoder: str


READERS = {
    "bmp": Reader(bmp.read, _OWN),
    "gif": Reader(gif.read, "giflib"),
    "jpeg": Reader(jpeg.read, "Pillow"),
    "jpeg2000": Reader(jpeg2000.read, "imagecodecs"),
    "pcx": Reader(pcx.read, _OWN),
    "png": Reader(png.read, "Pillow"),
    "pnm": Reader(pnm.read, _OWN),
    "psd": Reader(psd.read, _OWN),
    "sgi": Reader(sgi.read, _OWN),
    "sun": Reader(sun.read, _OWN),
    "tga": Reader(tga.read, _OWN),
    "tiff": Reader(tiff.read, "tifffile"),
    "webp": Reader(webp.read, "Pillow"),
}


def frames(path: Path, puid: str, limits: Limits) -> Iterator[Frame]:
    """Every page or frame. Whatever goes wrong is raised as one of our errors."""
    if puid not in FORMATS:
        raise unsupported(f"the raster format {puid} is not supported.")
    try:
        count = 0
        for count, frame in enumerate(READERS[FORMATS.family_of(puid)].read(path, limits), 1):
            limits.enforce("pages", count, "the number of frames")
            yield frame
        if not count:
            raise ValueError("it holds no picture")
    except (MigrationError, MemoryError):
        raise
    except (struct.error, IndexError):
        raise unreadable("the image cannot be decoded: a part of it is shorter than it has to be.") from None
    except Exception as error:  # decoders raise what they like
        cause = str(error).replace(str(path), path.name) or type(error).__name__
        raise unreadable(f"the image cannot be decoded: {cause}.") from None

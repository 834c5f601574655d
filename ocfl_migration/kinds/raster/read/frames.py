"""Reading any raster image at its full depth, one frame at a time, with all else that its file holds."""

import struct
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from ....errors import MigrationError, unreadable, unsupported
from ....limits import Limits
from ..formats import FORMATS
from ..frame import OWN_DECODER, Frame
from . import (
    bmp,
    cals,
    cineon,
    dcx,
    gif,
    iff,
    jpeg,
    jpeg2000,
    macpaint,
    pcx,
    photocd,
    pict,
    png,
    pnm,
    psd,
    scitex,
    sgi,
    sun,
    tga,
    tiff,
    webp,
    xwd,
)
from .bounds import CutOffError


class _Reader(NamedTuple):
    """How one family is read."""

    #: Raises `UnsupportedError` for a variant that it does not know. Any other error means damage.
    read: Callable[[Path, Limits], Iterator[Frame]]
    #: What decodes the pixels, unless a frame says otherwise.
    decoder: str


_READERS = {
    "bmp": _Reader(bmp.read, OWN_DECODER),
    "cals": _Reader(cals.read, "imagecodecs"),
    "cineon": _Reader(cineon.read, OWN_DECODER),
    "dcx": _Reader(dcx.read, OWN_DECODER),
    "gif": _Reader(gif.read, "giflib"),
    "iff": _Reader(iff.read, OWN_DECODER),
    "jpeg": _Reader(jpeg.read, "Pillow"),
    "jpeg2000": _Reader(jpeg2000.read, "imagecodecs"),
    "macpaint": _Reader(macpaint.read, OWN_DECODER),
    "pcx": _Reader(pcx.read, OWN_DECODER),
    "photocd": _Reader(photocd.read, OWN_DECODER),
    "pict": _Reader(pict.read, OWN_DECODER),
    "png": _Reader(png.read, "Pillow"),
    "pnm": _Reader(pnm.read, OWN_DECODER),
    "psd": _Reader(psd.read, OWN_DECODER),
    "scitex": _Reader(scitex.read, OWN_DECODER),
    "sgi": _Reader(sgi.read, OWN_DECODER),
    "sun": _Reader(sun.read, OWN_DECODER),
    "tga": _Reader(tga.read, OWN_DECODER),
    "tiff": _Reader(tiff.read, "tifffile"),
    "webp": _Reader(webp.read, "Pillow"),
    "xwd": _Reader(xwd.read, OWN_DECODER),
}


def frames(path: Path, puid: str, limits: Limits) -> Iterator[Frame]:
    """Every page or frame. Whatever goes wrong is raised as one of our errors."""
    if puid not in FORMATS:
        raise unsupported(f"the raster format {puid} is not supported.")
    reader = _READERS[FORMATS.family_of(puid)]
    count = 0
    try:
        for count, frame in enumerate(reader.read(path, limits), 1):
            limits.enforce("pages", count, "the number of frames")
            frame.decoder = frame.decoder or reader.decoder
            yield frame
        if not count:
            raise ValueError("it holds no picture")
    except (MigrationError, MemoryError):
        raise
    except Exception as error:  # decoders raise what they like
        what = f"picture {count + 1:,} of the image" if count else "the image"
        raise unreadable(f"{what} cannot be decoded: {_cause(error, path)}.") from None


def _cause(error: Exception, path: Path) -> str:
    if isinstance(error, CutOffError) and error.size == path.stat().st_size:
        within = f", in a part that starts at byte {error.start:,}" if error.start < error.size else ""
        return f"the file is cut off at byte {error.size:,}{within}"
    if isinstance(error, (CutOffError, struct.error, IndexError)):
        return f"a part of its {path.stat().st_size:,} bytes is shorter than it has to be"
    return str(error).replace(str(path), path.name) or type(error).__name__

"""Reading any raster image at its full depth, one frame at a time."""

from collections.abc import Iterator
from pathlib import Path

from ....errors import MigrationError, unreadable, unsupported
from ....limits import Limits
from ..formats import FORMATS
from ..frame import Frame
from . import jpeg2000, pillow, pnm, psd, sgi, tiff

#: The families that Pillow would not read whole. It reads the others.
_OWN_READERS = {
    "tiff": tiff.read,
    "pnm": pnm.read_pnm,
    "sgi": sgi.read_sgi,
    "psd": psd.read_psd,
    "jpeg2000": jpeg2000.read_jpeg2000,
}


def _read(path: Path, family: str, limits: Limits) -> Iterator[Frame]:
    if family in _OWN_READERS:
        return _OWN_READERS[family](path, limits)
    return pillow.read(path, family, limits)


def frames(path: Path, puid: str, limits: Limits) -> Iterator[Frame]:
    """Every page or frame. Whatever goes wrong is raised as one of our errors."""
    if puid not in FORMATS:
        raise unsupported(f"{puid} is no raster format that we can read.")
    try:
        count = 0
        for count, frame in enumerate(_read(path, FORMATS.family_of(puid), limits), 1):
            limits.enforce("pages", count, "the number of frames")
            yield frame
        if not count:
            raise ValueError("it holds no picture")
    except MigrationError:
        raise
    except Exception as error:  # decoders raise what they like
        cause = str(error).replace(str(path), path.name) or type(error).__name__
        raise unreadable(f"the image cannot be decoded: {cause}.") from None

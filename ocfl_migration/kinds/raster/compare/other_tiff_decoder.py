"""libtiff's opinion of a TIFF file."""

import mmap
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, cast

import numpy as np

from ..read.tiff import decode_with_pillow, interpret
from ..read.tiff_ycbcr import is_plain_ycbcr
from ..tiff_tags import Compression, Photometric, PlanarConfiguration, Tag
from .opinion import Opinion, whole_range

if TYPE_CHECKING:
    from tifffile import TiffPage

#: imagecodecs would have libtiff work out RGB in its own way, where Pillow leaves that to the JPEG decoder.
_RECODED_IN_JPEG = (Photometric.SEPARATED, Photometric.YCBCR)


def tiff_opinions(path: Path) -> Iterator[Opinion]:
    """One for each page."""
    import tifffile

    with (
        open(path, "rb") as stream,
        mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_COPY) as data,
        tifffile.TiffFile(path, is_lsm=False, is_scanimage=False) as file,
    ):
        for number, listed in enumerate(file.pages):
            page = cast("TiffPage", listed)
            if page.compression == Compression.JPEG and page.photometric in _RECODED_IN_JPEG:
                yield Opinion("libtiff", decode_with_pillow(path, number, page))
            else:
                yield _opinion(data, number, page)


def _opinion(data: mmap.mmap, number: int, page: "TiffPage") -> Opinion:
    """imagecodecs gives the samples as they are stored, but for JPEG, YCbCr and CMYK."""
    import imagecodecs

    if page.photometric == Photometric.SEPARATED:  # it would make RGB, so our private copy calls them grey
        tag = page.tags[Tag.PHOTOMETRIC_INTERPRETATION]
        layout = page.parent.byteorder + tag.dataformat
        struct.pack_into(layout, data, tag.valueoffset, Photometric.BLACK_IS_ZERO)
    samples = imagecodecs.tiff_decode(data, number)
    if page.photometric == Photometric.YCBCR or page.compression == Compression.OLD_JPEG:
        colours = whole_range(np.atleast_3d(samples)[..., :3])
        return Opinion("libtiff", colours, is_rounded=is_plain_ycbcr(page))
    if page.planarconfig == PlanarConfiguration.PLANAR and page.samplesperpixel > 1:
        samples = samples.transpose(1, 2, 0)
    return Opinion("libtiff", interpret(page, samples.reshape(page.imagelength, page.imagewidth, -1)))

"""YCbCr in a TIFF file without JPEG, which tifffile leaves as it is stored. It becomes RGB."""

from typing import TYPE_CHECKING

import numpy as np

from ..frame import Samples
from ..tiff_tags import Compression, Photometric, PlanarConfiguration, Predictor, Tag
from .directories import Page

if TYPE_CHECKING:
    from tifffile import TiffPage

# What holds where the file does not say.
_SUBSAMPLING = (2, 2)
_LUMA_WEIGHTS = (0.299, 0.587, 0.114)
_BLACK_AND_WHITE = (0, 255, 128, 255, 128, 255)
#: The range of Y, Cb and Cr above their zero.
_RANGES = (255, 127, 127)


def is_plain_ycbcr(page: "TiffPage") -> bool:
    """Whether `read_ycbcr` can read it."""
    return (
        page.photometric == Photometric.YCBCR
        and page.compression not in (Compression.JPEG, Compression.OLD_JPEG)
        and (page.samplesperpixel, page.bitspersample) == (3, 8)
        and (page.predictor == Predictor.NONE or page.planarconfig == PlanarConfiguration.PLANAR)
        and not page.is_tiled
    )


def read_ycbcr(page: "TiffPage", directory: Page) -> Samples:
    """The page as RGB. Each pixel takes the chroma of its block."""
    across, down = page.subsampling or _SUBSAMPLING
    strips = _strips(page)
    if page.planarconfig == PlanarConfiguration.PLANAR:
        luma, blue, red = _planar(page, strips, across, down)
    else:
        luma, blue, red = _chunky(page, strips, across, down)
    shown = np.s_[: page.imagelength, : page.imagewidth]
    blue, red = (chroma.repeat(down, axis=0).repeat(across, axis=1)[shown] for chroma in (blue, red))
    return _to_rgb([luma[shown], blue, red], directory)


def _strips(page: "TiffPage") -> list[bytes]:
    from tifffile import TIFF

    stream = page.parent.filehandle
    strips = []
    for offset, size in zip(page.dataoffsets, page.databytecounts, strict=True):
        stream.seek(offset)
        strips.append(bytes(TIFF.DECOMPRESSORS[page.compression](stream.read(size))))
    return strips


def _count(length: int, step: int) -> int:
    return -(-length // step)


def _joined(page: "TiffPage", strips: list[bytes], row_size: int, down: int) -> Samples:
    """The stored rows, each of which stands for `down` rows of the picture."""
    strip_size = _count(page.rowsperstrip, down) * row_size
    data = b"".join(strip[:strip_size] for strip in strips)
    size = _count(page.imagelength, down) * row_size
    rows = np.frombuffer(data, np.uint8, size).reshape(-1, row_size)
    return rows if page.predictor == Predictor.NONE else rows.cumsum(axis=1, dtype=np.uint8)


def _planar(page: "TiffPage", strips: list[bytes], across: int, down: int) -> tuple[Samples, ...]:
    count = len(strips) // 3
    chroma_width = _count(page.imagewidth, across)
    return (
        _joined(page, strips[:count], page.imagewidth, down=1),
        _joined(page, strips[count : 2 * count], chroma_width, down),
        _joined(page, strips[2 * count :], chroma_width, down),
    )


def _chunky(page: "TiffPage", strips: list[bytes], across: int, down: int) -> tuple[Samples, ...]:
    """Each block has its luma samples row by row, and then Cb and Cr."""
    columns = _count(page.imagewidth, across)
    block_size = across * down + 2
    blocks = _joined(page, strips, columns * block_size, down).reshape(-1, columns, block_size)
    luma = blocks[..., :-2].reshape(-1, columns, down, across).swapaxes(1, 2).reshape(-1, columns * across)
    return luma, blocks[..., -2], blocks[..., -1]


def _to_rgb(channels: list[Samples], directory: Page) -> Samples:
    """By the equations of TIFF 6.0, sections 20 and 21."""
    references = directory.numbers(Tag.REFERENCE_BLACK_WHITE) or _BLACK_AND_WHITE
    luma, cb, cr = (
        (channel.astype(np.float32) - black) * (span / (white - black))
        for channel, black, white, span in zip(
            channels, references[::2], references[1::2], _RANGES, strict=True
        )
    )
    red_weight, green_weight, blue_weight = directory.numbers(Tag.YCBCR_COEFFICIENTS) or _LUMA_WEIGHTS
    red = luma + cr * (2 - 2 * red_weight)
    blue = luma + cb * (2 - 2 * blue_weight)
    green = (luma - red_weight * red - blue_weight * blue) / green_weight
    return np.dstack([np.clip(np.rint(colour), 0, 255).astype(np.uint8) for colour in (red, green, blue)])

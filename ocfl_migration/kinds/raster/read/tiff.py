"""TIFF through tifffile, and old-style JPEG in TIFF through libtiff."""

from collections.abc import Iterator
from pathlib import Path
from typing import IO, TYPE_CHECKING, cast

import numpy as np

from ....errors import unsupported
from ....limits import Limits
from ..exif import MAIN, Tags
from ..frame import COLOURS, ORIENTATION_KEY, PALETTE_SIZE, Frame, Palette, Samples, from_array
from ..tiff_tags import Compression, ExtraSample, Photometric, Tag
from . import pillow
from .directories import read_tags
from .metadata import apply_photoshop, apply_tags
from .size_limit import enforce_size

if TYPE_CHECKING:
    from tifffile import TiffFile, TiffPage

#: The colour model that the samples have once they are decoded.
_MODELS: dict[int, str] = {
    Photometric.WHITE_IS_ZERO: "grey",
    Photometric.BLACK_IS_ZERO: "grey",
    Photometric.RGB: "RGB",
    Photometric.PALETTE: "RGB",
    Photometric.SEPARATED: "CMYK",
    Photometric.YCBCR: "RGB",
    Photometric.CIELAB: "Lab",
}
_ALPHA: dict[int, str] = {
    ExtraSample.ASSOCIATED_ALPHA: "premultiplied",
    ExtraSample.UNASSOCIATED_ALPHA: "straight",
}


def read(path: Path, limits: Limits) -> Iterator[Frame]:
    """Every page, with its metadata."""
    import tifffile  # slow to load, and only TIFF needs it

    with tifffile.TiffFile(path) as tiff, open(path, "rb") as stream:
        limits.enforce("pages", len(tiff.pages), f"{len(tiff.pages):,} pages")
        for number, listed in enumerate(tiff.pages):
            page = cast("TiffPage", listed)
            enforce_size(limits, page.imagewidth, page.imagelength)
            _require_whole_page(page, tiff.filehandle.size)
            tags = read_tags(stream, page.offset)
            if _needs_libtiff(page):
                frame = _decode_with_libtiff(path, number)
                tags.pop(ORIENTATION_KEY, None)  # Pillow has turned it upright
            else:
                frame = _decode(page)
            _apply_metadata(frame, page, tags, stream)
            yield frame
        _require_no_further_page(tiff, stream)


def _require_whole_page(page: "TiffPage", file_size: int) -> None:
    """Old-style JPEG is let off, since its byte counts are often wrong."""
    offsets_and_sizes = zip(page.dataoffsets, page.databytecounts, strict=True)
    end = max(map(sum, offsets_and_sizes))
    if end > file_size and page.compression != Compression.OLD_JPEG:
        raise ValueError("the TIFF file is cut off")


def _require_no_further_page(tiff: "TiffFile", stream: IO[bytes]) -> None:
    """tifffile ends its list at a page that it cannot read, where the chain of pages has to end in 0."""
    last_link = tiff.pages.next_page_offset
    if not last_link:
        return
    stream.seek(last_link)
    if stream.read(tiff.tiff.offsetsize).strip(b"\0"):
        raise ValueError("the TIFF file names a further page that cannot be read")


def _needs_libtiff(page: "TiffPage") -> bool:
    """tifffile turns YCbCr into RGB only as part of new-style JPEG."""
    if page.compression == Compression.OLD_JPEG:
        return True
    return page.photometric == Photometric.YCBCR and page.compression != Compression.JPEG


def _decode_with_libtiff(path: Path, number: int) -> Frame:
    with pillow.open_image(path, "tiff") as image:
        image.seek(number)
        return pillow.to_frame(image)


def _decode(page: "TiffPage") -> Frame:
    model = _MODELS.get(page.photometric)
    bits = page.bitspersample  # a tuple if the channels differ
    if model is None or page.imagedepth > 1 or not isinstance(bits, int):
        raise unsupported(f"TIFF pixels of the kind {page.photometric!r} cannot be read.")
    samples = _interleaved_samples(page)
    if page.photometric == Photometric.PALETTE:
        frame = _palette_frame(samples, bits, cast(Samples, page.colormap))
    elif page.photometric == Photometric.WHITE_IS_ZERO:
        frame = from_array(_with_black_at_zero(samples, bits), bits, model)
    else:
        frame = from_array(samples, bits, model)
    if frame.samples.shape[2] > COLOURS[model] and page.extrasamples:
        frame.alpha = _ALPHA.get(page.extrasamples[0], "")
    return frame


def _interleaved_samples(page: "TiffPage") -> Samples:
    """Height × width × channels, whether the page stores its channels together or in planes."""
    planes = page.asarray(squeeze=False)[:, 0]  # planes, height, width, interleaved channels
    samples: Samples = planes[0] if len(planes) == 1 else planes[..., 0].transpose(1, 2, 0)
    return samples


def _with_black_at_zero(samples: Samples, bits: int) -> Samples:
    samples = samples.copy()
    grey = samples[..., 0]
    if bits == 1:
        samples[..., 0] = ~grey
    else:
        white = 2**bits - 1 if grey.dtype.kind == "u" else 1
        samples[..., 0] = white - grey
    return samples


def _holds_8_bit_colours(colours: Samples) -> bool:
    """A colour map has 16 bits. Writers put 8 there by spreading them, by shifting them, or as they are."""
    return bool(not (colours % 257).any() or not (colours % 256).any() or colours.max() < 256)


def _palette_frame(samples: Samples, index_bits: int, colour_map: Samples) -> Frame:
    """Look up the colours, and bring any further channels to the same depth."""
    colours = colour_map.T
    indices = samples[..., 0].astype(np.uint16)
    further = samples[..., 1:]
    bits = 8 if _holds_8_bit_colours(colours) else 16
    if bits == 8:
        if colours.max() > 255:
            colours = colours >> 8
        colours = colours.astype(np.uint8)
    palette = None
    if bits == 8 and index_bits <= 8 and not further.size:
        unused = PALETTE_SIZE - len(colours)
        palette = Palette(indices.astype(np.uint8), np.pad(colours, ((0, unused), (0, 0))))
    scale = (2**bits - 1) // (2**index_bits - 1)
    samples = np.concatenate([colours[indices], further.astype(colours.dtype) * scale], axis=2)
    frame = from_array(samples, bits, "RGB")
    frame.palette = palette
    return frame


def _apply_metadata(frame: Frame, page: "TiffPage", tags: Tags, stream: IO[bytes]) -> None:
    if iptc := page.tags.get(Tag.IPTC):  # typed as long numbers, though it is bytes in file order
        stream.seek(iptc.valueoffset)
        frame.iptc = stream.read(iptc.valuebytecount)
    apply_tags(frame, tags)
    if resources := tags.get((MAIN, Tag.PHOTOSHOP_RESOURCES)):
        apply_photoshop(frame, resources.data)
    if (MAIN, Tag.IMAGE_SOURCE_DATA) in tags:
        frame.extras["layers"] = 1
    if page.subifds:
        frame.extras["sub-images"] = len(page.subifds)

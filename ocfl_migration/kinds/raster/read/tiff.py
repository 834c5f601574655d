"""TIFF through tifffile, and old-style JPEG in TIFF through libtiff."""

import hashlib
import itertools
import math
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, cast

import numpy as np

from ....errors import unsupported
from ....limits import Limits
from ..frame import COLOURS, OWN_DECODER, PALETTE_SIZE, Frame, Palette, Samples, from_array, turned
from ..parts import Part
from ..tiff_tags import (
    Compression,
    ExtraSample,
    Orientation,
    Photometric,
    PlanarConfiguration,
    SampleFormat,
    Tag,
)
from . import pillow
from .bounds import CutOffError, enforce_size
from .directories import Directories, Page
from .maker_note import read_maker_note
from .metadata import FREE_SPACE, PREVIEW, apply_page, may_point_into
from .remainder import add_trailer, gaps, is_padding
from .tiff_ycbcr import is_plain_ycbcr, read_ycbcr

if TYPE_CHECKING:
    from tifffile import TiffPage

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
_REDUCED_COPY = 1  # a bit of NewSubfileType
_CMYK_INKS = 1


def read(path: Path, limits: Limits) -> Iterator[Frame]:
    """Every page, with its metadata. The first also has what belongs to no page."""
    import tifffile  # slow to load, and only TIFF needs it

    with open(path, "rb") as stream, tifffile.TiffFile(path, is_lsm=False, is_scanimage=False) as tiff:
        directories = Directories(stream)
        pages = _pages(directories, limits)
        if len(pages) != len(tiff.pages):
            raise ValueError("it names a further page that cannot be read")
        for page in pages:
            _add_sub_images(directories, page)
        notes = [read_maker_note(directories, page, keep_all=False) for page in pages]
        for number, page in enumerate(pages):
            frame = _decode(path, number, cast("TiffPage", tiff.pages[number]), page, limits)
            frame.byte_order = directories.byte_order
            frame.maker_note = notes[number]
            apply_page(frame, page)
            if number == 0:
                _add_unclaimed(frame, directories, pages)
            yield frame


def _pages(directories: Directories, limits: Limits) -> list[Page]:
    pages: dict[int, Page] = {}
    offset = directories.first_offset
    while offset:
        if offset in pages:
            raise ValueError("its pages form a loop")
        pages[offset] = directories.page(offset)
        limits.enforce("pages", len(pages), "the number of pages")
        offset = pages[offset].next_offset
    return list(pages.values())


def _add_sub_images(directories: Directories, page: Page) -> None:
    """No converter of ours writes SubIFDs. Another's keeps one if it copies its tags and its coded pixels."""
    pending = page.offsets(Tag.SUB_IFDS)
    seen = {0}
    numbers = itertools.count(1)
    while pending:
        if (offset := pending.pop(0)) in seen:
            continue
        seen.add(offset)
        child = directories.page(offset)
        pending += [*child.offsets(Tag.SUB_IFDS), child.next_offset]
        is_smaller = child.offsets(Tag.IMAGE_WIDTH) < page.offsets(Tag.IMAGE_WIDTH)
        if is_smaller and sum(child.offsets(Tag.NEW_SUBFILE_TYPE)) == _REDUCED_COPY:
            page.left_out["reduced copies in SubIFDs"] = PREVIEW
            continue
        offset_tags = (Tag.STRIP_OFFSETS, Tag.TILE_OFFSETS, Tag.SUB_IFDS)
        digest = hashlib.sha256(
            repr([item for item in child.tags.items() if item[0][1] not in offset_tags]).encode()
        )
        for start, end in child.pixel_spans():
            digest.update(directories.read(start, end - start))
        page.parts.append(Part(f"the picture in SubIFD {next(numbers)}", digest.digest(), loss="sub-images"))


def _add_unclaimed(frame: Frame, directories: Directories, pages: list[Page]) -> None:
    """Editors leave old directories and values behind: free space, unless a private tag may lead there."""
    contents = {
        gap: data
        for gap in gaps(directories.claimed, directories.size)
        if not is_padding(data := directories.read(gap.start, gap.end - gap.start))
    }
    is_in_use = any(may_point_into(page, list(contents)) for page in pages)
    for gap, data in contents.items():
        if gap.end == directories.size:
            add_trailer(frame, data)
        elif is_in_use:
            frame.parts.append(Part(f"bytes at offset {gap.start}", data))
        else:
            frame.left_out["bytes that no tag refers to"] = FREE_SPACE


def _decode(path: Path, number: int, page: "TiffPage", directory: Page, limits: Limits) -> Frame:
    enforce_size(limits, page.imagewidth, page.imagelength, page.samplesperpixel)
    _require_support(page)
    if page.compression != Compression.OLD_JPEG:  # its byte counts are often wrong
        _require_whole_page(page)
    if is_plain_ycbcr(page):
        return Frame(read_ycbcr(page, directory), "RGB", bits=8, decoder=OWN_DECODER)
    if _needs_libtiff(page):
        return _decode_with_libtiff(path, number, page)
    try:
        planes = page.asarray(squeeze=False)[:, 0]  # planes, height, width, interleaved channels
    except NotImplementedError as error:
        raise unsupported(f"this kind of TIFF is not supported: {error}.") from None
    return interpret(page, planes[0] if len(planes) == 1 else planes[..., 0].transpose(1, 2, 0))


def _require_support(page: "TiffPage") -> None:
    from tifffile import TIFF

    is_number = page.dtype is not None and page.dtype.kind in "buif"
    has_one_depth = isinstance(page.bitspersample, int)
    if page.photometric not in _MODELS or page.imagedepth > 1 or not is_number or not has_one_depth:
        raise unsupported(f"TIFF pixels of the kind {page.photometric!r} at this depth are not supported.")
    if page.photometric == Photometric.WHITE_IS_ZERO and page.sampleformat != SampleFormat.UNSIGNED:
        raise unsupported("signed or floating-point TIFF samples with white at zero are not supported.")
    if page.compression not in TIFF.DECOMPRESSORS:
        raise unsupported(f"TIFF compression {int(page.compression)} is not supported.")
    colours = 1 if page.photometric == Photometric.PALETTE else COLOURS[_MODELS[page.photometric]]
    if page.samplesperpixel < colours or page.tags.valueof(Tag.INK_SET, _CMYK_INKS) != _CMYK_INKS:
        raise unsupported("a TIFF with other inks than CMYK, or with too few channels, is not supported.")


def _require_whole_page(page: "TiffPage") -> None:
    """tifffile would leave what the strips or tiles do not cover as it finds it in memory."""
    if page.planarconfig not in tuple(PlanarConfiguration):
        raise ValueError(f"its PlanarConfiguration is {page.planarconfig}")
    if min(len(page.dataoffsets), len(page.databytecounts)) < math.prod(page.chunked):
        raise ValueError("it has too few strips or tiles")
    offsets_and_sizes = zip(page.dataoffsets, page.databytecounts, strict=False)
    file_size = page.parent.filehandle.size
    if beyond := [offset for offset, size in offsets_and_sizes if offset + size > file_size]:
        raise CutOffError(file_size, min(beyond))


def _needs_libtiff(page: "TiffPage") -> bool:
    """tifffile turns YCbCr into RGB only as part of new-style JPEG."""
    if page.compression == Compression.OLD_JPEG:
        return True
    return page.photometric == Photometric.YCBCR and page.compression != Compression.JPEG


def _decode_with_libtiff(path: Path, number: int, page: "TiffPage") -> Frame:
    try:
        return decode_with_pillow(path, number, page)
    except (OSError, SyntaxError, ValueError) as error:
        raise unsupported(f"this kind of old-style JPEG or YCbCr TIFF is not supported: {error}.") from None


def decode_with_pillow(path: Path, number: int, page: "TiffPage") -> Frame:
    """A page as it is stored, by the libtiff that Pillow brings."""
    with pillow.open_image(path, "TIFF") as image:
        image.seek(number)
        shown = pillow.to_frame(image)
    shown.decoder = "Pillow"
    # Pillow has turned it upright. Two orientations undo each other, and each of the others itself.
    stated = page.tags.valueof(Tag.ORIENTATION, Orientation.TOP_LEFT)
    undoing = {Orientation.RIGHT_TOP: Orientation.LEFT_BOTTOM, Orientation.LEFT_BOTTOM: Orientation.RIGHT_TOP}
    shown.samples = turned(shown.samples, undoing.get(stated, stated))
    return shown


def interpret(page: "TiffPage", samples: Samples) -> Frame:
    """What a page's decoded samples mean. They are height × width × channels."""
    model = _MODELS[page.photometric]
    bits = page.bitspersample
    if page.photometric == Photometric.PALETTE:
        frame = _palette_frame(samples, bits, cast(Samples, page.colormap))
    elif page.photometric == Photometric.WHITE_IS_ZERO:
        frame = from_array(_with_black_at_zero(samples, bits), bits, model)
    else:
        frame = from_array(samples, bits, model)
    if frame.samples.shape[2] > COLOURS[model] and page.extrasamples:
        frame.alpha = _ALPHA.get(page.extrasamples[0], "")
    return frame


def _with_black_at_zero(samples: Samples, bits: int) -> Samples:
    samples = samples.copy()
    grey = samples[..., 0]
    if bits == 1:
        samples[..., 0] = ~grey
    else:
        samples[..., 0] = 2**bits - 1 - grey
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
    if bits == 8 and (colour_map % 257).any():
        stored = colour_map.astype("<u2").tobytes()
        frame.parts.append(Part("TIFF colour map", stored, needless="compared as colours of 8 bits"))
    return frame

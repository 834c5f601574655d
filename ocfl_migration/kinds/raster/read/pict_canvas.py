"""Putting a PICT file's bitmaps together. Programs cut a picture into bands, so that each fits in memory."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ....errors import unsupported
from ....limits import Limits
from ..frame import COLOURS, Frame, Palette, Samples, rescale
from ..parts import Part
from .bounds import enforce_size
from .pict_bitmaps import Bitmap, Rectangle

#: A bitmap's pixels for each unit of the drawing, across and down.
_Scale = tuple[Fraction, Fraction]


def assemble(bitmaps: list[Bitmap], area: Rectangle, limits: Limits) -> tuple[Frame, _Scale]:
    """The picture, with no pixel scaled or covered. Where no bitmap lies it is transparent."""
    if not bitmaps:
        raise unsupported("a PICT file that draws nothing is not supported.")
    scale, *others = {_scale(bitmap) for bitmap in bitmaps}
    if others:
        raise unsupported("a PICT file with bitmaps at several scales is not supported.")
    whole = _in_pixels(area, area, scale)
    enforce_size(limits, whole.width, whole.height)
    first = bitmaps[0].frame
    bands = _alike([bitmap.frame for bitmap in bitmaps])
    white = 2 ** bands[0].bits - 1
    samples = np.full((whole.height, whole.width, bands[0].samples.shape[2]), white, bands[0].samples.dtype)
    is_drawn = np.zeros(samples.shape[:2], bool)
    frame = replace(first, samples=samples, model=bands[0].model, bits=bands[0].bits, maxima=bands[0].maxima)
    palettes = {band.palette.colours.tobytes() if band.palette else b"" for band in bands}
    indices = np.zeros(is_drawn.shape, np.uint8)
    for bitmap, band in zip(bitmaps, bands, strict=True):
        shown = bitmap.destination.within(bitmap.clip).within(area)
        place = _slices(_in_pixels(shown, area, scale))
        cut = _slices(_in_pixels(shown, bitmap.destination, scale), bitmap.source.top, bitmap.source.left)
        if is_drawn[place].any():
            raise unsupported("a PICT file whose bitmaps cover each other is not supported.")
        samples[place], is_drawn[place] = band.samples[cut], True
        if band.palette:
            indices[place] = band.palette.indices[cut]
        is_cropped = band.samples[cut].shape != band.samples.shape
        if is_cropped or (bitmap.frame is not first and _has_metadata(bitmap.frame)):
            frame.parts.append(Part("PICT bitmap", bitmap.stored))
    frame.palette = Palette(indices, first.palette.colours) if first.palette and len(palettes) == 1 else None
    return (frame if is_drawn.all() else _with_margin(frame, is_drawn)), scale


def _scale(bitmap: Bitmap) -> _Scale:
    frame, source, destination, *_ = bitmap
    is_empty = min(source.width, source.height, destination.width, destination.height) <= 0
    if is_empty or source.within(Rectangle(0, 0, *frame.samples.shape[:2])) != source:
        raise unsupported("a PICT file that copies from beyond its bitmap is not supported.")
    return Fraction(source.width, destination.width), Fraction(source.height, destination.height)


def _in_pixels(rectangle: Rectangle, origin: Rectangle, scale: _Scale) -> Rectangle:
    """Counted from the corner of `origin`."""
    across, down = scale
    starts, steps = (origin.top, origin.left) * 2, (down, across) * 2
    edges = [(edge - start) * step for edge, start, step in zip(rectangle, starts, steps, strict=True)]
    if any(edge.denominator != 1 for edge in edges):
        raise unsupported("a PICT file that places a scaled bitmap between pixels is not supported.")
    return Rectangle(*map(int, edges))


def _slices(rectangle: Rectangle, down: int = 0, across: int = 0) -> tuple[slice, slice]:
    top, left, bottom, right = rectangle
    return slice(top + down, bottom + down), slice(left + across, right + across)


def _alike(frames: list[Frame]) -> list[Frame]:
    """Bands of different depths all become 16-bit RGB."""
    if len({(frame.model, frame.bits, frame.maxima, frame.samples.shape[2]) for frame in frames}) == 1:
        return frames
    if any(frame.samples.shape[2] > COLOURS[frame.model] for frame in frames):
        raise unsupported("a PICT file in which only some bitmaps have a further channel is not supported.")
    deep = (rescale(frame.samples, 2**frame.bits - 1, 16) for frame in frames)
    return [Frame(np.broadcast_to(samples, (*samples.shape[:2], 3)), "RGB", bits=16) for samples in deep]


def _has_metadata(frame: Frame) -> bool:
    return any((frame.parts, frame.tags, frame.comments, frame.icc, frame.xmp, frame.iptc, frame.resources))


def _with_margin(frame: Frame, is_drawn: Samples) -> Frame:
    colours = COLOURS[frame.model]
    if frame.alpha:
        frame.samples[~is_drawn, colours] = 0
        return frame
    bits = max(frame.bits, 8)
    samples = rescale(frame.samples, 2**frame.bits - 1, bits)
    samples = np.insert(samples, colours, rescale(is_drawn, 1, bits), axis=2)
    return replace(frame, samples=samples, bits=bits, alpha="straight", palette=None, clear_has_colour=False)

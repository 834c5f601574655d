"""Window dumps of X11."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....errors import unsupported
from ....limits import Limits
from ..frame import PALETTE_SIZE, Frame, Samples, from_array, from_deep_indices, from_levels, unpack_bits
from ..parts import Part
from .bmp import from_masks
from .bounds import enforce_size, take
from .metadata import add_comment, comment_text
from .remainder import add_trailer

_HEADER = struct.Struct(">20I20x")
_VERSION = 7
_Z_PIXMAP = 2
_TRUE_COLOUR, _DIRECT_COLOUR = 4, 5
_ENTRY = np.dtype([("pixel", ">u4"), ("colour", ">u2", 3), ("flags", ">u2")])


class _Header(NamedTuple):
    size: int
    version: int
    layout: int
    depth: int
    width: int
    height: int
    x_offset: int
    is_big_endian: int
    #: For one bit a pixel: how many bits are stored as one number, and whether the leftmost is its highest.
    unit: int
    is_leftmost_highest: int
    row_padding: int
    bits: int
    row_size: int
    visual: int
    red_mask: int
    green_mask: int
    blue_mask: int
    bits_per_colour: int
    colour_map_size: int
    entry_count: int


def read(path: Path, limits: Limits) -> Iterator[Frame]:
    """The file's one picture."""
    data = path.read_bytes()
    header = _Header(*_HEADER.unpack(take(data, 0, _HEADER.size)))
    is_direct = header.visual in (_TRUE_COLOUR, _DIRECT_COLOUR) and header.depth > 1
    is_packed = header.layout == _Z_PIXMAP or header.depth == 1
    depths = (8, 16, 24, 32) if is_direct else (1, 8)
    if header.version != _VERSION or not is_packed or header.x_offset or header.bits not in depths:
        raise unsupported(f"a window dump of layout {header.layout} at {header.bits} bits is not supported.")
    enforce_size(limits, header.width, header.height)
    if header.size < _HEADER.size or header.row_size * 8 < header.width * header.bits:
        raise ValueError("the sizes in its first 100 bytes contradict each other")
    entries = np.frombuffer(take(data, header.size, header.entry_count * _ENTRY.itemsize), _ENTRY)
    start = header.size + entries.nbytes
    stored = take(data, start, header.row_size * header.height)
    pixels = _pixels(np.frombuffer(stored, np.uint8).reshape(header.height, -1), header)
    frame = _direct(pixels, entries, header) if is_direct else _indexed(pixels, entries, header)
    add_comment(frame, comment_text(data[_HEADER.size : header.size]), "Title")
    frame.parts.append(Part("XWD header", data[:start], needless="the window's place, and its colour map"))
    add_trailer(frame, data[start + len(stored) :])
    yield frame


def _pixels(rows: Samples, header: _Header) -> Samples:
    """One number for each pixel."""
    if header.bits == 1:
        if header.is_big_endian != header.is_leftmost_highest and header.unit in (16, 32):
            rows = rows.view(f"u{header.unit // 8}").byteswap().view(np.uint8)
        if header.is_leftmost_highest:
            return unpack_bits(rows, 1, header.width)
        return np.unpackbits(rows, axis=1, count=header.width, bitorder="little")
    size = header.bits // 8
    places = rows[:, : header.width * size].reshape(header.height, header.width, size)
    pixels = np.zeros(places.shape[:2], np.min_scalar_type(2**header.bits - 1))
    for place in range(size):
        pixels |= places[..., -1 - place if header.is_big_endian else place].astype(pixels.dtype) << 8 * place
    return pixels


def _indexed(pixels: Samples, entries: Samples, header: _Header) -> Frame:
    if not len(entries):
        if header.bits > 1:
            raise unsupported("a window dump without its colour map is not supported.")
        return from_array(pixels == 0, bits=1)
    listed = entries[:PALETTE_SIZE].copy()
    if len(listed) == 2**header.depth or listed["pixel"].max() >= PALETTE_SIZE:
        listed["pixel"] = np.arange(len(listed))  # a whole map is in order, and may have junk for numbers
    if not np.isin(pixels, listed["pixel"]).all():
        raise unsupported("a window dump with pixels that its colour map does not list is not supported.")
    colours = np.zeros((PALETTE_SIZE, 3), np.uint16)
    colours[listed["pixel"]] = listed["colour"]
    return from_deep_indices(pixels, colours)


def _direct(pixels: Samples, entries: Samples, header: _Header) -> Frame:
    """Only with direct colour does each channel pass through a table. That of true colour is a mere ramp."""
    masks = (header.red_mask, header.green_mask, header.blue_mask)
    frame = from_masks(pixels, masks)
    if header.visual != _DIRECT_COLOUR or not len(entries):
        return frame
    channels = []
    for number, mask in enumerate(masks):
        levels = (pixels & mask) // (mask & -mask)
        if levels.max() >= len(entries):
            raise unsupported("a window dump with pixels that its colour map does not list is not supported.")
        channels.append(entries["colour"][levels, number])
    if any((channel % 257).any() for channel in channels):
        mapped = from_levels(channels, [65535] * 3)
    else:
        mapped = from_levels([channel >> 8 for channel in channels], [255] * 3)
    mapped.parts = frame.parts
    return mapped

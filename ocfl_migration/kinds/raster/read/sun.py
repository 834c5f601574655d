"""Sun raster files."""

import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ....errors import unsupported
from ....limits import Limits
from ..frame import Frame, Samples, from_array, from_indices_or_grey, unpack_bits
from ..parts import Part
from .bounds import enforce_size, take
from .remainder import add_trailer

_HEADER = struct.Struct(">4xIII4xIII")  # width, height, depth, type, and the colour map's type and size
_OLD, _STANDARD, _HAS_RUNS, _RED_FIRST = range(4)
_RGB_MAP = 1
#: Starts a run: then come the count less one and the value, or 0 for this byte itself.
_ESCAPE = b"\x80"


def read(path: Path, limits: Limits) -> Iterator[Frame]:
    """The file's one picture."""
    data = path.read_bytes()
    width, height, bits, kind, map_type, map_size = _HEADER.unpack_from(data)
    if bits not in (1, 4, 8, 24, 32) or kind > _RED_FIRST:
        raise unsupported(f"a Sun raster file of type {kind} at {bits} bits is not supported.")
    enforce_size(limits, width, height)
    colour_map = take(data, _HEADER.size, map_size)
    start = _HEADER.size + map_size
    size = (width * bits + 15) // 16 * 2 * height
    if kind == _HAS_RUNS:
        stored, end = _decode_runs(data, start, size)
    else:
        stored, end = take(data, start, size), start + size
    rows = np.frombuffer(stored, np.uint8).reshape(height, -1)
    is_mapped = bits <= 8 and map_type == _RGB_MAP and map_size > 0
    if is_mapped:  # all reds, all greens, then all blues
        colours = np.frombuffer(colour_map, np.uint8).reshape(3, -1).T
        frame = from_indices_or_grey(unpack_bits(rows, bits, width), colours)
    elif bits <= 8:
        values = unpack_bits(rows, bits, width)
        frame = from_array(values == 0 if bits == 1 else values, bits)
    else:
        frame = _direct(rows[:, : width * bits // 8].reshape(height, width, -1), red_first=kind == _RED_FIRST)
    if colour_map and not is_mapped:
        frame.parts.append(Part("Sun colour map", colour_map))
    add_trailer(frame, data[end:])
    yield frame


def _direct(pixels: Samples, *, red_first: bool) -> Frame:
    """A fourth byte comes first. It is alpha unless it is all 0 or all 255."""
    spare, colours = pixels[..., :-3], pixels[..., -3:]
    if not red_first:
        colours = colours[..., ::-1]
    if spare.any() and spare.min() < 255:
        colours = np.dstack([colours, spare])
    return from_array(colours, bits=8)


def _decode_runs(data: bytes, position: int, size: int) -> tuple[bytes, int]:
    stored = bytearray()
    while (missing := size - len(stored)) > 0:
        escape = data.find(_ESCAPE, position, position + missing)
        if escape < 0:
            return bytes(stored + take(data, position, missing)), position + missing
        stored += data[position:escape]
        (count,) = take(data, escape + 1, 1)
        stored += take(data, escape + 2, 1) * (count + 1) if count else _ESCAPE
        position = escape + (3 if count else 2)
    return bytes(stored[:size]), position

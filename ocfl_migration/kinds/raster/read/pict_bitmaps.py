"""The pixels in a PICT file: QuickDraw's bitmaps, and pictures that QuickTime has compressed."""

import struct
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....errors import unsupported
from ....limits import Limits
from ..frame import PALETTE_SIZE, Frame, Samples, from_array, from_deep_indices, from_levels, unpack_bits
from ..parts import Part, label
from . import jpeg, png
from .bounds import enforce_size, take
from .packbits import unpack_runs

#: The opcodes that copy pixels. The odd ones do so through a region.
BITS, PACKED_BITS, DIRECT_BITS = 0x90, 0x98, 0x9A
_IS_PIXMAP = 0x8000
_IS_IN_ORDER = 0x8000  # a colour table whose entries do not state their indices
_PIXMAP = ">2xH14xHH14x"  # the packing, the bits of a pixel, and its number of components
_UNPACKED, _WITHOUT_PADDING = 1, 2
#: Plain, and dithered on a screen with fewer colours.
_COPYING_MODES = (0, 64)
_SMALLEST_REGION = 10  # bytes: a mere rectangle
#: The size, the matrix, the size of the matte, the mode, the source rectangle, and the size of the mask.
_QUICKTIME = ">I2x9iI8xH4h4xI"
_FIXED_ONE = 0x10000
_DECODERS = {b"jpeg": jpeg.decode, b"png ": png.decode}


class Rectangle(NamedTuple):
    """In QuickDraw's order."""

    top: int
    left: int
    bottom: int
    right: int

    @property
    def width(self) -> int:
        """It is negative if the corners are swapped."""
        return self.right - self.left

    @property
    def height(self) -> int:
        """As the width."""
        return self.bottom - self.top

    def within(self, other: "Rectangle") -> "Rectangle":
        """The part that lies in the other."""
        top, left = max(self.top, other.top), max(self.left, other.left)
        bottom, right = min(self.bottom, other.bottom), min(self.right, other.right)
        return Rectangle(top, left, max(top, bottom), max(left, right))


@dataclass
class Cursor:
    """A place in the file, which moves on as it is read."""

    data: bytes
    position: int

    def take(self, size: int) -> bytes:
        """The next bytes."""
        taken = take(self.data, self.position, size)
        self.position += size
        return taken

    def numbers(self, layout: str) -> tuple[int, ...]:
        """The next values, by a format of `struct`."""
        return struct.unpack(layout, self.take(struct.calcsize(layout)))

    def rectangle(self) -> Rectangle:
        """The next eight bytes."""
        return Rectangle(*self.numbers(">4h"))

    def region(self) -> Rectangle:
        """The next region, which has to be a rectangle."""
        if self.numbers(">H") != (_SMALLEST_REGION,):
            raise unsupported(f"the shaped clip at byte {self.position:,} of the PICT file is not supported.")
        return self.rectangle()


class Bitmap(NamedTuple):
    """Pixels, and where they are drawn."""

    frame: Frame
    #: The part of the frame that is drawn, counted from its corner.
    source: Rectangle
    destination: Rectangle
    clip: Rectangle
    #: All its bytes in the file.
    stored: bytes


def read_bitmap(cursor: Cursor, opcode: int, clip: Rectangle, limits: Limits) -> Bitmap:
    """What follows one of the opcodes that copy pixels."""
    start = cursor.position
    is_direct = opcode & ~1 == DIRECT_BITS
    cursor.take(4 * is_direct)  # an address in memory
    (flags,) = cursor.numbers(">H")
    row_size = flags & 0x7FFF
    bounds = cursor.rectangle()
    enforce_size(limits, bounds.width, bounds.height)
    packing, bits, components = cursor.numbers(_PIXMAP) if flags & _IS_PIXMAP else (0, 1, 1)
    colours = _colour_table(cursor) if flags & _IS_PIXMAP and not is_direct else None
    top, left, bottom, right = cursor.rectangle()
    source = Rectangle(top - bounds.top, left - bounds.left, bottom - bounds.top, right - bounds.left)
    destination = cursor.rectangle()
    _require_copying(cursor.numbers(">H")[0], start)
    if opcode & 1:
        clip = clip.within(cursor.region())
    if bits not in ((16, 32) if is_direct else (1, 2, 4, 8)) or (bits == 32 and components not in (3, 4)):
        raise unsupported(f"a PICT bitmap of {bits} bits in {components} components is not supported.")
    if row_size * 8 < bounds.width * bits:
        raise ValueError(f"the rows of its bitmap at byte {start:,} are shorter than its width")
    is_packed = row_size >= 8 and opcode & ~1 != BITS and not (is_direct and packing == _UNPACKED)
    if bits == 32:
        frame = _true_colour(cursor, bounds, row_size, packing if is_packed else _UNPACKED, components)
    else:
        rows = _rows(cursor, bounds.height, row_size, row_size if is_packed else 0, unit=1 + (bits == 16))
        frame = _shallow(rows, bits, bounds.width, colours)
    return Bitmap(frame, source, destination, clip, cursor.data[start : cursor.position])


def _require_copying(mode: int, position: int) -> None:
    if mode not in _COPYING_MODES:
        raise unsupported(f"the PICT bitmap at byte {position:,} is blended, which is not supported.")


def _colour_table(cursor: Cursor) -> Samples:
    flags, last = cursor.numbers(">4xHh")
    entries = np.frombuffer(cursor.take(8 * (last + 1)), ">u2").reshape(-1, 4)[:PALETTE_SIZE]
    colours = np.zeros((PALETTE_SIZE, 3), np.uint16)
    indices = entries[:, 0] % PALETTE_SIZE
    is_in_order = flags & _IS_IN_ORDER or not indices.any()
    colours[np.arange(len(entries)) if is_in_order else indices] = entries[:, 1:]
    return colours


def _rows(cursor: Cursor, height: int, size: int, stated_size: int, unit: int = 1) -> Samples:
    """Rows of `size` bytes. Unless `stated_size` is 0 they are packed, each after its length."""
    if not stated_size:
        return np.frombuffer(cursor.take(height * size), np.uint8).reshape(height, size)
    # ImageMagick has written one byte where two are due. Then the first row would be impossibly long.
    is_long = (
        stated_size > 250 and int.from_bytes(take(cursor.data, cursor.position, 2)) <= 2 * stated_size + 2
    )
    rows = []
    for _ in range(height):
        (length,) = cursor.numbers(">H" if is_long else ">B")
        start = cursor.position
        cursor.take(length)
        row, end = unpack_runs(cursor.data, start, size, unit, end=cursor.position)
        if cursor.position - end > 1:  # some writers pad a row to an even length
            raise ValueError(f"its row at byte {start:,} has more pixels than there is room for")
        rows.append(row)
    return np.frombuffer(b"".join(rows), np.uint8).reshape(height, size)


def _shallow(rows: Samples, bits: int, width: int, colours: Samples | None) -> Frame:
    if bits == 16:
        pixels = rows[:, : 2 * width].copy().view(">u2")
        frame = from_levels([pixels >> shift & 31 for shift in (10, 5, 0)], [31] * 3)
        spare = (pixels >> 15).astype(np.uint8)
        if spare.min() != spare.max():
            frame.parts.append(Part("spare bits of the pixels", spare.tobytes()))
        return frame
    indices = unpack_bits(rows, bits, width)
    return from_array(indices == 0, bits=1) if colours is None else from_deep_indices(indices, colours)


def _true_colour(cursor: Cursor, bounds: Rectangle, row_size: int, packing: int, components: int) -> Frame:
    """QuickDraw does not draw with the fourth component, which comes first. So it is no alpha."""
    height, width = bounds.height, bounds.width
    if packing == _UNPACKED:
        pixels = _rows(cursor, height, row_size, 0)[:, : 4 * width].reshape(height, width, 4)
    elif packing == _WITHOUT_PADDING:
        pixels = _rows(cursor, height, 3 * width, 0).reshape(height, width, 3)
    else:
        planes = _rows(cursor, height, components * width, row_size)
        pixels = planes.reshape(height, components, width).transpose(0, 2, 1)
    further, colours = pixels[..., :-3], pixels[..., -3:]
    if further.any() and further.min() < 255:
        colours = np.dstack([colours, further])
    return Frame(colours, "RGB", bits=8)


def read_compressed(cursor: Cursor, clip: Rectangle, limits: Limits) -> Bitmap:
    """What follows QuickTime's opcode."""
    start = cursor.position
    size, *matrix, matte_size, mode, top, left, bottom, right, mask_size = cursor.numbers(_QUICKTIME)
    end = start + 4 + size
    x, y = matrix[6] // _FIXED_ONE, matrix[7] // _FIXED_ONE
    if matte_size or matrix[:8] != [_FIXED_ONE, 0, 0, 0, _FIXED_ONE, 0, x * _FIXED_ONE, y * _FIXED_ONE]:
        raise unsupported("a QuickTime picture in a PICT file that is scaled or matted is not supported.")
    _require_copying(mode, start)
    if mask_size:
        clip = clip.within(cursor.region())
    description = cursor.take(int.from_bytes(take(cursor.data, cursor.position, 4)))
    codec = description[4:8]
    if codec not in _DECODERS:
        raise unsupported(f"QuickTime's coding '{label(codec)}' in a PICT file is not supported.")
    frame, *further = _DECODERS[codec](cursor.take(end - cursor.position), limits)
    if further or not frame.is_upright or frame.model == "CMYK":
        raise unsupported("this kind of QuickTime picture in a PICT file is not supported.")
    frame.decoder = "Pillow"
    frame.parts.append(Part("QuickTime image description", description))
    destination = Rectangle(top + y, left + x, bottom + y, right + x)
    return Bitmap(frame, Rectangle(top, left, bottom, right), destination, clip, cursor.data[start:end])

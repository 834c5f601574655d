"""ZSoft's PCX."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ....errors import unsupported
from ....limits import Limits
from ..frame import PALETTE_SIZE, Frame, Samples, from_array, from_indices_or_grey, unpack_bits
from ..parts import Part
from .bounds import CutOffError, enforce_size, take
from .remainder import Span, add_unclaimed

HEADER_SIZE = 128
_HEADER = struct.Struct("<xBBBHHHHHH48sxBHH")
_FILLER = slice(74, HEADER_SIZE)
_VERSIONS_WITHOUT_PALETTE = (0, 3)
_PALETTE_MARK = b"\x0c"
_PALETTE_BYTES = 1 + 3 * PALETTE_SIZE
#: A byte with both top bits set counts how often the next one is repeated.
_RUN = 0xC0
_PIECE_SIZE = 1 << 16  # bytes that are decoded at a time
#: Bits, planes, width and height of the CGA's screens. Their files name colours by the adapter's registers.
_CGA_MONOCHROME = (1, 1, 640, 200)
_CGA_COLOUR = (2, 1, 320, 200)
#: The adapter's other set has the colours that follow these: cyan, magenta and white.
_CGA_GREEN_RED_BROWN = (2, 4, 6)
_BRIGHT = 200
_BLACK_AND_WHITE = bytes.fromhex("000000 ffffff")
_EGA_COLOURS = bytes.fromhex(
    "000000 0000aa 00aa00 00aaaa aa0000 aa00aa aa5500 aaaaaa"
    "555555 5555ff 55ff55 55ffff ff5555 ff55ff ffff55 ffffff"
)


class Header(NamedTuple):
    """The first bytes of the file."""

    version: int
    has_runs: int
    #: For each pixel in each plane.
    bits: int
    left: int
    top: int
    right: int
    bottom: int
    x_dpi: int
    y_dpi: int
    palette: bytes
    planes: int
    row_size: int
    #: Not 0 from PC Paintbrush IV on.
    palette_kind: int

    @classmethod
    def of(cls, data: bytes) -> "Header":
        """Read it from a file's bytes."""
        return cls(*_HEADER.unpack_from(take(data, 0, HEADER_SIZE)))

    @property
    def size(self) -> tuple[int, int]:
        """Width and height."""
        return self.right - self.left + 1, self.bottom - self.top + 1

    @property
    def disowns_its_palette(self) -> bool:
        """Whether it lists colours although its version has none. Some readers show them all the same."""
        return self.version in _VERSIONS_WITHOUT_PALETTE and any(self.palette)

    @property
    def has_cga_colours(self) -> bool:
        """Whether it is a screen of the CGA, in four colours."""
        return (self.bits, self.planes, *self.size) == _CGA_COLOUR

    @property
    def is_ambiguous(self) -> bool:
        """Whether the ways of reading a CGA screen's header give it different colours."""
        differ = self._cga_foreground(is_late=True) != self._cga_foreground(is_late=False)
        return self.has_cga_colours and (differ or self._lists_four_colours)

    @property
    def _lists_four_colours(self) -> bool:
        """The CGA's settings fill two entries. More are a late writer's colours, or an early one's junk."""
        return any(self.palette[6:12])

    def _cga_foreground(self, *, is_late: bool) -> list[int]:
        """ZSoft's manual has three switches in the second entry. PC Paintbrush IV goes by its colour."""
        switches, green, blue = self.palette[3:6]
        if is_late:
            is_cyan, is_bright = green <= blue, max(green, blue) > _BRIGHT
        else:
            is_cyan, is_bright = bool(switches & 0x40), bool(switches & 0x20)
        return [number + is_cyan + 8 * is_bright for number in _CGA_GREEN_RED_BROWN]

    def colours(self) -> Samples:
        """The palette of a picture with at most 16 colours."""
        count = 2 ** (self.bits * self.planes)
        listed = self.palette[: 3 * count]
        if self.has_cga_colours and not (self.palette_kind and self._lists_four_colours):
            listed = _ega_colours(listed[0] >> 4, *self._cga_foreground(is_late=bool(self.palette_kind)))
        elif (
            (self.bits, self.planes, *self.size) == _CGA_MONOCHROME and listed[0] >> 4 and not any(listed[1:])
        ):
            listed = _ega_colours(0, listed[0] >> 4)  # on black
        elif self.version in _VERSIONS_WITHOUT_PALETTE or listed == listed[:3] * count:
            listed = _BLACK_AND_WHITE if count == 2 else _EGA_COLOURS[: 3 * count]
        return np.frombuffer(listed, np.uint8).reshape(count, 3)


def _ega_colours(*numbers: int) -> bytes:
    return b"".join(_EGA_COLOURS[3 * number : 3 * number + 3] for number in numbers)


def read(path: Path, limits: Limits) -> Iterator[Frame]:
    """The file's one picture."""
    yield decode(path.read_bytes(), limits)


def decode(data: bytes, limits: Limits) -> Frame:
    """The same for a page of a DCX file."""
    header = Header.of(data)
    width, height = header.size
    enforce_size(limits, width, height)
    is_deep = header.bits == 8 and header.planes in (1, 3, 4)
    if not is_deep and not (header.bits in (1, 2, 4) and 0 < header.bits * header.planes <= 4):
        raise unsupported(f"a PCX file with {header.planes} × {header.bits} bits is not supported.")
    if header.row_size * 8 < width * header.bits:
        raise ValueError("its rows are shorter than its width")
    stored, end = _stored_bytes(data, header, size=height * header.planes * header.row_size)
    rows = unpack_bits(stored.reshape(-1, header.row_size), header.bits, width)
    planes = rows.reshape(height, header.planes, width).transpose(0, 2, 1)
    claimed = [Span(0, end)]
    if not is_deep:
        shifts = np.arange(header.planes, dtype=np.uint8) * header.bits
        frame = from_indices_or_grey((planes << shifts).sum(axis=2, dtype=np.uint8), header.colours())
    elif header.planes == 1 and (start := _palette_start(data, end)):
        colours = np.frombuffer(data, np.uint8, 3 * PALETTE_SIZE, offset=start + 1)
        frame = from_indices_or_grey(planes[..., 0], colours.reshape(-1, 3))
        claimed.append(Span(start, start + _PALETTE_BYTES))
    elif header.planes == 1 and len(data) - end > 1 and data.startswith(_PALETTE_MARK, end):
        raise ValueError(f"its palette at byte {end:,} is cut off")
    else:
        frame = from_array(planes, bits=8)
    frame.set_resolution(header.x_dpi, header.y_dpi, per_inch=1.0)
    if header.is_ambiguous:
        frame.doubt = "programs differ on which of the CGA's colours this header names"
    if header.has_cga_colours:
        frame.parts.append(Part("PCX header", data[:HEADER_SIZE]))
    elif not is_deep and header.disowns_its_palette:
        frame.parts.append(
            Part("PCX header", data[:HEADER_SIZE], needless="colours that its version disowns")
        )
    elif header.left or header.top or any(data[_FILLER]):
        frame.parts.append(
            Part("PCX header", data[:HEADER_SIZE], needless="a place on the screen, and filler")
        )
    add_unclaimed(frame, data, claimed)
    return frame


def _palette_start(data: bytes, pixels_end: int) -> int | None:
    """The palette follows the pixels, and should end the file."""
    for start in (pixels_end, len(data) - _PALETTE_BYTES):
        if pixels_end <= start <= len(data) - _PALETTE_BYTES and data.startswith(_PALETTE_MARK, start):
            return start
    return None


def _stored_bytes(data: bytes, header: Header, size: int) -> tuple[Samples, int]:
    """`size` bytes of rows, and where their data ends."""
    if not header.has_runs:
        return np.frombuffer(take(data, HEADER_SIZE, size), np.uint8), HEADER_SIZE + size
    stored = bytearray()
    position = HEADER_SIZE
    while len(stored) < size:
        codes = np.frombuffer(data[position : position + _PIECE_SIZE], np.uint8)
        is_count = _counts_among(codes)
        if is_count[-1:].any():  # its value is in the next piece
            codes, is_count = codes[:-1], is_count[:-1]
        if not len(codes):
            raise CutOffError(len(data), HEADER_SIZE)
        repeats = (~is_count).astype(np.uint8)
        repeats[1:][is_count[:-1]] = codes[is_count] - _RUN
        used = min(len(codes), int(np.searchsorted(np.cumsum(repeats), size - len(stored))) + 1)
        stored += np.repeat(codes[:used], repeats[:used]).data
        position += used
    return np.frombuffer(stored, np.uint8, size), position


def _counts_among(codes: Samples) -> Samples:
    """In a stretch of high bytes, counts and their values take turns."""
    positions = np.arange(1, len(codes) + 1, dtype=np.uint32)
    last_low = np.maximum.accumulate(positions * (codes < _RUN))
    return np.asarray((positions - last_low) & 1, bool)

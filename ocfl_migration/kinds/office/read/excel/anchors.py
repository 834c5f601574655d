"""Where a shape lies on a sheet: its OfficeArtClientAnchorSheet."""

import struct
from typing import NamedTuple

from .. import drawing
from .biff import Type

_CORNERS = struct.Struct("<8H")
_FLAGS_SIZE = 2
_HEADER = drawing.HEADER.pack(0, drawing.Art.CLIENT_ANCHOR, _FLAGS_SIZE + _CORNERS.size)
_COLUMNS = struct.Struct("<3H2xH")  # the first, the last, their width, and flags
_ROW = struct.Struct("<H10xH")  # its number, and flags
_F_HIDDEN_COLUMN = 0x1
_F_HIDDEN_ROW = 0x20
_WORKSHEET = b"\x10\x00"

#: The first column or row with an offset in it, and the last with an offset in that.
_Extent = tuple[int, int, int, int]


class _Axis(NamedTuple):
    #: The offset at which a column or a row ends.
    whole: int
    #: That of about a tenth of a millimetre.
    least: int
    last_line: int


_ACROSS = _Axis(whole=1024, least=16, last_line=0xFF)
_DOWN = _Axis(whole=256, least=6, last_line=0xFFFF)


class Anchor(NamedTuple):
    """The first corner and the last, each as a column and a row with an offset in it."""

    left: int
    left_offset: int
    top: int
    top_offset: int
    right: int
    right_offset: int
    bottom: int
    bottom_offset: int

    @property
    def packed(self) -> bytes:
        """As it is stored."""
        return _CORNERS.pack(*self)


def anchor_in(piece: bytes) -> tuple[int, Anchor] | None:
    """The anchor in a piece of a sheet's drawing, with its position. Each shape has a piece of its own."""
    found = piece.rfind(_HEADER)
    position = found + len(_HEADER) + _FLAGS_SIZE
    if found < 0 or position + _CORNERS.size > len(piece):
        return None
    return position, Anchor(*_CORNERS.unpack_from(piece, position))


def _spread(extent: _Extent, hidden: set[int], axis: _Axis) -> _Extent:
    """The same, or if it is flat, the nearest that is not."""
    first, start, last, end = extent
    size = (last - first) * axis.whole + end - min(start, axis.whole)
    if 0 <= last - first <= 1 and first not in hidden and size < axis.least:
        start = max(min(start, axis.whole - 1) - axis.least, 0)
        return first, start, first, start + axis.least
    spanned = range(first, last + (end > 0 or first == last))
    if spanned and hidden.issuperset(spanned):
        shown = next((line for line in range(first, axis.last_line) if line not in hidden), axis.last_line)
        return shown, 0, shown, axis.least
    return extent


class Grid:
    """Which rows and columns of a sheet are hidden. Their records come before those of its shapes."""

    def __init__(self) -> None:
        self._rows: set[int] = set()
        self._columns: set[int] = set()

    def read(self, record_type: int, data: bytes) -> None:
        """Take note of any record."""
        if record_type == Type.BOF and data[2:4] == _WORKSHEET:
            self._rows.clear()
            self._columns.clear()
        elif record_type == Type.COLUMNS and len(data) >= _COLUMNS.size:
            first, last, width, flags = _COLUMNS.unpack_from(data)
            if flags & _F_HIDDEN_COLUMN or not width:
                self._columns.update(range(first, min(last, _ACROSS.last_line) + 1))
        elif record_type == Type.ROW and len(data) >= _ROW.size:
            row, flags = _ROW.unpack_from(data)
            if flags & _F_HIDDEN_ROW:
                self._rows.add(row)

    def with_an_area(self, anchor: Anchor) -> Anchor:
        """The same, unless the shape is flat, as when the rows under it were deleted or hidden."""
        across = anchor.left, anchor.left_offset, anchor.right, anchor.right_offset
        down = anchor.top, anchor.top_offset, anchor.bottom, anchor.bottom_offset
        across = _spread(across, self._columns, _ACROSS)
        down = _spread(down, self._rows, _DOWN)
        return Anchor(*across[:2], *down[:2], *across[2:], *down[2:])

"""Where a shape lies on a sheet: its OfficeArtClientAnchorSheet."""

import struct
from typing import NamedTuple

from .. import drawing

_CORNERS = struct.Struct("<8H")
_FLAGS_SIZE = 2
_HEADER = drawing.HEADER.pack(0, drawing.Art.CLIENT_ANCHOR, _FLAGS_SIZE + _CORNERS.size)
#: About a tenth of a millimetre, in 1024ths of a column and 256ths of a row.
_LEAST_WIDTH = 16
_LEAST_HEIGHT = 6


def _spread(first: int, start: int, last: int, end: int, least: int) -> tuple[int, int]:
    """The offsets of two edges in their cells, at least so far apart."""
    if first != last or end - start >= least:
        return start, end
    start = max(start - least, 0)
    return start, start + least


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
    def with_an_area(self) -> "Anchor":
        """The same, or for a flat shape the smallest that is not flat."""
        left, right = _spread(self.left, self.left_offset, self.right, self.right_offset, _LEAST_WIDTH)
        top, bottom = _spread(self.top, self.top_offset, self.bottom, self.bottom_offset, _LEAST_HEIGHT)
        return self._replace(left_offset=left, right_offset=right, top_offset=top, bottom_offset=bottom)

    @property
    def is_flat(self) -> bool:
        """Whether it has no height or no width, as when the rows under it were deleted."""
        return self != self.with_an_area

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

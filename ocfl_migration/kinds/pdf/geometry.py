"""How the pixels of an image measure on a page."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..raster.frame import Frame

POINTS_PER_INCH = 72
#: By the value of TIFF's Orientation: the matrix that shows stored samples upright in a square of one unit.
UPRIGHT_MATRICES = {
    1: (1, 0, 0, 1, 0, 0),
    2: (-1, 0, 0, 1, 1, 0),
    3: (-1, 0, 0, -1, 1, 1),
    4: (1, 0, 0, -1, 0, 1),
    5: (0, -1, -1, 0, 1, 1),
    6: (0, -1, 1, 0, 0, 1),
    7: (0, 1, 1, 0, 0, 0),
    8: (0, 1, -1, 0, 1, 0),
}


def upright_resolution(frame: "Frame") -> tuple[float, float]:
    """Dots per inch across and down the frame as it is shown. If it states none, a pixel is a point wide."""
    x_dpi, y_dpi = frame.dpi or (POINTS_PER_INCH, POINTS_PER_INCH / frame.aspect)
    if frame.is_sideways:
        return y_dpi, x_dpi
    return x_dpi, y_dpi

"""How the pixels of an image measure on a page."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..raster.frame import Frame

POINTS_PER_INCH = 72

# Values of Exif's Orientation.
_TOP_LEFT = 1
_SIDEWAYS = (5, 6, 7, 8)


def is_upright(frame: "Frame") -> bool:
    """Whether the frame is stored as it is to be shown."""
    return frame.orientation == _TOP_LEFT


def upright_resolution(frame: "Frame") -> tuple[float, float]:
    """Dots per inch across and down the frame as it is shown. If it states none, a pixel is a point wide."""
    x_dpi, y_dpi = frame.dpi or (POINTS_PER_INCH, POINTS_PER_INCH / frame.aspect)
    if frame.orientation in _SIDEWAYS:
        return y_dpi, x_dpi
    return x_dpi, y_dpi

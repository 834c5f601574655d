"""Whether two drawings of a page look the same."""

from typing import Any

import numpy as np
from PIL import Image

from ....verify.comparison import Comparison

CELL = 8  # points
#: How far the mean colour of any cell may move, of 255. A missing word of body text moves it by 60 or more.
TOLERANCE = 24
#: The same when a font was substituted, so that letters have other shapes in the same places.
FONT_TOLERANCE = 56


def scale_for(page: Any) -> float:
    """Pixels per point for comparing a page: 108 dpi, less for posters."""
    return float(min(1.5, 2400 / max(page.get_size())))


def compare_drawings(
    found: Comparison, number: int, a: Any, b: Any, scale: float, tolerance: int = TOLERANCE
) -> None:
    if a.size == b.size and a.tobytes() == b.tobytes():
        found.kept("appearance", "drawn identically")
        return
    cell = max(CELL * scale, 4)
    grid = max(1, round(a.width / cell)), max(1, round(a.height / cell))
    x, y = (np.asarray(image.resize(grid, Image.Resampling.BILINEAR), np.int16) for image in (a, b))
    moved = int(np.abs(x - y).max())
    if moved > tolerance:
        found.lost("appearance", f"page {number} looks different: an area moved by {moved} of 255")
    else:
        found.changed("appearance", f"drawn alike, not identically (page {number}: {moved} of 255)")

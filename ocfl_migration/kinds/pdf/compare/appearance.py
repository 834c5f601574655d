"""Whether two drawings of a page by different programs look alike. This cannot see a changed digit."""

from typing import TYPE_CHECKING

import numpy as np
from PIL import Image

from ....verify.comparison import Comparison

if TYPE_CHECKING:
    from pypdfium2 import PdfPage

#: How far the mean colour of any cell may move, of 255. A missing word of body text moves it by 60 or more.
TOLERANCE = 24
#: The same when a font was substituted, so that letters have other shapes in the same places.
FONT_TOLERANCE = 56

_CELL_POINTS = 8
_SMALLEST_CELL_PIXELS = 4
_USUAL_SCALE = 1.5  # pixels per point
_LONGEST_SIDE_PIXELS = 2400


def scale_for(page: "PdfPage") -> float:
    """Pixels per point for comparing a page: 108 dpi, less for posters."""
    return float(min(_USUAL_SCALE, _LONGEST_SIDE_PIXELS / max(page.get_size())))


def largest_difference(source: Image.Image, output: Image.Image, scale: float) -> int:
    """Lay one grid over both drawings, and find the cell whose mean colour differs most."""
    cell_pixels = max(_CELL_POINTS * scale, _SMALLEST_CELL_PIXELS)
    columns = max(1, round(source.width / cell_pixels))
    rows = max(1, round(source.height / cell_pixels))
    source_cells = np.asarray(source.resize((columns, rows), Image.Resampling.BILINEAR), np.int16)
    output_cells = np.asarray(output.resize((columns, rows), Image.Resampling.BILINEAR), np.int16)
    return int(np.abs(source_cells - output_cells).max())


def compare_drawings(
    comparison: Comparison,
    source: Image.Image,
    output: Image.Image,
    *,
    page_number: int,
    scale: float,
    tolerance: int = TOLERANCE,
) -> None:
    """Report the appearance of one page. `scale` is the pixels per point of `source`."""
    if source.size == output.size and source.tobytes() == output.tobytes():
        comparison.kept("appearance", "drawn identically")
        return
    moved = largest_difference(source, output, scale)
    if moved > tolerance:
        comparison.lost("appearance", f"page {page_number} looks different: an area moved by {moved} of 255")
    else:
        comparison.changed("appearance", f"drawn alike, not identically (page {page_number}: {moved} of 255)")

"""PDF pages against images of them."""

from typing import TYPE_CHECKING

import numpy as np
import pypdfium2
import pypdfium2.raw as pdfium
from PIL import Image

from ....text import brief
from ....verify.comparison import Comparison
from ...raster.compare import output_frames
from ...raster.frame import Frame
from ...raster.read.preview import as_rgb_image
from ..geometry import POINTS_PER_INCH, upright_resolution
from ..read import missing_fonts, page_text, pages_of
from .appearance import TOLERANCE, largest_difference
from .documents import canvases, opened, report_structure_lost
from .drawings import WHITE, Drawing, differing_pixels
from .glyphs import check_glyphs_exist
from .images import check_images_decode
from .missing_fonts import report_stand_ins
from .pages import check_size, paired_pages, unit_of

if TYPE_CHECKING:
    from pypdfium2 import PdfPage

#: How far a side of an image may be from the page's, in pixels. Each of the two sides is rounded.
_SIDE_TOLERANCE = 2
#: As a share. PNG states a resolution in whole dots a metre.
_RESOLUTION_TOLERANCE = 0.001
#: If this share of the pixels at the edges of marks is just as PDFium draws them, PDFium has drawn the image.
_OWN_EDGES = 0.8
_BORDER = 2  # pixels around an image, in which programs end a page in different ways


def draw_at(page: "PdfPage", size: tuple[int, int]) -> Image.Image:
    """The page with its annotations and fields, stretched over an image of this size."""
    bitmap = pypdfium2.PdfBitmap.new_native(*size, pdfium.FPDFBitmap_BGR)
    bitmap.fill_rect((WHITE,) * 4, 0, 0, *size)
    pdfium.FPDF_RenderPageBitmap(bitmap, page, 0, 0, *size, 0, pdfium.FPDF_ANNOT)
    if page.formenv:
        pdfium.FPDF_FFLDraw(page.formenv, bitmap, page, 0, 0, *size, 0, pdfium.FPDF_ANNOT)
    image: Image.Image = bitmap.to_pil()
    return image.convert("RGB")


def compare_proportions(comparison: Comparison, page: "PdfPage", frame: Frame, where: str) -> None:
    """The frame has the page's shape, and its size too if it states a resolution."""
    rows, columns = frame.upright().shape[:2]
    x_dpi, y_dpi = upright_resolution(frame)
    across = page.get_width() * x_dpi / POINTS_PER_INCH
    down = page.get_height() * y_dpi / POINTS_PER_INCH
    longer_share = columns / across if columns > rows else rows / down
    if not _fits(across * longer_share, columns) or not _fits(down * longer_share, rows):
        comparison.lost("size", f"{where} has other proportions")
    elif frame.dpi and not (_fits(across, columns) and _fits(down, rows)):
        comparison.lost("resolution", f"{where} would be printed in another size")
    elif frame.dpi:
        comparison.kept("resolution", "printed size")


def _fits(length: float, pixels: int) -> bool:
    return abs(length - pixels) <= _SIDE_TOLERANCE + _RESOLUTION_TOLERANCE * pixels


def _is_drawn_by_pdfium(drawing: Drawing, image: Drawing) -> bool:
    """Programs agree about flat areas, and differ in how they smooth an edge."""
    green, other_green = drawing[..., 1], image[..., 1]
    at_edge = (green[:, 1:-1] != green[:, :-2]) & (green[:, 1:-1] != green[:, 2:])
    is_same = (green == other_green)[:, 1:-1][at_edge]
    return bool(is_same.size and is_same.mean() >= _OWN_EDGES)


def _compare_appearance(comparison: Comparison, page: "PdfPage", frame: Frame, where: str) -> None:
    image = as_rgb_image(frame)
    drawing = draw_at(page, image.size)
    pixels = np.asarray(drawing), np.asarray(image)
    if np.array_equal(*pixels):
        comparison.kept("appearance", "drawn identically")
        return
    inner = slice(_BORDER, -_BORDER)
    has_flaw = _is_drawn_by_pdfium(*pixels) and differing_pixels(*pixels)[inner, inner].any()
    if has_flaw or largest_difference(drawing, image, image.width / page.get_width()) > TOLERANCE:
        comparison.lost("appearance", f"{where} looks different")
    else:
        comparison.unchecked("appearance", f"{where} is not as PDFium draws it, but alike in areas of 8 pt")


def report_text_lost(comparison: Comparison, page: "PdfPage") -> None:
    """For a page that has become a picture."""
    if page_text(page).strip():
        comparison.lost("text", "a picture of it cannot be searched or copied")


def drawn_as_images(comparison: Comparison) -> None:
    """Compare each page of the sources with the frame of the outputs that shows it."""
    pairs = paired_pages(comparison, pages_of(comparison.sources), output_frames(comparison))
    for number, page, frame in pairs:
        compare_proportions(comparison, page, frame, f"page {number}")
        _compare_appearance(comparison, page, frame, f"page {number}")
        report_text_lost(comparison, page)
    comparison.confirmed = True


def pdf_to_images(comparison: Comparison) -> None:
    """Compare PDFs with images of their pages."""
    with opened(comparison, comparison.sources) as sources:
        for source in sources:
            report_structure_lost(comparison, source)
            report_stand_ins(comparison, source)
            # PDFium does not even list a lone character for which it has no glyph.
            if names := missing_fonts([each for each in source.dictionaries if "/CIDSystemInfo" in each]):
                comparison.unchecked("fonts", f"a stand-in may lack characters of {brief(names)}")
        for number, (_, page) in enumerate(canvases(comparison, sources), 1):
            check_size(comparison, page, f"page {number}")
            check_images_decode(comparison, page.shown, f"page {number}")
            check_glyphs_exist(comparison, page.shown, f"page {number}")
            if unit_of(page.stored) != 1:
                comparison.unchecked("size", f"page {number} has a unit of its own, which PDFium passes over")
    drawn_as_images(comparison)

"""Images against a PDF that has a page for each of their frames."""

from dataclasses import replace

import numpy as np
import pikepdf
import pypdfium2.raw as pdfium

from ....verify.comparison import Comparison, reading_output
from ...raster.compare import compare_metadata, compare_pixels, compare_profile, source_frames
from ...raster.exif import Field
from ...raster.frame import ORIENTATION_KEY, Frame
from ...raster.read.preview import as_rgb_image
from ...raster.tiff_tags import FieldType, Orientation
from ..carried import ImagePart, Part, place_of
from ..geometry import UPRIGHT_MATRICES
from ..read import annotations, numbers, subdictionary
from .appearance import TOLERANCE, largest_difference, scale_for
from .canvases import Canvas
from .colours import is_ordinary_default
from .content import content_of
from .documents import opened, output_canvases
from .embedded import carried_parts, jpeg_frame, stored_frame, with_metadata
from .images import PLACE_TOLERANCE
from .page_images import compare_proportions, draw_at

#: By a page's rotation, the orientation that turns it in the same way.
_TURNS = {
    0: Orientation.TOP_LEFT,
    90: Orientation.RIGHT_TOP,
    180: Orientation.BOTTOM_RIGHT,
    270: Orientation.LEFT_BOTTOM,
}
#: Those that place an image, and those that set the invisible text of OCR.
_PLAIN_OPERATORS = {
    *("q", "Q", "cm", "Do"),
    *("BT", "ET", "Tf", "Tr", "Tm", "Td", "TD", "Tz", "Tc", "Tw", "Tj", "TJ"),
}
#: The entries of an image that `stored_frame` takes account of, and those that do not bear on its samples.
_PLAIN_ENTRIES = {
    *("/Width", "/Height", "/BitsPerComponent", "/ColorSpace", "/SMask", "/Filter", "/DecodeParms"),
    *("/Type", "/Subtype", "/Name", "/Length", "/Interpolate", "/Intent", "/Metadata"),
}


def _only_image(page: Canvas) -> pikepdf.Object | None:
    drawn = (resource.value for resource in content_of(page.stored).resources if resource.kind == "/XObject")
    images = [each for each in drawn if isinstance(each, pikepdf.Stream) and each.get("/Subtype") == "/Image"]
    return images[0] if len(images) == 1 else None


def _orientation(page: Canvas) -> int | None:
    """How the page turns its image. None unless that is drawn once, and fills the page."""
    placed = list(page.shown.get_objects(filter=[pdfium.FPDF_PAGEOBJ_IMAGE], max_depth=1))
    left, bottom, right, top = page.shown.get_bbox()
    if len(placed) != 1 or right <= left or top <= bottom:
        return None
    to_unit_square = pikepdf.Matrix(right - left, 0, 0, top - bottom, left, bottom).inverse()
    turn = pikepdf.Matrix(*UPRIGHT_MATRICES[_TURNS[page.shown.get_rotation()]])
    shown = pikepdf.Matrix(*placed[0].get_matrix().get()) @ to_unit_square @ turn
    tolerance = PLACE_TOLERANCE / max(page.shown.get_size())
    fitting = (
        key for key, each in UPRIGHT_MATRICES.items() if np.allclose(shown.shorthand, each, 0, tolerance)
    )
    return next(fitting, None)


def _shows_nothing_else(page: Canvas, image: pikepdf.Object) -> bool:
    """Whether nothing covers, clips or tints the image."""
    operators = {str(instruction.operator) for instruction in pikepdf.parse_content_stream(page.stored)}
    texts = page.shown.get_objects(filter=[pdfium.FPDF_PAGEOBJ_TEXT], max_depth=1)
    modes = {pdfium.FPDFTextObj_GetTextRenderMode(text) for text in texts}
    spaces = subdictionary(subdictionary(page.stored, "/Resources"), "/ColorSpace").items()
    return (
        operators <= _PLAIN_OPERATORS
        and modes <= {pdfium.FPDF_TEXTRENDERMODE_INVISIBLE}
        and not any(page.shown.get_objects(filter=[pdfium.FPDF_PAGEOBJ_FORM], max_depth=1))
        and not annotations(page.stored)
        and image.keys() - {"/Decode"} <= _PLAIN_ENTRIES
        and numbers(image.get("/Decode")) in [[0.0, 1.0] * channels for channels in range(5)]
        and all(is_ordinary_default(key, space) for key, space in spaces if key.startswith("/Default"))
    )


def _looks_different(frame: Frame, page: Canvas) -> bool:
    """By PDFium's drawing, which applies a profile. `as_rgb_image` does not, so that cannot tell then."""
    if frame.icc or frame.gamma or frame.model == "CMYK":
        return False
    image = as_rgb_image(frame)
    longest_side = max(round(max(page.shown.get_size()) * scale_for(page.shown)), 1)
    image.thumbnail((longest_side, longest_side))
    scale = image.width / page.shown.get_width()
    return largest_difference(draw_at(page.shown, image.size), image, scale) > TOLERANCE


def _compare_page(
    comparison: Comparison, frame: Frame, page: Canvas, parts: dict[ImagePart, bytes], where: str
) -> None:
    image = _only_image(page)
    if image is None:
        comparison.lost("samples", f"{where} does not hold the image as one picture")
        return
    with reading_output():
        jpeg = jpeg_frame(image, comparison.limits)
    stored = stored_frame(image, jpeg)
    orientation = _orientation(page)
    turn = Field(FieldType.SHORT, 1, (orientation or Orientation.TOP_LEFT).to_bytes(2, "little"))
    compare_pixels(comparison, frame, replace(stored, tags={ORIENTATION_KEY: turn}), f"on {where}, ")
    compare_profile(comparison, frame, stored)
    compare_proportions(comparison, page.shown, frame, where)
    compare_metadata(comparison, frame, jpeg if jpeg and not parts else with_metadata(stored, parts))
    for part in parts.keys() - {ImagePart.OTHERS}:
        comparison.carried(part, place_of(Part.SOURCE_PARTS))
    if frame.duration is not None:
        comparison.lost("frame timing", "pages have none")

    if _looks_different(frame, page):
        comparison.lost("appearance", f"{where} looks different")
    elif orientation and _shows_nothing_else(page, image):
        comparison.kept("appearance", "the image fills its page")
    else:
        comparison.unchecked("appearance", f"{where} does more than to show its image")


def images_to_pdf(comparison: Comparison) -> None:
    """Compare images with a PDF that has a page for each of their frames."""
    with opened(comparison, comparison.outputs) as outputs:
        parts = {document: document.carried_source_parts() for document in outputs}
        numbers = [number for document in outputs for number in range(1, len(document.pages) + 1)]
        pages = zip(numbers, output_canvases(comparison, outputs), strict=False)
        count = 0
        for count, frame in enumerate(source_frames(comparison), 1):
            if counterpart := next(pages, None):
                number, (document, page) = counterpart
                its_parts = carried_parts(parts[document], number)
                _compare_page(comparison, frame, page, its_parts, f"page {count}")
        comparison.same("pages", count, len(numbers))
    comparison.confirmed = True

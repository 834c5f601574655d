"""Images against a PDF that has a page for each of their frames."""

from typing import TYPE_CHECKING, cast

import numpy as np
import pikepdf

from ....verify.comparison import Comparison, reading_output
from ...raster.compare import all_frames, compare_metadata, compare_pixels, compare_profile
from ...raster.frame import COLOURS, Frame, Samples, from_array
from ...raster.read.preview import as_rgb_image
from ..read import open_pdf, pages_of
from .appearance import compare_drawings
from .page_images import compare_proportions, draw_at

if TYPE_CHECKING:
    from pypdfium2 import PdfPage


def _samples(stream: pikepdf.Object) -> Samples:
    bits = int(stream.get("/BitsPerComponent", 8))
    if bits == 16 and stream.get("/Filter") == "/FlateDecode":  # Pillow would cut these to 8
        samples = np.frombuffer(stream.read_bytes(), ">u2").astype(np.uint16)
        return samples.reshape(int(stream.Height), int(stream.Width), -1)
    image = pikepdf.PdfImage(cast(pikepdf.Stream, stream)).as_pil_image(apply_mask=False)
    if image.mode == "1":
        return np.asarray(image.convert("L")) > 0
    if image.mode == "P":
        return np.asarray(image.convert("RGB"))
    return np.asarray(image)


def _embedded_frame(page: pikepdf.Page) -> Frame | None:
    """The page's only image, as it is stored."""
    images = list(page.get_images().values())
    if len(images) != 1:
        return None
    stream = images[0]
    samples = _samples(stream)
    bits = 1 if samples.dtype == bool else 8 * samples.itemsize
    is_cmyk = samples.shape[2:] == (COLOURS["CMYK"],)
    frame = from_array(samples, bits, "CMYK" if is_cmyk else "")
    if "/SMask" in stream:
        alpha = _samples(stream.SMask)
        if alpha.shape[:2] == samples.shape[:2]:
            frame = from_array(np.dstack([samples, alpha]), bits, frame.model)
    colour_space = stream.get("/ColorSpace")
    if isinstance(colour_space, pikepdf.Array) and colour_space[0] == "/ICCBased":
        frame.icc = bytes(colour_space[1].read_bytes())
    return frame


def _compare_embedded(comparison: Comparison, frame: Frame, page: pikepdf.Page, page_number: int) -> None:
    """The frame against the image that the page stores."""
    embedded = _embedded_frame(page)
    if embedded is None:
        comparison.lost("samples", f"page {page_number} does not hold the image as one picture")
        return
    compare_pixels(comparison, frame, embedded, f"on page {page_number}, ")
    compare_profile(comparison, frame, embedded)
    compare_metadata(comparison, frame, embedded)


def _compare_shown(comparison: Comparison, frame: Frame, page: "PdfPage", page_number: int) -> None:
    """The frame against the page as a viewer shows it."""
    if frame.duration is not None:
        comparison.lost("frame timing", "pages have none")
    compare_proportions(comparison, page, frame, f"page {page_number}")
    if frame.icc or frame.gamma or frame.model == "CMYK":
        # PDFium applies the profile, and `as_rgb_image` does not.
        comparison.unchecked("appearance", "colour-managed pictures are compared by their samples only")
    else:
        image = as_rgb_image(frame)
        scale = image.width / page.get_width()
        compare_drawings(comparison, draw_at(page, image.size), image, page_number=page_number, scale=scale)


def images_to_pdf(comparison: Comparison) -> None:
    """Compare images with a PDF that has a page for each of their frames."""
    with reading_output():
        documents = [open_pdf(file.path, comparison.limits) for file in comparison.outputs]
    stored_pages = [page for document in documents for page in document.pages]
    shown_pages = pages_of(comparison.outputs)
    frame_count = 0
    for frame in all_frames(comparison.sources, comparison.limits):
        frame_count += 1
        if frame_count > len(stored_pages):
            continue
        shown_page = next(shown_pages)
        _compare_embedded(comparison, frame, stored_pages[frame_count - 1], page_number=frame_count)
        _compare_shown(comparison, frame, shown_page, page_number=frame_count)
    comparison.same("pages", frame_count, len(stored_pages))
    comparison.confirmed = True

"""Between PDF pages and page images."""

from itertools import zip_longest
from typing import Any

import numpy as np
import pikepdf

from ....verify.comparison import Comparison, reading_output
from ...raster.compare import all_frames, compare_metadata, compare_pixels, compare_profile, output_frames
from ...raster.frame import Frame, from_array
from ...raster.read.preview import as_rgb_image
from ..read import draw, open_pdf, page_text, pages_of
from .appearance import compare_drawings, scale_for
from .documents import structure_lost


def _compare_looks(found: Comparison, number: int, page: Any, frame: Frame) -> None:
    image = as_rgb_image(frame)
    if abs(
        image.width / image.height * page.get_height() / page.get_width() / frame.aspect - 1
    ) > 0.02 and not (frame.dpi and frame.dpi[0] != frame.dpi[1]):
        found.lost("size", f"page {number} has other proportions")
    scale = min(
        image.width / page.get_width(), 2 * scale_for(page) * 1.4
    )  # as fine as the image, up to 300 dpi
    compare_drawings(found, number, draw(page, scale), image, scale)


def drawn_as_images(found: Comparison) -> None:
    before = after = 0
    for page, frame in zip_longest(pages_of(found.sources), output_frames(found)):
        before, after = before + (page is not None), after + (frame is not None)
        if page is not None and frame is not None:
            _compare_looks(found, before, page, frame)
            if page_text(page).strip():
                found.lost("text", "it can no longer be searched or copied")
    found.same("pages", before, after)
    found.confirmed = True


def pdf_to_images(found: Comparison) -> None:
    structure_lost(found)
    drawn_as_images(found)


def _samples(stream: Any) -> Any:
    bits = int(stream.get("/BitsPerComponent", 8))
    if bits == 16 and stream.get("/Filter") == "/FlateDecode":  # Pillow would cut these to 8
        samples = np.frombuffer(stream.read_bytes(), ">u2").astype(np.uint16)
        return samples.reshape(int(stream.Height), int(stream.Width), -1)
    image = pikepdf.PdfImage(stream).as_pil_image(apply_mask=False)
    return (
        np.asarray(image.convert("L")) > 0
        if image.mode == "1"
        else np.asarray(image.convert("RGB") if image.mode == "P" else image)
    )


def _embedded(page: Any) -> Frame | None:
    """The page's only picture, as it is stored."""
    images = list(page.get_images().values())
    if len(images) != 1:
        return None
    stream = images[0]
    samples = _samples(stream)
    bits = 1 if samples.dtype == bool else 8 * samples.itemsize
    frame = from_array(samples, bits, "CMYK" if samples.shape[2:] == (4,) else "")
    if "/SMask" in stream and (mask := _samples(stream.SMask)).shape[:2] == samples.shape[:2]:
        frame = from_array(np.dstack([samples, mask]), bits, frame.model)
    space = stream.get("/ColorSpace")
    if isinstance(space, pikepdf.Array) and space[0] == "/ICCBased":
        frame.icc = bytes(space[1].read_bytes())
    return frame


def images_to_pdf(found: Comparison) -> None:
    with reading_output():
        documents = [open_pdf(file.path, found.limits) for file in found.outputs]
    stored = [page for document in documents for page in document.pages]
    count = 0
    drawn = pages_of(found.outputs)
    for count, frame in enumerate(all_frames(found.sources, found.limits), 1):
        if count > len(stored):
            continue
        page = next(drawn)
        if picture := _embedded(stored[count - 1]):
            compare_pixels(found, frame, picture, f"on page {count}, ")
            compare_profile(found, frame, picture)
            compare_metadata(found, frame, picture)
        else:
            found.lost("samples", f"page {count} does not hold the image as one picture")
        if frame.dpi:
            inches = frame.upright().shape[1] / frame.dpi[frame.orientation > 4]
            fits = abs(inches * 72 - page.get_width()) < 1
            found.same("resolution", "printed size", "printed size" if fits else "another")
        if frame.duration is not None:
            found.lost("frame timing", "pages have none")
        if (
            frame.icc or frame.gamma or frame.model == "CMYK"
        ):  # PDFium applies the profile, our picture does not
            found.unchecked("appearance", "colour-managed pictures are compared by their samples only")
        else:
            _compare_looks(found, count, page, frame)
    found.same("pages", count, len(stored))
    found.confirmed = True

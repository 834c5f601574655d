"""The images of a page whose content was written anew, by their pixels."""

import hashlib
from collections.abc import Iterator
from itertools import zip_longest
from typing import TYPE_CHECKING

import numpy as np
import pikepdf
import pypdfium2
import pypdfium2.raw as pdfium
from numpy.typing import NDArray

from ....verify.comparison import Comparison
from ..read import DEEPEST_NESTING, elements, text_of
from .content import Content
from .document import decoded, has_image_codec

if TYPE_CHECKING:
    from pypdfium2 import PdfImage, PdfPage

#: How far an image's corners may move, in points.
PLACE_TOLERANCE = 0.25
_LOSSY_FILTERS = {"DCTDecode", "JPXDecode"}


def _placed_images(page: "PdfPage") -> Iterator["PdfImage"]:
    """In the order in which they are drawn, inline ones too."""
    yield from page.get_objects(filter=[pdfium.FPDF_PAGEOBJ_IMAGE], max_depth=DEEPEST_NESTING)


def _corners(image: "PdfImage") -> NDArray[np.float64]:
    matrix = image.get_matrix()
    form = image.container
    while form is not None:
        matrix = matrix.multiply(form.get_matrix())
        form = form.container
    return np.array([matrix.on_point(x, y) for x, y in ((0, 0), (1, 0), (0, 1))])


def _pixels(image: "PdfImage") -> NDArray[np.uint8] | None:
    """Height × width × one or three channels, without the mask. None if PDFium cannot decode it."""
    try:
        bitmap = image.get_bitmap()
    except pypdfium2.PdfiumError:
        return None
    return np.array(np.atleast_3d(bitmap.to_numpy())[..., :3])


def _difference(before: "PdfImage", after: "PdfImage") -> str:
    """How an image differs, in words, or ""."""
    if before.get_px_size() != after.get_px_size():
        return "became {} × {}".format(*after.get_px_size())
    if np.abs(_corners(before) - _corners(after)).max() > PLACE_TOLERANCE:
        return "has moved"
    same_data = bytes(before.get_data()) == bytes(after.get_data())
    one, other = _pixels(before), _pixels(after)
    if one is None or other is None:
        return "" if same_data and one is other else "cannot be decoded"
    if not (one == other).all():
        is_lossy = not same_data and _LOSSY_FILTERS.intersection(after.get_filters())
        return "was compressed anew with loss" if is_lossy else "has other pixels"
    if not same_data and _is_cut_short(before, after):
        return "was cut short"
    return ""


def _is_cut_short(before: "PdfImage", after: "PdfImage") -> bool:
    """A JPEG that lacks its end can still decode to the same pixels, though not in every reader."""
    end_of_image = b"\xff\xd9"
    if "DCTDecode" not in after.get_filters() or end_of_image not in bytes(before.get_data(True))[-64:]:
        return False
    return end_of_image not in bytes(after.get_data(True))[-64:]


def _samples_digest(image: pikepdf.Stream) -> tuple[str, str, bytes]:
    """The width and height of an image XObject, and a digest of what it stores."""
    data = None if has_image_codec(image) else decoded(image)
    if data is None:
        data = _decoded_fax(image) or image.read_raw_bytes()
    width, height = (text_of(image.get(key)) for key in ("/Width", "/Height"))
    return width, height, hashlib.sha256(_without_row_padding(image, data)).digest()


def _decoded_fax(image: pikepdf.Stream) -> bytes | None:
    """Writers often choose another lossless codec for one-bit samples."""
    if elements(image.get("/Filter")) != [pikepdf.Name.CCITTFaxDecode]:
        return None
    try:
        picture = pikepdf.PdfImage(image).as_pil_image(apply_decode_array=False, apply_mask=False)
        return picture.convert("1").tobytes()
    except (pikepdf.PdfError, pikepdf.UnsupportedImageTypeError, OSError, ValueError):
        return None


def _without_row_padding(image: pikepdf.Stream, data: bytes) -> bytes:
    width, height = image.get("/Width"), image.get("/Height")
    if image.get("/BitsPerComponent", 1) != 1 or not isinstance(width, int) or not isinstance(height, int):
        return data
    if len(data) != (width + 7) // 8 * height or not data:
        return data
    bits = np.unpackbits(np.frombuffer(data, np.uint8).reshape(height, -1), axis=1, count=width)
    return np.packbits(bits).tobytes()


def _beyond_pdfium(content: Content) -> set[tuple[str, str, bytes]]:
    """The samples that PDFium's bitmaps do not show: masks, 16 bits, and the images of patterns."""
    streams = []
    for kind, image, is_indirect_paint in content.resources:
        if kind == "/XObject" and isinstance(image, pikepdf.Stream) and image.get("/Subtype") == "/Image":
            if is_indirect_paint or image.get("/BitsPerComponent") == 16:
                streams.append(image)
            streams += [
                mask for key in ("/SMask", "/Mask") if isinstance(mask := image.get(key), pikepdf.Stream)
            ]
    return set(map(_samples_digest, streams))


def check_images_decode(comparison: Comparison, page: "PdfPage", where: str) -> None:
    """PDFium leaves out an image that it cannot decode, and would do so for a converter too."""
    if any(_pixels(image) is None for image in _placed_images(page)):
        comparison.unchecked("images", f"PDFium cannot decode one on {where}")


def compare_placed_images(comparison: Comparison, source: "PdfPage", output: "PdfPage", where: str) -> None:
    """Compare each image that a page draws with the one that the output's draws in its turn."""
    for before, after in zip_longest(_placed_images(source), _placed_images(output)):
        if before is None:
            comparison.lost("images", f"{where} has gained one")
            return
        difference = "is missing" if after is None else _difference(before, after)
        if difference:
            width, height = before.get_px_size()
            comparison.lost("images", f"on {where}, one of {width} × {height} {difference}")
            return
        comparison.kept("images")


def compare_stored_samples(comparison: Comparison, source: Content, output: Content, where: str) -> None:
    """Compare the masks, the deep images and the images of patterns as they are stored."""
    for width, height, _ in sorted(_beyond_pdfium(source) - _beyond_pdfium(output)):
        comparison.lost("images", f"on {where}, the stored samples of one of {width} × {height} differ")

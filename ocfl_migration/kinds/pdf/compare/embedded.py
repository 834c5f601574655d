"""The image that a page stores, read as a frame of a raster image."""

import tempfile
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import cast

import numpy as np
import pikepdf

from ....errors import unsupported
from ....limits import Limits
from ...raster.frame import COLOURS, Frame, Samples, from_array
from ...raster.parts import unpack_parts
from ...raster.read.frames import frames
from ...raster.read.metadata import apply_exif, apply_photoshop
from ..carried import ImagePart, Part, place_of
from ..read import elements
from .document import decoded

#: Where an image that is a whole JPEG has its source's parts.
IN_THE_JPEG = "the JPEG that the page shows"

_ANY_JPEG = "fmt/41"


def _samples(stream: pikepdf.Object) -> Samples:
    if stream.get("/BitsPerComponent") == 16:  # Pillow would cut these to 8
        data = None if "/Decode" in stream else decoded(stream)
        if data is None:
            raise ValueError("16 bits in this encoding")
        samples = np.frombuffer(data, ">u2").astype(np.uint16)
        return samples.reshape(int(stream.Height), int(stream.Width), -1)
    image = pikepdf.PdfImage(cast(pikepdf.Stream, stream)).as_pil_image(apply_mask=False)
    if image.mode == "1":
        return np.asarray(image.convert("L")) > 0
    return np.asarray(image.convert("RGB") if image.mode == "P" else image)


def jpeg_frame(stream: pikepdf.Object, limits: Limits) -> Frame | None:
    """The image as a file of its own, with that file's metadata, if it is a JPEG."""
    if elements(stream.get("/Filter")) != [pikepdf.Name.DCTDecode]:
        return None
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "image.jpg")
        path.write_bytes(stream.read_raw_bytes())
        frame = next(frames(path, _ANY_JPEG, limits))
    frame.parts = [part._replace(place=IN_THE_JPEG) for part in frame.parts]
    return frame


def stored_frame(stream: pikepdf.Object, jpeg: Frame | None) -> Frame:
    """The image's samples, transparency and profile, as a viewer takes them."""
    is_plain_jpeg = jpeg and jpeg.model != "CMYK" and not {"/Decode", "/DecodeParms"} & stream.keys()
    try:
        samples = jpeg.samples if jpeg and is_plain_jpeg else _samples(stream)
        alpha = _samples(stream.SMask) if "/SMask" in stream else None
    except MemoryError:
        raise
    except Exception as error:  # pikepdf and Pillow raise what they like
        raise unsupported(f"an image of the PDF is not supported: {error}.") from None
    bits = 1 if samples.dtype == bool else 8 * samples.itemsize
    frame = from_array(samples, bits, "CMYK" if samples.shape[2:] == (COLOURS["CMYK"],) else "")
    if alpha is not None and alpha.shape[:2] == samples.shape[:2] and alpha.dtype == samples.dtype:
        frame = from_array(np.dstack([samples, alpha]), bits, frame.model)
    match elements(stream.get("/ColorSpace")):
        case [pikepdf.Name.ICCBased, pikepdf.Stream() as profile]:
            frame.icc = decoded(profile)
    return frame


def carried_parts(parts: Mapping[str, bytes | None], page_number: int) -> dict[ImagePart, bytes]:
    """Those among a document's source parts that belong to one page."""
    return {part: data for part in ImagePart if (data := parts.get(part.name_for(page_number)))}


def with_metadata(frame: Frame, parts: Mapping[ImagePart, bytes]) -> Frame:
    """A frame of the same samples that says what the carried parts say."""
    described = replace(frame, tags={}, comments={}, resources=[], parts=[], left_out={})
    if exif := parts.get(ImagePart.EXIF):
        apply_exif(described, exif)
    apply_photoshop(described, parts.get(ImagePart.RESOURCES, b""))
    described.xmp = parts.get(ImagePart.XMP)
    described.iptc = parts.get(ImagePart.IPTC)
    if archive := parts.get(ImagePart.OTHERS):
        described.parts = unpack_parts(archive, place_of(Part.SOURCE_PARTS))
    return described

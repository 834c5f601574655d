"""Pillow as a decoder of pixels. It is never asked for metadata."""

import io
from pathlib import Path

import numpy as np
from PIL import Image

from ....errors import unsupported
from ..frame import Frame, from_array

_EIGHT_BIT_MODES = ("L", "LA", "RGB", "RGBA", "CMYK")


def open_image(file: Path | bytes, plugin: str) -> Image.Image:
    """Open a file with the plug-in of this name, and no other."""
    # A global of Pillow's, but this is one of our workers, and `Limits` applies.
    Image.MAX_IMAGE_PIXELS = None
    return Image.open(io.BytesIO(file) if isinstance(file, bytes) else file, formats=[plugin])


def to_frame(image: Image.Image) -> Frame:
    """The pixels of an image's current frame, with any palette applied."""
    if image.mode in ("P", "PA", "YCbCr", "RGBX"):
        image = image.convert("RGBA" if image.has_transparency_data else "RGB")
    if image.mode == "1":
        return from_array(np.asarray(image.convert("L")) > 0, bits=1)
    if image.mode == "I;16":
        return from_array(np.asarray(image), bits=16)
    if image.mode not in _EIGHT_BIT_MODES:
        raise unsupported(f"pixels of the kind {image.mode} are not supported.")
    return from_array(np.asarray(image), bits=8, model="CMYK" if image.mode == "CMYK" else "")

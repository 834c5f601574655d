"""Formats that Pillow reads at their full depth, and PNG, where it needs help past 8 bits."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, cast

import numpy as np
from PIL import Image, PngImagePlugin

from ....errors import unsupported
from ....limits import Limits
from ..frame import PALETTE_SIZE, Frame, Palette, from_array
from . import png
from .bmp_gif_tga import PASSED_OVER
from .jpeg import apply_jpeg
from .metadata import apply_exif, comment_text
from .size_limit import enforce_size

if TYPE_CHECKING:
    from PIL.JpegImagePlugin import JpegImageFile

#: Pillow's name for each family.
_PLUGINS = {
    "bmp": "BMP",
    "gif": "GIF",
    "jpeg": "JPEG",
    "pcx": "PCX",
    "png": "PNG",
    "pnm": "PPM",
    "sgi": "SGI",
    "sun": "SUN",
    "tga": "TGA",
    "tiff": "TIFF",
    "webp": "WEBP",
}
_PALETTE_MODES = ("P", "PA")
_EIGHT_BIT_MODES = ("L", "LA", "RGB", "RGBA", "CMYK")
#: For pictures in which one colour is named as transparent.
_MODES_WITH_ALPHA = {"1": "LA", "L": "LA", "RGB": "RGBA"}


def open_image(path: Path, family: str) -> Image.Image:
    """Open a file with the plug-in for its family, and no other."""
    # These switches are Pillow's globals, but this process is one of our workers, and `Limits` applies.
    Image.MAX_IMAGE_PIXELS = None
    PngImagePlugin.MAX_TEXT_CHUNK = png.LARGEST_TEXT
    return Image.open(path, formats=[_PLUGINS[family]])


def read(path: Path, family: str, limits: Limits) -> Iterator[Frame]:
    """Every frame, with its metadata."""
    with open_image(path, family) as image:
        enforce_size(limits, image.width, image.height)
        frame_count = getattr(image, "n_frames", 1)
        limits.enforce("pages", frame_count, f"{frame_count:,} frames")
        animated = frame_count > 1 and family != "jpeg"  # a JPEG's further pictures are pages
        plays = _plays(image, family)
        chunks = list(png.read_chunks(path)) if family == "png" else []
        deep_samples = None
        if chunks and png.bit_depth(chunks) == 16:
            deep_samples = png.decode_16_bits(path, frame_count)
        for number in range(frame_count):
            image.seek(number)
            limits.enforce("pixels", image.width * image.height, f"frame {number + 1}")
            frame = to_frame(image) if deep_samples is None else from_array(deep_samples[number], 16)
            if chunks:
                png.apply_png(frame, chunks)
            else:
                _apply_info(frame, image, family)
            if number == 0 and family in PASSED_OVER:
                PASSED_OVER[family](frame, path)
            if animated:
                frame.duration = float(image.info.get("duration") or 0)
                frame.plays = plays
            yield frame


def _plays(image: Image.Image, family: str) -> int:
    """How often an animation runs; 0 is forever."""
    loop: int | None = image.info.get("loop")
    if loop is None:
        return 1
    if loop and family == "gif":  # a GIF counts repeats; the others count plays
        return loop + 1
    return loop


def to_frame(image: Image.Image) -> Frame:
    """The pixels of an image's current frame, without metadata."""
    if image.mode in _PALETTE_MODES:
        if not image.has_transparency_data:
            return _palette_frame(image)
        image = image.convert("RGBA")
    elif image.has_transparency_data and image.mode in _MODES_WITH_ALPHA:
        image = image.convert(_MODES_WITH_ALPHA[image.mode])
    elif image.mode in ("YCbCr", "RGBX"):
        image = image.convert("RGB")
    if image.mode == "1":
        return from_array(np.asarray(image.convert("L")) > 0, bits=1)
    if image.mode not in _EIGHT_BIT_MODES:
        raise unsupported(f"pixels of the kind {image.mode} cannot be read.")
    return from_array(np.asarray(image), bits=8, model="CMYK" if image.mode == "CMYK" else "")


def _palette_frame(image: Image.Image) -> Frame:
    indices = np.asarray(image)
    listed = np.array(image.getpalette("RGB"), np.uint8).reshape(-1, 3)
    colours = np.zeros((PALETTE_SIZE, 3), np.uint8)  # an index past the file's palette is black
    colours[: len(listed)] = listed
    return Frame(colours[indices], model="RGB", bits=8, palette=Palette(indices, colours))


def _apply_info(frame: Frame, image: Image.Image, family: str) -> None:
    """Take the metadata that Pillow has read."""
    info = image.info
    frame.icc = info.get("icc_profile") or None
    frame.xmp = info.get("xmp") or None
    if family == "jpeg":
        apply_jpeg(frame, cast("JpegImageFile", image))
        return
    if family == "bmp" or (family == "pcx" and info.get("dpi") != image.size):  # old PCX states its size here
        x, y = info.get("dpi", (0, 0))
        frame.set_resolution(x, y, per_inch=1.0)
    if info.get("exif"):
        apply_exif(frame, info["exif"])
    comment = info.get("comment") or info.get("id_section")
    if comment:
        frame.comments["Comment"] = comment_text(comment)

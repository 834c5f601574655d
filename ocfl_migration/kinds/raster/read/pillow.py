"""Formats that Pillow reads at their full depth, and PNG, where it needs help past 8 bits."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, PngImagePlugin

from ....errors import unsupported
from ....limits import Limits
from ..frame import Frame, from_array
from .bmp_gif_tga import PASSED_OVER
from .metadata import apply_exif, apply_photoshop, apply_png, comment_text, png_chunks

_PLUGINS = {"bmp": "BMP", "gif": "GIF", "tga": "TGA", "pcx": "PCX", "sun": "SUN", "sgi": "SGI"}
_PLUGINS |= {"jpeg": "JPEG", "webp": "WEBP", "png": "PNG", "pnm": "PPM", "tiff": "TIFF"}


def open_image(path: Path, family: str) -> Any:
    # These switches are Pillow's globals, but this process is one of our workers, and `Limits` applies.
    Image.MAX_IMAGE_PIXELS = None
    PngImagePlugin.MAX_TEXT_CHUNK = 64 << 20
    return Image.open(path, formats=[_PLUGINS[family]])


def to_frame(image: Any) -> Frame:
    if image.mode in ("P", "PA") and not image.has_transparency_data:
        indices = np.asarray(image)
        colours = np.zeros((256, 3), np.uint8)
        listed = np.array(image.getpalette("RGB"), np.uint8).reshape(-1, 3)
        colours[: len(listed)] = listed
        return Frame(colours[indices], "RGB", 8, palette=(indices, colours))
    if image.mode in ("P", "PA") or (image.has_transparency_data and image.mode in ("1", "L", "RGB")):
        image = image.convert("LA" if image.mode in ("1", "L") else "RGBA")
    elif image.mode in ("YCbCr", "RGBX"):
        image = image.convert("RGB")
    if image.mode == "1":
        return from_array(np.asarray(image.convert("L")) > 0, 1)
    if image.mode not in ("L", "LA", "RGB", "RGBA", "CMYK"):
        raise unsupported(f"pixels of the kind {image.mode} cannot be read.")
    return from_array(np.asarray(image), 8, "CMYK" if image.mode == "CMYK" else "")


def _describe_jpeg(frame: Frame, image: Any) -> None:
    if "jfif_density" in image.info:
        x, y = image.info["jfif_density"]
        frame.set_resolution(x, y, {1: 1.0, 2: 2.54}.get(image.info["jfif_unit"]))
    if image.info.get("exif"):
        apply_exif(frame, image.info["exif"])
    blocks = [data for _, data in image.applist]
    apply_photoshop(frame, b"".join(data[14:] for data in blocks if data.startswith(b"Photoshop 3.0\0")))
    if comments := [comment_text(data) for marker, data in image.applist if marker == "COM"]:
        frame.comments["Comment"] = "\n".join(comments)
    if any(data.startswith(b"http://ns.adobe.com/xmp/extension/") for data in blocks):
        frame.extras["xmp"] = 1  # extended XMP has no place in other formats


def _describe(frame: Frame, image: Any, path: Path, family: str, first: bool) -> None:
    info = image.info
    frame.icc, frame.xmp = info.get("icc_profile") or None, info.get("xmp") or None
    if family == "jpeg":
        _describe_jpeg(frame, image)
        return
    if family == "bmp" or (family == "pcx" and info.get("dpi") != image.size):  # old PCX states its size here
        x, y = info.get("dpi", (0, 0))
        frame.set_resolution(x, y, 1.0)
    if info.get("exif"):
        apply_exif(frame, info["exif"])
    if comment := info.get("comment") or info.get("id_section"):
        frame.comments["Comment"] = comment_text(comment)
    if first and family in PASSED_OVER:
        PASSED_OVER[family](frame, path)


def read(path: Path, family: str, limits: Limits) -> Iterator[Frame]:
    with open_image(path, family) as image:
        limits.enforce("pixels", image.width * image.height, f"{image.width:,} × {image.height:,} pixels")
        count = getattr(image, "n_frames", 1)
        limits.enforce("pages", count, f"{count:,} frames")
        chunks = list(png_chunks(path)) if family == "png" else []
        deep = _deep_png(path, count) if chunks and chunks[0][1][8] == 16 else None
        loop = image.info.get("loop")
        for number in range(count):
            image.seek(number)
            limits.enforce("pixels", image.width * image.height, f"frame {number + 1}")
            frame = from_array(deep[number], 16) if deep is not None else to_frame(image)
            if chunks:
                apply_png(frame, chunks)
            else:
                _describe(frame, image, path, family, not number)
            if count > 1 and family != "jpeg":
                frame.duration = float(image.info.get("duration") or 0)
                # A GIF counts repeats; the others count plays.
                frame.plays = 1 if loop is None else loop + 1 if loop and family == "gif" else loop
            yield frame


def _deep_png(path: Path, count: int) -> Any:
    import imagecodecs

    data = path.read_bytes()
    return imagecodecs.apng_decode(data) if count > 1 else [imagecodecs.png_decode(data)]

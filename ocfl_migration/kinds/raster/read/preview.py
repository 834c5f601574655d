"""Small pictures of images and PDF pages, for people and for comparisons across media kinds."""

from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from ....formats import group_of
from ....limits import Limits
from ..frame import COLOURS, Frame, rescale
from . import frames as raster


def of_frame(frame: Frame) -> Any:
    """The frame as an upright RGB Pillow image on white."""
    colours = COLOURS[frame.model]
    samples = frame.upright()[..., : colours + bool(frame.alpha)]
    if samples.dtype.kind in "fi":
        samples = np.clip(samples * (255.0 / (float(samples.max()) or 1.0)), 0, 255).astype(np.uint8)
    else:
        samples = rescale(samples, 2**frame.bits - 1, 8)
    mode = {"RGB": "RGB", "CMYK": "CMYK"}.get(frame.model, "L")
    size = samples.shape[1], samples.shape[0]
    image = Image.frombytes(mode, size, samples[..., : len(mode)].tobytes()).convert("RGB")
    if frame.alpha:
        mask = Image.frombytes("L", size, samples[..., colours].tobytes())
        image = Image.composite(image, Image.new("RGB", size, "white"), mask)
    return image


def of_file(path: Path, puid: str, side: int, limits: Limits) -> Any | None:
    """The first frame or page within `side` pixels, or None for other kinds of file."""
    if group_of(puid) == "raster":
        image = of_frame(next(raster.frames(path, puid, limits)))
        image.thumbnail((side, side))
        return image
    if group_of(puid) == "pdf":
        from ...pdf import read as pdf

        with pdf.rendered(path) as document:
            return pdf.draw(document[0], side / max(document[0].get_size()))
    return None

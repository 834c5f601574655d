"""Frames as plain RGB pictures, for people and for comparisons across media kinds."""

from typing import Any

import numpy as np
from PIL import Image

from ....files import File
from ....limits import Limits
from ..frame import COLOURS, Frame, rescale
from .frames import frames


def as_rgb_image(frame: Frame) -> Any:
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


def preview(file: File, side: int, limits: Limits) -> Any:
    """The first frame, within `side` pixels."""
    image = as_rgb_image(next(frames(file.path, file.pronom, limits)))
    image.thumbnail((side, side))
    return image

"""Frames as plain RGB pictures, for people and for comparisons across media kinds."""

import io
from collections.abc import Iterator

import numpy as np
from PIL import Image

from ....files import File
from ....limits import Limits
from ..frame import COLOURS, Frame, Samples, rescale
from .frames import frames


def _at_8_bits(samples: Samples, bits: int) -> Samples:
    if samples.dtype.kind not in "fi":
        return rescale(samples, 2**bits - 1, 8)
    # Floating-point and signed samples have no fixed white, so the brightest is taken for it.
    brightest = float(samples.max()) or 1.0
    return np.clip(samples * (255.0 / brightest), 0, 255).astype(np.uint8)


def _in_srgb(image: Image.Image, profile: bytes) -> Image.Image:
    """As a viewer shows it, which passes over a profile that is broken or is for other channels."""
    from PIL import ImageCms

    try:
        srgb = ImageCms.createProfile("sRGB")
        return ImageCms.profileToProfile(image, io.BytesIO(profile), srgb, outputMode="RGB") or image
    except ImageCms.PyCMSError:
        return image


def as_rgb_image(frame: Frame, *, by_profile: bool = False) -> Image.Image:
    """The frame as an upright RGB Pillow image on white. Its ICC profile counts only if that is asked for."""
    colours = COLOURS[frame.model]
    channels = colours + bool(frame.alpha)
    samples = _at_8_bits(frame.upright()[..., :channels], frame.bits)
    mode = frame.model if frame.model in ("RGB", "CMYK") else "L"  # of Lab, only the lightness is shown
    height, width, _ = samples.shape
    size = (width, height)
    image = Image.frombytes(mode, size, samples[..., : len(mode)].tobytes())
    if by_profile and frame.icc:
        image = _in_srgb(image, frame.icc)
    image = image.convert("RGB")
    if frame.alpha:
        mask = Image.frombytes("L", size, samples[..., colours].tobytes())
        image = Image.composite(image, Image.new("RGB", size, "white"), mask)
    return image


def draw_pages(file: File, side: int, limits: Limits) -> Iterator[Image.Image]:
    """Every frame in the colours of its profile, within `side` pixels."""
    for frame in frames(file.path, file.pronom, limits):
        image = as_rgb_image(frame, by_profile=True)
        image.thumbnail((side, side))
        yield image


def preview(file: File, side: int, limits: Limits) -> Image.Image:
    """The first frame, within `side` pixels."""
    image = as_rgb_image(next(frames(file.path, file.pronom, limits)))
    image.thumbnail((side, side))
    return image

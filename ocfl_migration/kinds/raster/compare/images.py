"""Raster images: every frame, with how it is to be shown."""

import math
from collections.abc import Iterator, Sequence
from itertools import zip_longest

import numpy as np

from ....files import File
from ....limits import Limits
from ....verify.comparison import Comparison, reading_output
from ..exif import MAIN
from ..frame import Frame
from ..read.frames import frames
from ..read.metadata import same_resolution
from ..tiff_tags import Tag
from .field_types import validate_tags
from .layers import compare_layers
from .metadata import compare_metadata
from .pixels import compare_pixels
from .second_opinion import source_frames

_ICC_HEADER_SIZE = 128  # bytes, which hold the time at which the profile was made
_DURATION_TOLERANCE = 0.5  # milliseconds
_ASPECT_TOLERANCE = 1e-3  # as a share
#: Levels of 255 by which a profile may move a colour and still be sRGB: published ones differ by rounding.
_SRGB_TOLERANCE = 2
#: Values of NewSubfileType: a single picture, and one page of many.
_FULL_PAGES = (0, 2)
_OLD_REDUCED_COPY = 2  # in SubfileType


def all_frames(files: Sequence[File], limits: Limits) -> Iterator[Frame]:
    """The frames of each file in turn."""
    for file in files:
        yield from frames(file.path, file.pronom, limits)


def output_frames(comparison: Comparison) -> Iterator[Frame]:
    """The frames of all outputs. One that cannot be read is refused."""
    with reading_output():
        for frame in all_frames(comparison.outputs, comparison.limits):
            comparison.read_by(frame.decoder)
            yield frame


def compare(comparison: Comparison) -> None:
    """Compare the sources' frames with the outputs' in order, however they are spread over files."""
    source_count = output_count = 0
    animated = False
    for source, output in zip_longest(source_frames(comparison), output_frames(comparison)):
        if source is not None:
            source_count += 1
            animated |= source.duration is not None
        if output is not None:
            output_count += 1
        if source is not None and output is not None:
            _compare_frame(comparison, source, output, number=source_count)
    comparison.same("frames" if animated else "pages", source_count, output_count)
    comparison.confirmed = True


def _compare_frame(comparison: Comparison, source: Frame, output: Frame, number: int) -> None:
    where = f"on page {number}, " if source.duration is None else f"in frame {number}, "
    compare_pixels(comparison, source, output, where if number > 1 else "")
    if _is_auxiliary(output) and not _is_auxiliary(source):
        comparison.lost("pages", f"page {number} is marked as a reduced copy or a mask, which viewers skip")
    if source.dpi:
        _compare_resolution(comparison, source, output)
    else:
        _compare_aspect(comparison, source, output)
    compare_profile(comparison, source, output)
    compare_metadata(comparison, source, output)
    validate_tags(comparison, output)
    compare_layers(comparison, source, output)
    _compare_timing(comparison, source, output, number)


def _is_auxiliary(frame: Frame) -> bool:
    role, old_role = (frame.tags.get((MAIN, tag)) for tag in (Tag.NEW_SUBFILE_TYPE, Tag.SUBFILE_TYPE))
    if old_role and old_role.number(0) == _OLD_REDUCED_COPY:
        return True
    return bool(role and role.number(0) not in _FULL_PAGES)


def _dpi_text(dpi: tuple[float, float] | None) -> str:
    if not dpi:
        return "none"
    x, y = dpi
    return f"{round(x, 1):g} × {round(y, 1):g} dpi"


def _compare_resolution(comparison: Comparison, source: Frame, output: Frame) -> None:
    before, after = source.dpi, output.dpi
    if after and source.is_sideways != output.is_sideways:
        after = (after[1], after[0])
    if same_resolution(before, after):
        comparison.kept("resolution", _dpi_text(before))
    else:
        comparison.lost("resolution", f"{_dpi_text(before)} became {_dpi_text(after)}")


def _compare_aspect(comparison: Comparison, source: Frame, output: Frame) -> None:
    aspect = output.pixel_aspect
    if source.is_sideways != output.is_sideways:
        aspect = 1 / aspect
    if not math.isclose(source.aspect, aspect, rel_tol=_ASPECT_TOLERANCE):
        comparison.lost("aspect", f"{source.aspect:.4g} became {aspect:.4g}")
    elif source.aspect != 1:
        comparison.kept("aspect", f"{source.aspect:.4g}")
    if output.dpi:
        comparison.changed("resolution", f"none became {_dpi_text(output.dpi)}")


def _compare_timing(comparison: Comparison, source: Frame, output: Frame, number: int) -> None:
    if source.duration is None:
        if output.duration is not None:
            comparison.changed("frame timing", "pages became an animation")
    elif (
        output.duration is None
        or abs(source.duration - output.duration) > _DURATION_TOLERANCE
        or source.plays != output.plays
    ):
        comparison.lost(
            "frame timing", f"frame {number} no longer shows for {source.duration:g} ms, or loops otherwise"
        )
    else:
        comparison.kept("frame timing")


def compare_profile(comparison: Comparison, source: Frame, output: Frame) -> None:
    """The ICC profile; or PNG's gamma, which may have become a profile that says the same."""
    if source.icc:
        if source.icc.rstrip(b"\0") == (output.icc or b"").rstrip(b"\0"):
            comparison.kept("colour profile", "ICC")
        else:
            comparison.lost("colour profile", "the ICC profile is missing or another")
    elif source.gamma:
        if output.gamma and source.full_gamma == output.full_gamma:
            comparison.kept("colour profile", "gamma")
        elif output.icc and output.icc[_ICC_HEADER_SIZE:] == source.gamma_profile()[_ICC_HEADER_SIZE:]:
            comparison.changed("colour profile", "PNG's gamma and primaries became an ICC profile")
        else:
            comparison.lost("colour profile", "PNG's gamma is missing or another")
    elif output.gamma or (output.icc and not _is_srgb(output.icc, output.model)):
        comparison.lost("colour profile", "the output has one that gives the samples other colours")
    elif output.icc:
        comparison.changed("colour profile", "none became sRGB")


def _is_srgb(profile: bytes, model: str) -> bool:
    """Whether the profile leaves a grid of colours where a viewer without it would show them."""
    import imagecodecs

    if model not in ("grey", "RGB"):
        return False
    steps = np.arange(0, 256, 15, dtype=np.uint8)
    grid = (
        steps[None] if model == "grey" else np.stack(np.meshgrid(steps, steps, steps), -1).reshape(1, -1, 3)
    )
    space = "gray" if model == "grey" else "rgb"
    try:
        srgb = imagecodecs.cms_profile("srgb")
        shown = imagecodecs.cms_transform(grid, profile, srgb, colorspace=space, outcolorspace="rgb")
    except imagecodecs.CmsError:
        return False
    return bool(np.abs(shown.astype(int) - np.atleast_3d(grid)).max() <= _SRGB_TOLERANCE)

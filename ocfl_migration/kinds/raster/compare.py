"""Raster images: every frame, sample for sample."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import cast

import numpy as np

from ...files import File
from ...limits import Limits
from ...text import brief
from ...verify.comparison import Comparison, reading_output
from .differences import Differences, count_differences
from .exif import EXIF, MAIN, FieldValues
from .frame import COLOURS, ONE_DOT_A_METRE, Frame
from .read.frames import frames
from .read.preview import as_rgb_image
from .tiff_tags import FieldType, Tag

#: Said by whatever program saves a file, or repeated from the picture itself.
_INCIDENTAL_TAGS = {
    (MAIN, Tag.ORIENTATION),
    (MAIN, Tag.SOFTWARE),
    (EXIF, Tag.PIXEL_X_DIMENSION),
    (EXIF, Tag.PIXEL_Y_DIMENSION),
}
_INCIDENTAL_COMMENT = re.compile("date:|Software$")
_ICC_HEADER_SIZE = 128  # bytes, which hold the time at which the profile was made
_DURATION_TOLERANCE = 0.5  # milliseconds

# How far the 8-bit samples of one picture may be apart, on average, when a loss has changed their values.
_TOLERANCE_IN_ONE_MODEL = 2
_TOLERANCE_ACROSS_MODELS = 32  # profiles move colours a long way
_LARGEST_TOLERANCE = 64


def all_frames(files: Sequence[File], limits: Limits) -> Iterator[Frame]:
    """The frames of each file in turn."""
    for file in files:
        yield from frames(file.path, file.pronom, limits)


def output_frames(comparison: Comparison) -> Iterator[Frame]:
    """The frames of all outputs. One that cannot be read is refused."""
    with reading_output():
        yield from all_frames(comparison.outputs, comparison.limits)


def compare(comparison: Comparison) -> None:
    """Compare the sources' frames with the outputs' in order, however they are spread over files."""
    source_count = output_count = 0
    animated = False
    source_frames = all_frames(comparison.sources, comparison.limits)
    for source, output in zip_longest(source_frames, output_frames(comparison)):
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
    where = f"in frame {number}, " if number > 1 else ""
    compare_pixels(comparison, source, output, where)
    if source.dpi:
        _compare_resolution(comparison, source, output)
    elif source.aspect != 1:
        _compare_aspect(comparison, source, output)
    compare_profile(comparison, source, output)
    if number == 1 or source.duration is None:  # an animation has one set of metadata
        compare_metadata(comparison, source, output)
    _compare_timing(comparison, source, output, number)


def compare_pixels(comparison: Comparison, source: Frame, output: Frame, where: str) -> None:
    """Orientation, size, depth, colour model, samples and alpha. `where` starts the detail of a loss."""
    if not source.is_upright:
        if source.orientation == output.orientation:
            comparison.kept("orientation", "shown the same way up")
        else:
            comparison.changed("orientation", "shown the same way up")
    if not comparison.same("size", _size_text(source), _size_text(output)):
        comparison.lost("samples", f"{where}the picture has another shape")
        return
    if source.model != output.model and {source.model, output.model} != {"grey", "RGB"}:
        comparison.same("colour model", source.model, output.model)
        _compare_appearance(comparison, source, output)
        return
    differences = count_differences(source, output)
    _report_depth_and_model(comparison, source, output, differences)
    _report_samples(comparison, source, output, differences, where)
    _report_alpha(comparison, source, output, differences, where)


def _size_text(frame: Frame) -> str:
    height, width, _ = frame.upright().shape
    return f"{width} × {height}"


def _report_depth_and_model(
    comparison: Comparison, source: Frame, output: Frame, differences: Differences
) -> None:
    """Fewer bits or fewer colours are a loss only if a pixel shows it."""
    if differences.visible and output.bits < source.bits:
        comparison.lost("depth", f"{source.bits} bits became {output.bits}")
    if differences.visible and (source.model, output.model) == ("RGB", "grey"):
        comparison.lost("colour model", "RGB became grey")
    _kept_or_changed(comparison, "depth", f"{source.bits} bits", f"{output.bits} bits")
    _kept_or_changed(comparison, "colour model", source.model, output.model)


def _kept_or_changed(comparison: Comparison, name: str, before: str, after: str) -> None:
    if before == after:
        comparison.kept(name, before)
    else:
        comparison.changed(name, f"{before} became {after}")


def _report_samples(
    comparison: Comparison, source: Frame, output: Frame, differences: Differences, where: str
) -> None:
    if differences.visible and (output.bits < source.bits or source.model != output.model):
        # The loss has its name already; what is left must still be this picture.
        _compare_appearance(comparison, source, output)
    elif differences.visible:
        height, width, _ = source.samples.shape
        comparison.lost("samples", f"{where}{differences.visible:,} of {height * width:,} pixels differ")
    elif differences.hidden:
        comparison.changed("samples", "colours differ only where they are fully transparent")
    else:
        comparison.kept("samples", "identical")


def _has_further_channel(frame: Frame) -> bool:
    return bool(frame.samples.shape[2] > COLOURS[frame.model])


def _report_alpha(
    comparison: Comparison, source: Frame, output: Frame, differences: Differences, where: str
) -> None:
    both_have_channel = _has_further_channel(source) and _has_further_channel(output)
    means_something_else = both_have_channel and source.alpha != output.alpha
    if differences.alpha or means_something_else:
        comparison.lost("alpha", f"{where}transparency or a further channel differs")
    elif source.alpha:
        comparison.kept("alpha")


def _compare_appearance(comparison: Comparison, source: Frame, output: Frame) -> None:
    """For samples that cannot be equal: whether the two still look alike."""
    mode = "L" if "grey" in (source.model, output.model) else "RGB"
    before = np.asarray(as_rgb_image(source).convert(mode), np.int16)
    after = np.asarray(as_rgb_image(output).convert(mode), np.int16)
    tolerance = _TOLERANCE_IN_ONE_MODEL if source.model == output.model else _TOLERANCE_ACROSS_MODELS
    levels = 2 ** min(source.bits, output.bits, 8)
    tolerance += 256 // levels  # one step at the lower depth
    if np.abs(before - after).mean() > min(tolerance, _LARGEST_TOLERANCE):
        comparison.lost("samples", "it is another picture")
    else:
        comparison.changed("samples", "the same picture in other values")


def _dpi_text(dpi: tuple[float, float] | None) -> str:
    if not dpi:
        return "none"
    x, y = dpi
    return f"{round(x, 1):g} × {round(y, 1):g} dpi"


def _same_dpi(before: float, after: float) -> bool:
    """Within one dot a metre, or a thousandth, is rounding between units."""
    return math.isclose(before, after, rel_tol=1e-3, abs_tol=ONE_DOT_A_METRE)


def _compare_resolution(comparison: Comparison, source: Frame, output: Frame) -> None:
    before, after = source.dpi, output.dpi
    if after and source.is_sideways != output.is_sideways:
        after = (after[1], after[0])
    if before and after and all(map(_same_dpi, before, after)):
        comparison.kept("resolution", _dpi_text(before))
    else:
        comparison.lost("resolution", f"{_dpi_text(before)} became {_dpi_text(after)}")


def _compare_aspect(comparison: Comparison, source: Frame, output: Frame) -> None:
    aspect = output.dpi[0] / output.dpi[1] if output.dpi else output.aspect
    if source.is_sideways != output.is_sideways:
        aspect = 1 / aspect
    comparison.same("aspect", round(source.aspect, 3), round(aspect, 3))


def _compare_timing(comparison: Comparison, source: Frame, output: Frame, number: int) -> None:
    if source.duration is None:
        return
    if (
        output.duration is None
        or abs(source.duration - output.duration) > _DURATION_TOLERANCE
        or source.plays != output.plays
    ):
        detail = f"frame {number} no longer shows for {source.duration:g} ms, or loops otherwise"
        comparison.lost("frame timing", detail)
    else:
        comparison.kept("frame timing")


def compare_profile(comparison: Comparison, source: Frame, output: Frame) -> None:
    """The ICC profile; or PNG's gamma, which may have become a profile that says the same."""
    if source.icc:
        if source.icc == output.icc:
            comparison.kept("colour profile", "ICC")
        else:
            comparison.lost("colour profile", "the ICC profile is missing or another")
    elif source.gamma:
        gamma = output.gamma[: len(source.gamma)]  # the output may add chromaticities
        if len(gamma) == len(source.gamma) and np.allclose(source.gamma, gamma, atol=1e-4):
            comparison.kept("colour profile", "gamma")
        elif output.icc and output.icc[_ICC_HEADER_SIZE:] == source.gamma_profile()[_ICC_HEADER_SIZE:]:
            comparison.changed("colour profile", "PNG's gamma and primaries became an ICC profile")
        else:
            comparison.lost("colour profile", "PNG's gamma is missing")


def compare_metadata(comparison: Comparison, source: Frame, output: Frame) -> None:
    """Exif, XMP, IPTC, comments, and parts such as layers. The output may have more than the source."""
    _compare_tags(comparison, source, output)
    _compare_block(comparison, "xmp", source.xmp, output.xmp)
    _compare_block(comparison, "iptc", source.iptc, output.iptc)
    _compare_comments(comparison, source, output)
    for name, count in source.extras.items():
        if output.extras.get(name) != count:
            comparison.lost(name, f"the source has {count} that the output does not hold")


def _same_values(before: FieldValues, after: FieldValues) -> bool:
    """Whether two fields say the same, though a writer may have chosen another field type."""
    if isinstance(before, bytes):
        return before == after
    if isinstance(after, tuple) and len(before) == len(after):
        return before == after or bool(np.allclose(before, after, rtol=1e-6, atol=0, equal_nan=True))
    if set(before) <= set(range(256)):  # BYTE may have become ASCII or UNDEFINED
        return bytes(cast(tuple[int, ...], before)).rstrip(b"\0 ") == after
    return False


def _compare_tags(comparison: Comparison, source: Frame, output: Frame) -> None:
    wanted = {key: field for key, field in source.tags.items() if key not in _INCIDENTAL_TAGS}
    missing = []
    for (directory, tag), field in wanted.items():
        counterpart = output.tags.get((directory, tag))
        if counterpart is None or not _same_values(field.values(), counterpart.values()):
            missing.append(tag)
    if missing:
        comparison.lost("exif", f"missing or altered tags: {brief(missing)}")
    elif wanted:
        comparison.kept("exif", f"{len(wanted)} tags")


def _compare_block(comparison: Comparison, name: str, before: bytes | None, after: bytes | None) -> None:
    """A block may gain or lose padding, and may be wrapped in another."""
    if not before:
        return
    if before.strip(b"\0 \r\n") in (after or b""):
        comparison.kept(name)
    else:
        comparison.lost(name, "missing or altered")


def _texts_in(frame: Frame) -> list[str]:
    """Every text in which a converter may have put a comment."""
    texts = list(frame.comments.values())
    for (_, tag), field in frame.tags.items():
        if field.type == FieldType.ASCII:
            texts.append(field.text())
        if tag == Tag.XP_COMMENT:
            texts.append(field.data.decode("utf-16-le", "replace"))
    return texts


def _compare_comments(comparison: Comparison, source: Frame, output: Frame) -> None:
    wanted = [key for key in source.comments if not _INCIDENTAL_COMMENT.match(key)]
    if not wanted:
        return
    texts = _texts_in(output)
    surviving = []
    for key in wanted:
        comment = source.comments[key].strip()
        if any(comment in text for text in texts):
            surviving.append(key)
    comparison.survive("comments", wanted, surviving)

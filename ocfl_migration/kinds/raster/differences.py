"""Counting the pixels in which two frames of the same size differ."""

from typing import NamedTuple

import numpy as np

from .frame import COLOURS, Frame, Samples, rescale

_BAND_PIXELS = 1 << 22  # compared at a time, so that a large scan needs little further memory


class Differences(NamedTuple):
    """Numbers of pixels."""

    #: Of another colour, where it shows.
    visible: int
    #: Of another colour, where the source is fully transparent.
    hidden: int
    #: That differ in alpha or a further channel.
    alpha: int


class _Band(NamedTuple):
    """Some rows of a frame, with the colour channels apart from those that follow them."""

    colours: Samples
    further: Samples
    #: Negative if a faulty file has too few channels for its colour model.
    further_count: int
    bits: int


def _band(frame: Frame, rows: Samples) -> _Band:
    colours = COLOURS[frame.model]
    return _Band(
        colours=rows[..., :colours],
        further=rows[..., colours:],
        further_count=rows.shape[2] - colours,
        bits=frame.bits,
    )


def count_differences(source: Frame, output: Frame) -> Differences:
    """Compare the frames as they are shown. They have one colour model, or one is grey and one RGB."""
    source_samples = source.upright()
    output_samples = output.upright()
    height, width, _ = source_samples.shape
    band_height = max(1, _BAND_PIXELS // width)
    visible = hidden = alpha = 0
    for top in range(0, height, band_height):
        before = _band(source, source_samples[top : top + band_height])
        after = _band(output, output_samples[top : top + band_height])
        equal = _equal(before.colours, before.bits, after.colours, after.bits)
        if not equal.all():
            differing = ~equal.all(axis=2)
            transparent = 0
            if source.alpha:
                transparent = int((differing & (before.further[..., 0] == 0)).sum())
            visible += int(differing.sum()) - transparent
            hidden += transparent
        alpha += _count_alpha_differences(before, after)
    return Differences(visible=visible, hidden=hidden, alpha=alpha)


def _count_alpha_differences(before: _Band, after: _Band) -> int:
    if before.further_count == after.further_count:
        if before.further_count <= 0:
            return 0
        equal = _equal(before.further, before.bits, after.further, after.bits)
        return int((~equal).any(axis=2).sum())
    if before.further_count + after.further_count == 1:  # only one has alpha: it has to be opaque
        band = before if before.further_count > 0 else after
        opaque = 1 if band.further.dtype.kind == "f" else 2**band.bits - 1
        return int((band.further[..., -1] != opaque).sum())
    height, width, _ = before.colours.shape
    return int(height * width)


def _equal(first: Samples, first_bits: int, second: Samples, second_bits: int) -> Samples:
    """Where the samples mean the same, even if they are stored at different depths."""
    if first.dtype.kind in "fi" or second.dtype.kind in "fi":  # floating-point or signed: never scaled
        both_nan = (first != first) & (second != second)
        return np.asarray((first == second) | both_nan)
    if first_bits == second_bits:
        return np.asarray(first == second)
    if first_bits < second_bits:
        return _equal_when_widened(first, first_bits, second, second_bits)
    return _equal_when_widened(second, second_bits, first, first_bits)


def _equal_when_widened(narrow: Samples, narrow_bits: int, wide: Samples, wide_bits: int) -> Samples:
    """Programs widen samples by spreading them over the new range, or by a shift. Either loses nothing."""
    equal_if_spread = rescale(narrow, 2**narrow_bits - 1, wide_bits) == wide
    if equal_if_spread.all() or narrow_bits == 1:
        return np.asarray(equal_if_spread)
    equal_if_shifted = (narrow.astype(wide.dtype) << (wide_bits - narrow_bits)) == wide
    return np.asarray(equal_if_shifted if equal_if_shifted.all() else equal_if_spread)

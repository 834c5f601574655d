"""Counting the pixels in which two frames of the same size differ."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..frame import COLOURS, Frame, Samples, rescale

_BAND_PIXELS = 1 << 22  # compared at a time, so that a large scan needs little further memory
#: With fewer bits, a shift would leave white visibly grey.
_FEWEST_BITS_TO_SHIFT = 5


class Differences(NamedTuple):
    """Numbers of pixels."""

    #: Of another colour, where it shows.
    visible: int
    #: Of another colour, where the source is fully transparent.
    hidden: int
    #: That differ in alpha or a further channel.
    alpha: int


class Channel(NamedTuple):
    """Some rows of one channel, as its file stores them."""

    values: Samples
    #: The value of white, or of opaque. It means nothing for signed and floating-point samples.
    largest: int


class Band(NamedTuple):
    """Some rows of a frame, with the colour channels apart from those that follow them."""

    colours: list[Channel]
    further: list[Channel]


def _band(frame: Frame, rows: Samples) -> Band:
    spread_over = 2**frame.bits - 1
    channels = [Channel(rows[..., number], spread_over) for number in range(rows.shape[2])]
    for number, largest in enumerate(frame.maxima):
        stored = (rows[..., number].astype(np.uint64) * largest + spread_over // 2) // spread_over
        channels[number] = Channel(stored, largest)
    return Band(channels[: COLOURS[frame.model]], channels[COLOURS[frame.model] :])


def paired_bands(source: Frame, output: Frame) -> Iterator[tuple[Band, Band]]:
    """The same rows of both frames as they are shown, from the top down."""
    source_samples, output_samples = source.upright(), output.upright()
    height, width, _ = source_samples.shape
    band_height = max(1, _BAND_PIXELS // width)
    for top in range(0, height, band_height):
        rows = slice(top, top + band_height)
        yield _band(source, source_samples[rows]), _band(output, output_samples[rows])


def paired_colours(before: Band, after: Band) -> Iterator[tuple[Channel, Channel]]:
    """Grey is paired with each of red, green and blue."""
    for number in range(max(len(before.colours), len(after.colours))):
        yield before.colours[number % len(before.colours)], after.colours[number % len(after.colours)]


def count_differences(source: Frame, output: Frame) -> Differences:
    """Compare the frames as they are shown. They have one colour model, or one is grey and one RGB."""
    visible = hidden = alpha = 0
    for before, after in paired_bands(source, output):
        differing = ~np.logical_and.reduce([_equal(*pair) for pair in paired_colours(before, after)])
        if count := int(np.count_nonzero(differing)):
            transparent = int((differing & (before.further[0].values == 0)).sum()) if source.alpha else 0
            visible += count - transparent
            hidden += transparent
        alpha += _count_alpha_differences(before, after)
    return Differences(visible=visible, hidden=hidden, alpha=alpha)


def _count_alpha_differences(before: Band, after: Band) -> int:
    if len(before.further) == len(after.further):
        pairs = zip(before.further, after.further, strict=True)
        return int(np.count_nonzero(~np.logical_and.reduce([_equal(*pair) for pair in pairs])))
    if len(before.further) + len(after.further) == 1:  # only one has alpha: it has to be opaque
        ((values, largest),) = before.further + after.further
        return int(np.count_nonzero(values != (1 if values.dtype.kind == "f" else largest)))
    return before.colours[0].values.size


def _equal(first: Channel, second: Channel) -> Samples:
    """Where the samples mean the same, even if they are stored at different depths."""
    if first.values.dtype.kind in "fi" or second.values.dtype.kind in "fi":  # never scaled
        both_nan = (first.values != first.values) & (second.values != second.values)
        return np.asarray((first.values == second.values) | both_nan)
    if first.largest == second.largest:
        return np.asarray(first.values == second.values)
    narrow, wide = sorted((first, second), key=lambda channel: channel.largest)
    matches = []
    for widened in _widenings(narrow, wide.largest):
        matches.append(np.asarray(widened == wide.values))
        if matches[-1].all():
            break
    return max(matches, key=np.count_nonzero)


def _widenings(narrow: Channel, largest: int) -> Iterator[Samples]:
    """The ways in which programs widen samples. None loses anything, if a whole channel follows it."""
    values = narrow.values.astype(np.uint64)
    yield (values * largest + narrow.largest // 2) // narrow.largest
    yield values * largest // narrow.largest
    bits, wide_bits = narrow.largest.bit_length(), largest.bit_length()
    if narrow.largest == 2**bits - 1 and largest == 2**wide_bits - 1:
        shifted = values << (wide_bits - bits)
        yield np.bitwise_or.reduce([shifted >> shift for shift in range(0, wide_bits, bits)])  # bits repeated
        if bits >= _FEWEST_BITS_TO_SHIFT:
            yield shifted
    if narrow.largest < 255 and largest == 65535:  # by way of 8 bits
        yield from (rescale(halfway, 255, 16) for halfway in _widenings(narrow, 255))


def as_fractions(channel: Channel) -> Samples:
    """From 0 for black, or transparent, to 1."""
    if channel.values.dtype.kind == "f":
        return channel.values
    return channel.values / channel.largest

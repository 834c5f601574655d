"""Holding what our reader makes of a source to what another decoder makes of it."""

import logging
from collections.abc import Iterator

import numpy as np

from ....errors import UnavailableError
from ....files import File
from ....verify.comparison import Comparison
from ..formats import FORMATS
from ..frame import COLOURS, Frame
from ..read.frames import frames
from ..read.psd_lone_layer import is_blend_with_white
from .differences import as_fractions, count_differences, paired_bands, paired_colours
from .layers import holds_all, layer_block
from .opinion import Opinion
from .other_decoders import OTHER_DECODERS
from .outside_decoders import OUTSIDE_DECODERS

log = logging.getLogger(__name__)

#: A decoder that makes 8 bits by a rounded shift, and not by scaling, is off by up to one and a half levels.
_ROUNDING = 1.5 / 255


def source_frames(comparison: Comparison) -> Iterator[Frame]:
    """The frames of all sources. Their samples are `unchecked` unless a second decoder finds the same."""
    for file in comparison.sources:
        opinions = _opinions(comparison, file)
        for frame in frames(file.path, file.pronom, comparison.limits):
            _consult(comparison, frame, next(opinions, None))
            yield frame
        if surplus := next(opinions, None):
            comparison.unchecked("pages", f"{surplus.decoder} finds more pictures in the source")


def _opinions(comparison: Comparison, file: File) -> Iterator[Opinion]:
    """They end where the other decoder fails."""
    family = FORMATS.family_of(file.pronom)
    try:
        if family in OUTSIDE_DECODERS:
            yield from OUTSIDE_DECODERS[family](file.path.read_bytes(), comparison.timeout)
        else:
            yield from OTHER_DECODERS[family](file.path)
    except UnavailableError as error:
        comparison.unchecked("samples", str(error))
    except MemoryError:
        raise
    except Exception:  # decoders raise what they like
        log.debug("the second decoder cannot read %s", file.path.name, exc_info=True)


def _consult(comparison: Comparison, frame: Frame, opinion: Opinion | None) -> None:
    decoder = frame.decoder
    comparison.read_by(decoder)
    if frame.doubt:
        comparison.unchecked("samples", frame.doubt)
    if opinion is None:
        comparison.unchecked("samples", f"no second decoder reads this source, so only {decoder} has")
        return
    comparison.read_by(opinion.decoder)
    if not _agrees(frame, opinion):
        comparison.unchecked("samples", f"{decoder} and {opinion.decoder} read the source differently")
    if opinion.layers is not None and (block := layer_block(frame)) and not holds_all(block, opinion.layers):
        comparison.unchecked("layers", f"{decoder} and {opinion.decoder} read the layers differently")


def _agrees(frame: Frame, opinion: Opinion) -> bool:
    ours = Frame(frame.samples, frame.model, frame.bits, frame.alpha, maxima=frame.maxima)  # as it is stored
    theirs = opinion.frame
    has_same_model = ours.model == theirs.model or {ours.model, theirs.model} == {"grey", "RGB"}
    if ours.samples.shape[:2] != theirs.samples.shape[:2] or not has_same_model:
        return False
    rows, columns = opinion.blind_corner
    if rows:
        theirs.samples[:rows, :columns] = ours.samples[:rows, :columns]
    if opinion.is_rounded:
        return _agrees_but_for_rounding(ours, theirs, white_wraps=opinion.white_wraps)
    differences = count_differences(ours, theirs)
    if differences.alpha and opinion.knows_alpha:
        return False
    if differences.visible and opinion.may_be_blended and ours.alpha:
        return _is_blended(ours, theirs)
    return not differences.visible and not (differences.hidden and frame.clear_has_colour)


def _agrees_but_for_rounding(ours: Frame, theirs: Frame, *, white_wraps: bool) -> bool:
    for before, after in paired_bands(ours, theirs):
        pairs = [*paired_colours(before, after), *zip(before.further, after.further, strict=False)]
        for exact, rounded in pairs:
            if exact.largest == rounded.largest and np.array_equal(exact.values, rounded.values):
                continue
            distances = np.abs(as_fractions(exact) - as_fractions(rounded))
            if white_wraps:
                distances = np.where(rounded.values == 0, np.minimum(distances, 1 - distances), distances)
            if distances.max() > _ROUNDING:
                return False
    return True


def _is_blended(ours: Frame, theirs: Frame) -> bool:
    count = COLOURS[ours.model]
    colours, blend = ours.samples[..., :count], theirs.samples[..., :count]
    if ours.model == "CMYK":  # there white is 0
        colours, blend = ~colours, ~blend
    alpha = ours.samples[..., count : count + 1]
    is_shown = alpha[..., 0] > 0
    return is_blend_with_white(blend[is_shown], colours[is_shown], alpha[is_shown])

"""The pixels of two frames: size, depth, colour model, samples and alpha."""

import numpy as np

from ....text import counted
from ....verify.comparison import Comparison
from ..frame import COLOURS, NO_MERGED_PICTURE, Frame
from ..read.preview import as_rgb_image
from .differences import Band, Differences, as_fractions, count_differences, paired_bands, paired_colours

#: How far 8-bit previews in different colour models may be apart, on average. Profiles move colours far.
_TOLERANCE_ACROSS_MODELS = 32
#: By NumPy's letter. In each of these the same number means another brightness.
_NUMBER_KINDS = {"b": "unsigned", "u": "unsigned", "i": "signed", "f": "floating-point"}


def compare_pixels(comparison: Comparison, source: Frame, output: Frame, where: str) -> None:
    """Orientation, size, depth, colour model, samples and alpha. `where` starts the detail of a loss."""
    if not comparison.same("size", _size_text(source), _size_text(output)):
        comparison.lost("samples", f"{where}the picture has another shape")
        return
    if (source.may_be_placeholder or (_has_layers(source) and not _has_layers(output))) and _is_blank(output):
        comparison.lost("samples", f"{where}the picture is blank without its layers")
    if _is_invisible(output) and not _is_invisible(source):
        comparison.lost("samples", f"{where}the picture has become all transparent")
    before, after = (_NUMBER_KINDS[frame.samples.dtype.kind] for frame in (source, output))
    if source.is_placeholder:
        _report_placeholder(comparison, source, output)
    elif before != after:
        comparison.lost("samples", f"{where}{before} samples became {after}")
    elif source.model != output.model and {source.model, output.model} != {"grey", "RGB"}:
        _compare_across_models(comparison, source, output, where)
    else:
        differences = count_differences(source, output)
        _report_depth_and_model(comparison, source, output, differences)
        _report_samples(comparison, source, output, differences, where)
        _report_alpha(comparison, source, output, differences.alpha, where)
        if not source.is_upright and not differences.visible:
            report = comparison.kept if source.orientation == output.orientation else comparison.changed
            report("orientation", "shown the same way up")


def _size_text(frame: Frame) -> str:
    height, width, _ = frame.upright().shape
    return f"{width} × {height}"


def _has_layers(frame: Frame) -> bool:
    return any(part.loss == "layers" for part in frame.parts)


def _is_invisible(frame: Frame) -> bool:
    return bool(frame.alpha) and not frame.samples[..., COLOURS[frame.model]].any()


def _is_blank(frame: Frame) -> bool:
    """Whether it is all white, all black or all transparent."""
    colours = frame.samples[..., : COLOURS[frame.model]]
    if _is_invisible(frame):
        return True
    if (colours != colours[0, 0]).any():
        return False
    corner = as_rgb_image(Frame(colours[:1, :1], frame.model, frame.bits))
    return corner.getpixel((0, 0)) in ((0, 0, 0), (255, 255, 255))


def _report_placeholder(comparison: Comparison, source: Frame, output: Frame) -> None:
    """A user's command may have drawn the layers, which we cannot."""
    if _distance(source, output) < 1:
        comparison.lost("samples", NO_MERGED_PICTURE)
    else:
        comparison.unchecked("samples", NO_MERGED_PICTURE)


def _maxima(frame: Frame) -> tuple[int, ...]:
    return frame.maxima or (2**frame.bits - 1,)


def _depth_text(frame: Frame) -> str:
    maxima = _maxima(frame)
    if any(largest & (largest + 1) for largest in maxima):
        return f"{maxima[0] + 1:,} levels"
    if len(set(maxima)) == 1:
        return counted(maxima[0].bit_length(), "bit")
    return "/".join(str(largest.bit_length()) for largest in maxima) + " bits"


def _is_shallower(output: Frame, source: Frame) -> bool:
    return min(_maxima(output)) < max(_maxima(source)) and _maxima(output) != _maxima(source)


def _report_depth_and_model(
    comparison: Comparison, source: Frame, output: Frame, differences: Differences
) -> None:
    """Fewer bits or fewer colours are a loss only if a pixel shows it."""
    if any(differences) and _is_shallower(output, source):
        comparison.lost("depth", f"{_depth_text(source)} became {_depth_text(output)}")
    if differences.visible and (source.model, output.model) == ("RGB", "grey"):
        comparison.lost("colour model", "RGB became grey")
    _kept_or_changed(comparison, "depth", _depth_text(source), _depth_text(output))
    _kept_or_changed(comparison, "colour model", source.model, output.model)


def _kept_or_changed(comparison: Comparison, name: str, before: str, after: str) -> None:
    if before == after:
        comparison.kept(name, before)
    else:
        comparison.changed(name, f"{before} became {after}")


def _report_samples(
    comparison: Comparison, source: Frame, output: Frame, differences: Differences, where: str
) -> None:
    is_reduced = _is_shallower(output, source) or (source.model, output.model) == ("RGB", "grey")
    height, width, _ = source.samples.shape
    if (differences.visible or differences.hidden) and is_reduced:
        # The loss has its name already; what is left must still be this picture.
        if all(_is_reduction(*bands, source) for bands in paired_bands(source, output)):
            comparison.changed("samples", "the same picture in other values")
        else:
            comparison.lost("samples", f"{where}it is another picture")
    elif differences.visible:
        comparison.lost("samples", f"{where}{differences.visible:,} of {height * width:,} pixels differ")
    elif differences.hidden and source.clear_has_colour:
        comparison.lost("samples", f"{where}{differences.hidden:,} transparent pixels have another colour")
    elif differences.hidden:
        comparison.changed("samples", "colours differ only where they are fully transparent")
    elif _maxima(source) != _maxima(output):
        comparison.kept("samples", "the same levels on another scale")
    else:
        comparison.kept("samples", "identical")


def _is_reduction(before: Band, after: Band, source: Frame) -> bool:
    """Whether each sample is within a step of the coarser depth, and each grey within its colour's range."""
    step = 1 / min(channel.largest for channel in before.colours + after.colours)
    if source.samples.dtype.kind == "f":
        step = 1e-3  # half precision, the coarsest that there is
    is_hidden = before.further[0].values == 0 if source.alpha else False
    if len(after.colours) < len(before.colours):
        colours = [as_fractions(channel) for channel in before.colours]
        grey = as_fractions(after.colours[0])
        fits = (np.min(colours, axis=0) - step <= grey) & (grey <= np.max(colours, axis=0) + step)
        return bool((fits | is_hidden).all())
    distances = (abs(as_fractions(one) - as_fractions(other)) for one, other in paired_colours(before, after))
    return all(((distance <= step) | is_hidden).all() for distance in distances)


def _report_alpha(comparison: Comparison, source: Frame, output: Frame, differing: int, where: str) -> None:
    both_have_channel = all(frame.samples.shape[2] > COLOURS[frame.model] for frame in (source, output))
    if differing or (both_have_channel and source.alpha != output.alpha):
        comparison.lost("alpha", f"{where}transparency or a further channel differs")
    elif source.alpha:
        comparison.kept("alpha")


def _distance(source: Frame, output: Frame) -> float:
    """Between two 8-bit previews, on average."""
    mode = "L" if {source.model, output.model} & {"grey", "Lab"} else "RGB"
    before, after = (np.asarray(as_rgb_image(frame).convert(mode), np.int16) for frame in (source, output))
    return float(np.abs(before - after).mean())


def _without_colours(frame: Frame) -> Frame:
    samples = frame.upright()[..., COLOURS[frame.model] - 1 :]  # one colour has to stay
    return Frame(samples, "grey", frame.bits, frame.alpha)


def _compare_across_models(comparison: Comparison, source: Frame, output: Frame, where: str) -> None:
    """No sample can be equal, so at best the two look alike."""
    comparison.same("colour model", source.model, output.model)
    if _distance(source, output) > _TOLERANCE_ACROSS_MODELS:
        comparison.lost("samples", f"{where}it is another picture")
    else:
        comparison.unchecked("samples", "in another colour model they can only be seen to look alike")
    differing = count_differences(_without_colours(source), _without_colours(output)).alpha
    _report_alpha(comparison, source, output, differing, where)

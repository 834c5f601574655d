"""How the frames of two video streams are to be shown."""

import math
from fractions import Fraction
from itertools import groupby

from ....verify.comparison import Comparison
from ..read import messages
from ..read.colours import CODES, LIMITED_RANGE, colour_name
from ..read.contents import Crop, Display, Orientation
from ..read.display import chroma_position, display_of, stated_interlacing
from ..read.frames import PROGRESSIVE, PictureShape, frame_aspects
from .sides import Side, describe, runs, same_throughout

#: Matroska's writers may round the width at which a picture is shown to a whole pixel.
_SHOWN_WIDTH_TOLERANCE = 0.5
#: Matroska may hold mastering data as 32-bit floats, which have seven digits.
_MASTERING_TOLERANCE = 1e-6
#: Each of their frames may state the shape of its pixels.
_CODECS_WITH_ASPECT = (*messages.CODECS, "h263", "vc1", "dvvideo", "mjpeg", "png")


def _has_interlaced_frames(side: Side) -> bool:
    return any(shape.interlacing != PROGRESSIVE for shape in side.frames.pictures)


def _interlacing(side: Side) -> list[str]:
    orders = [shape.interlacing for shape in side.frames.pictures]
    return orders if _has_interlaced_frames(side) else [stated_interlacing(side.stream)] * len(orders)


def _compare_interlacing(comparison: Comparison, source: Side, output: Side) -> None:
    before = _interlacing(source)
    same_throughout(comparison, "interlacing", before, _interlacing(output))
    frames_state_it = output.stream["codec_name"] == "ffv1" and output.stream.get(
        "extradata_size"
    )  # version 3
    if frames_state_it and _has_interlaced_frames(source) and not _has_interlaced_frames(output):
        comparison.lost("interlacing", "the frames say that they are progressive")
    stated = stated_interlacing(output.stream)
    is_stated = output.stream.get("field_order", "unknown") != "unknown"
    if is_stated and stated not in (*before, stated_interlacing(source.stream)):
        comparison.lost("interlacing", f"{describe(before)} is labelled {stated}")


def _colour_label(display: Display) -> str:
    """A range that is not stated is the limited one."""
    colour = {"range": LIMITED_RANGE} | display.colour
    return ", ".join(f"{key} {colour_name(key, colour[key])}" for key in CODES if key in colour)


def _compare_colour(
    comparison: Comparison, source: Side, output: Side, pair: tuple[Display, Display]
) -> None:
    before, after = map(_colour_label, pair)
    if before != after or pair[0].colour:
        comparison.same("colour", before, after)
    position = chroma_position(source.stream)
    if position and position != (written := chroma_position(output.stream)):
        comparison.lost("colour", f"chroma position {position} became {written or 'unstated'}")
    for key, code in source.track.display.colour.items():
        if pair[0].colour.get(key, code) != code:
            comparison.left_out(f"the container's {key} {colour_name(key, code)}", "the frames state another")


def _compare_mastering(comparison: Comparison, before: Display, after: Display) -> None:
    for name in before.mastering | after.mastering:
        values = (before.mastering.get(name, 0), after.mastering.get(name, 0))
        if math.isclose(*values, rel_tol=_MASTERING_TOLERANCE):
            comparison.kept("mastering data")
        else:
            comparison.lost(
                "mastering data", f"{name} {values[0] or 'unstated'} became {values[1] or 'unstated'}"
            )


def _crop_label(crop: Crop) -> str:
    edges = ", ".join(f"{edge} {pixels}" for edge, pixels in crop._asdict().items() if pixels)
    return f"a crop of {edges}" if edges else "the whole picture"


def _changes_of_aspect(side: Side) -> list[Fraction]:
    """Nothing, if the container states one aspect for all frames, or the codec has none."""
    if side.track.display.pixel_aspect or side.stream["codec_name"] not in _CODECS_WITH_ASPECT:
        return []
    return [aspect for aspect, _ in groupby(frame_aspects(side.file.media, side.stream))]


def _compare_changes_of_aspect(comparison: Comparison, source: Side, output: Side) -> None:
    before, after = _changes_of_aspect(source), _changes_of_aspect(output)
    if before != after and max(len(before), len(after)) > 1:
        became = f"{describe(before) or 'one shape'} became {describe(after) or 'one shape'}"
        comparison.lost("aspect", f"it changes in mid-stream: {became}")


def _compare_shapes_of_dv(comparison: Comparison, source: Side, output: Side) -> None:
    """ffmpeg gives all frames of DV one shape, whatever their packs state."""
    before, after = (side.file.said[side.stream["index"]].shapes for side in (source, output))
    if before != after and max(len(runs(before)), len(runs(after))) > 1:
        became = f"{describe(before) or 'one shape'} became {describe(after) or 'one shape'}"
        comparison.lost("aspect", f"it changes in mid-stream: {became}")


def _compare_aspect(comparison: Comparison, shape: PictureShape, before: Display, after: Display) -> None:
    assert before.pixel_aspect is not None and after.pixel_aspect is not None
    if abs(before.pixel_aspect - after.pixel_aspect) * shape.width <= _SHOWN_WIDTH_TOLERANCE:
        comparison.kept("aspect", str(before.pixel_aspect))
    else:
        comparison.lost("aspect", f"pixels of the shape {before.pixel_aspect} became {after.pixel_aspect}")


def _compare_geometry(comparison: Comparison, before: Display, after: Display) -> None:
    if {before.orientation, after.orientation} != {Orientation()}:
        comparison.same("rotation", before.orientation, after.orientation)
    if any(before.crop + after.crop):
        comparison.same("aperture", _crop_label(before.crop), _crop_label(after.crop))


def compare_display(comparison: Comparison, source: Side, output: Side) -> None:
    """Report each property for each pair of frames."""
    _compare_interlacing(comparison, source, output)
    _compare_changes_of_aspect(comparison, source, output)
    _compare_shapes_of_dv(comparison, source, output)
    for shapes in dict.fromkeys(zip(source.frames.pictures, output.frames.pictures, strict=False)):
        before = display_of(source.file, source.stream, shapes[0])
        after = display_of(output.file, output.stream, shapes[1])
        _compare_colour(comparison, source, output, (before, after))
        _compare_mastering(comparison, before, after)
        _compare_aspect(comparison, shapes[0], before, after)
        _compare_geometry(comparison, before, after)

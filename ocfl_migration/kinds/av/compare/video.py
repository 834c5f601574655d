"""One video stream against another, frame for frame."""

import re

from ....verify.comparison import Comparison
from ..read import messages
from ..read.encodings import ffv1_pixel_format, without_range
from ..read.frames import Frames, decode
from .display import compare_display
from .sides import Side, describe, in_step, runs, same_throughout

#: Side data of frames that is compared as something else, or only repeats what the container says.
_COMPARED_SIDE_DATA = re.compile("spherical|stereo|ambient", re.IGNORECASE)
_MASTERING_SIDE_DATA = re.compile("mastering|light level", re.IGNORECASE)
_CAPTIONS_SIDE_DATA = re.compile("closed captions", re.IGNORECASE)
_TIMECODE_SIDE_DATA = re.compile("SMPTE 12-1|^timecode")


def _common_formats(source: str, output: str) -> list[str]:
    """The pixel formats in which to compare.

    One is enough if both only arrange the same samples in their own ways. Otherwise ffmpeg's conversion to
    either might hide a difference, so the frames have to be equal in both.
    """
    held = (ffv1_pixel_format(source), ffv1_pixel_format(output))
    return list(
        dict.fromkeys("bgra" if each == "bgr0" else each for each in held)
    )  # whose fourth byte is undefined


def _first_difference(source: Side, output: Side, pixel_format: str) -> float | None:
    """The share of the source's bytes that come before the first that differs."""
    decoders = []
    for side in (source, output):
        side.frames = Frames()
        options = ["-pix_fmt", pixel_format] if without_range(side.stream["pix_fmt"]) != pixel_format else []
        decoders.append(decode(side.file.media, side.stream, side.frames, options))
    size, first = 0, None
    for before, after in in_step(decoders[0], decoders[1], b""):
        if first is None and not (before.startswith(after) or after.startswith(before)):
            first = size + next(place for place, byte in enumerate(before) if byte != after[place])
        size += len(before)
    return None if first is None else first / size


def _compare_samples(comparison: Comparison, source: Side, output: Side) -> None:
    share = None
    for pixel_format in _common_formats(source.stream["pix_fmt"], output.stream["pix_fmt"]):
        share = _first_difference(source, output, pixel_format)
        if share is not None:
            break
    formats = [[shape.pixel_format for shape in side.frames.pictures] for side in (source, output)]
    became = f" ({describe(formats[0])} became {describe(formats[1])})" * (
        runs(formats[0]) != runs(formats[1])
    )
    changes = [len(runs(map(without_range, each))) - 1 for each in formats]
    if share is not None:
        comparison.lost(
            "samples", f"they differ, first in frame {int(share * len(formats[0])) + 1:,}{became}"
        )
    elif max(changes) <= 0:
        comparison.kept("samples", "identical")
    elif formats[0] == formats[1]:
        comparison.unchecked("samples", "their format changes in mid-stream, where ffmpeg converts them")
    else:
        comparison.lost("samples", f"they were converted{became}")


def _undecoded(side: Side) -> str:
    """What a stream holds of the picture, and ffmpeg's decoder passes over."""
    if side.stream["pix_fmt"].startswith("yuva"):  # some releases decode a layer of transparency
        return ""
    heights = {2 * shape.height for shape in side.frames.pictures}
    if side.track.has_separate_fields and heights == {side.track.height}:
        return "a second field in each frame"
    if side.track.has_alpha_beside:
        return "the transparency beside its frames"
    return "a further view or layer" if side.file.said[side.stream["index"]].has_further_layer else ""


def _compare_undecoded(comparison: Comparison, source: Side, output: Side) -> None:
    before, after = _undecoded(source), _undecoded(output)
    if before and not after:
        comparison.lost("samples", f"the source has {before}, which ffmpeg does not decode")
    elif after:
        comparison.unchecked("samples", f"the output has {after}, which ffmpeg does not decode")


def _compare_side_data(comparison: Comparison, source: Side, output: Side) -> None:
    """The decoder must not find anything with the frames that the walk and the scan have missed."""
    said = source.file.said[source.stream["index"]]
    is_scanned = source.stream["codec_name"] in messages.CODECS
    for name in sorted(source.frames.side_data - output.frames.side_data):
        if _CAPTIONS_SIDE_DATA.search(name):
            if not any(part.name.endswith(messages.CAPTIONS) for part in said.parts):
                comparison.lost("subtitles", "closed captions inside the video")
        elif _TIMECODE_SIDE_DATA.search(name):
            if not source.file.timecode:
                comparison.lost("timecode", "the one inside the video")
        elif _MASTERING_SIDE_DATA.search(name):
            if not (said.mastering or source.track.display.mastering):
                comparison.lost("mastering data", "that inside the video")
        elif not is_scanned and not _COMPARED_SIDE_DATA.search(name):
            comparison.unaccounted(f"side data of the frames: {name}")


def compare_video(comparison: Comparison, source: Side, output: Side) -> None:
    """Decode one pair of streams, and report their frames and how those are shown."""
    _compare_samples(comparison, source, output)
    _compare_undecoded(comparison, source, output)
    comparison.same("frames", len(source.frames.pictures), len(output.frames.pictures))
    sizes = [
        [f"{shape.width} × {shape.height}" for shape in side.frames.pictures] for side in (source, output)
    ]
    if not same_throughout(comparison, "size", *sizes):
        comparison.lost("samples", "they were scaled or cropped")
    if source.frames.pictures and output.frames.pictures:
        compare_display(comparison, source, output)
    _compare_side_data(comparison, source, output)

"""The second opinion: what ffmpeg has decoded from the source has to be what its container states."""

from collections.abc import Sequence

from ....errors import unreadable
from ....verify.comparison import Comparison
from ..read.frames import Frames
from ..read.inventory import Inventory
from .sides import Side

#: Seconds. Codecs of sound add and drop up to a few blocks at the ends, which a length may leave out.
_LENGTH_TOLERANCE = 0.15


def _disagree(comparison: Comparison, name: str, stated: str, decoded: str) -> None:
    comparison.unchecked(name, f"the source states {stated}, and ffmpeg decodes {decoded}")


def _last_length(frames: Frames) -> float:
    """A last picture is taken to last as long as the average one."""
    if frames.sounds:
        return frames.lengths[-1] / frames.sounds[-1].rate
    return (max(frames.times) - min(frames.times)) / max(len(frames.times) - 1, 1)


def _is_about(stated: float, decoded: float, source: Inventory, last_length: float) -> bool:
    return abs(stated - decoded) <= _LENGTH_TOLERANCE + source.media.contents.slack + last_length


def _check_length(comparison: Comparison, name: str, source: Side) -> None:
    """A container may count the gaps in its sound, or only its samples."""
    frames, stated = source.frames, source.track.seconds
    last = _last_length(frames) if frames.times else 0
    span = max(frames.times, default=0) - min(frames.times, default=0) + last
    if stated and not any(
        _is_about(stated, each, source.file, last) for each in (span, frames.sound_seconds)
    ):
        _disagree(comparison, name, f"{stated:.2f} s", f"{span:.2f} s")


def check_sound(comparison: Comparison, source: Side) -> None:
    """Hold a decoded audio stream to its track."""
    track, frames = source.track, source.frames
    for shape in frames.sounds[:1]:
        if track.channels not in (0, shape.channels):
            _disagree(comparison, "channels", f"{track.channels}", f"{shape.channels}")
        if track.rate not in (0, shape.rate):
            _disagree(comparison, "sample rate", f"{track.rate} Hz", f"{shape.rate} Hz")
    decoded = sum(frames.lengths)
    if track.samples not in (0, decoded):
        _disagree(comparison, "samples", f"{track.samples:,}", f"{decoded:,}")
    if track.least_samples > decoded:
        _disagree(comparison, "samples", f"{track.least_samples:,}", f"{decoded:,}")
    elif 0 < track.least_samples < decoded:
        padding = decoded - track.least_samples
        comparison.changed(
            "samples", f"with its padding it decodes to {padding:,} more than the source states"
        )
    _check_length(comparison, "samples", source)


def check_video(comparison: Comparison, source: Side) -> None:
    """Hold a decoded video stream to its track."""
    track, pictures = source.track, source.frames.pictures
    for shape in pictures[:1]:
        if track.width and (track.width, track.height) != (shape.width, shape.height):
            _disagree(
                comparison, "size", f"{track.width} × {track.height}", f"{shape.width} × {shape.height}"
            )
    if track.frames not in (0, len(pictures)):
        _disagree(comparison, "frames", f"{track.frames:,}", f"{len(pictures):,}")
    _check_length(comparison, "frames", source)


def check_file(comparison: Comparison, source: Inventory, sides: Sequence[Side]) -> None:
    """Hold the decoded streams to the length of the file, where no track states its own."""
    contents = source.media.contents
    for doubt in contents.doubts:
        comparison.unchecked("content", f"the source may be incomplete: {doubt}")
    for said in contents.unapplied:
        comparison.unchecked("content", said)
    for side in sides if contents.container else ():
        if side.track not in contents.tracks:
            comparison.unchecked("content", f"we find nothing stated of the {side.stream['codec_type']}")
    decoded = [side.frames for side in sides if side.frames.times]
    if not decoded and contents.doubts:
        raise unreadable(f"{contents.doubts[0]}.")
    sound = max((track.seconds for track in contents.tracks if track.type == "audio"), default=0)
    if not decoded and sound:  # an output without a sample is no successor of it
        comparison.lost("samples", f"the source states {sound:.2f} s, and ffmpeg decodes nothing")
    elif not decoded:
        comparison.unchecked("content", "ffmpeg decodes nothing from the source")
    is_told_by_tracks = len(sides) != len(contents.tracks) or any(track.frames for track in contents.tracks)
    if not contents.seconds or not decoded or is_told_by_tracks:
        return
    last = max(map(_last_length, decoded))
    start, end = min(min(each.times) for each in decoded), max(max(each.times) for each in decoded) + last
    if not any(_is_about(contents.seconds, each, source, last) for each in (end, end - start)):
        _disagree(comparison, "timing", f"{contents.seconds:.2f} s", f"{end - start:.2f} s")

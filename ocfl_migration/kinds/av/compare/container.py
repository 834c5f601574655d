"""Audio and video files: every stream, and every other part."""

from ....errors import UnsupportedError, unreadable
from ....verify.comparison import Comparison, reading_output
from ..read.encodings import Stream
from ..read.inventory import Inventory, take_inventory
from ..read.messages import ZERO_TIMECODE
from . import stated
from .audio import compare_audio
from .parts import compare_parts
from .sides import Side
from .tags import compare_tags
from .timed_text import compare_chapters, compare_subtitles
from .timing import clock_jumps, compare_timing
from .video import compare_video

_STEPS = {"video": (compare_video, stated.check_video), "audio": (compare_audio, stated.check_sound)}


def _can_decode(stream: Stream) -> bool:
    return bool(stream.get("pix_fmt") or stream.get("sample_fmt"))


def _compare_tracks(comparison: Comparison, source: Inventory, output: Inventory) -> list[tuple[Side, Side]]:
    """Returns the decoded streams of each type, paired in order as far as both files have them."""
    pairs = []
    for stream_type, (compare_streams, check_stated) in _STEPS.items():
        before, after = source.media.streams(stream_type), output.media.streams(stream_type)
        count = len(before) + source.media.unseen_tracks(stream_type)
        if count or after:
            comparison.same(f"{stream_type} tracks", count, len(after))
        for source_stream, output_stream in zip(before, after, strict=False):
            if not (_can_decode(source_stream) and _can_decode(output_stream)):
                raise UnsupportedError(f"ffmpeg cannot decode the {stream_type} stream.")
            pair = Side(source, source_stream), Side(output, output_stream)
            compare_streams(comparison, *pair)
            check_stated(comparison, pair[0])
            pairs.append(pair)
    if unseen := source.media.unseen_tracks("other"):
        comparison.lost("data streams", f"ffmpeg does not find {unseen} of the source's streams")
    return pairs


def _compare_timecode(comparison: Comparison, source: Inventory, output: Inventory) -> None:
    """Some containers always have one, and then count from zero."""
    if source.timecode or (output.timecode and not ZERO_TIMECODE.fullmatch(output.timecode)):
        comparison.same("timecode", source.timecode or "none", output.timecode or "none")
    for timecode in sorted(output.timecodes - source.timecodes - {output.timecode}):
        if not ZERO_TIMECODE.fullmatch(timecode):
            comparison.lost("timecode", f"{timecode} was added")


def compare(comparison: Comparison) -> None:
    """Compare one audio or video file with another."""
    source = take_inventory(comparison.sources[0].path, comparison.deadline)
    with reading_output():
        output = take_inventory(comparison.outputs[0].path, comparison.deadline)
        for doubt in output.media.contents.doubts:
            raise unreadable(f"{doubt}.")
    comparison.read_by("ffmpeg")
    if container := source.media.contents.container:
        comparison.read_by(f"our own reader of {container}")

    pairs = _compare_tracks(comparison, source, output)
    stated.check_file(comparison, source, [before for before, _ in pairs])
    shift = compare_timing(comparison, pairs)
    _compare_timecode(comparison, source, output)
    stream_pairs = [(before.stream, after.stream) for before, after in pairs]
    compare_tags(
        comparison, source, output, stream_pairs + list(zip(source.subtitles, output.subtitles, strict=False))
    )
    compare_subtitles(comparison, source, output, shift, clock_jumps(pairs))
    compare_chapters(comparison, source, output, shift)
    compare_parts(comparison, source, output)
    comparison.confirmed = bool(pairs)

"""Subtitles, closed captions and chapters."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from ....verify.comparison import Comparison, reading_output
from ..read import messages
from ..read.cues import Cue, display_sets, read_captions, read_cues
from ..read.encodings import Stream
from ..read.inventory import TEXT_SUBTITLE_CODECS, Chapter, Inventory
from ..read.packets import read_packets, with_stated_times
from ..read.walk import MATROSKA
from .timing import TOLERANCE

#: Seconds. ASS, in which ffmpeg holds every text, counts hundredths.
_CUE_TOLERANCE = 0.011
_STYLED_CODECS = ("ass", "ssa")
#: Seconds. A last chapter that states no end lasts as long as ffprobe estimates the file to be.
_END_OF_FILE_TOLERANCE = 0.15


def _is_at(before: float, after: float, shift: float, tolerance: float) -> bool:
    """What came before the first frame cannot be earlier than zero."""
    return min(abs(before + shift - after), abs(max(before + shift, 0) - after)) <= tolerance


def _difference(before: Sequence[Cue], after: Sequence[Cue], shift: float) -> str:
    if len(before) != len(after):
        return f"{len(before):,} cues became {len(after):,}"
    for place, (old, new) in enumerate(zip(before, after, strict=True), 1):
        if old.text != new.text:
            return f"cue {place:,} differs"
        if not (
            _is_at(old.start, new.start, shift, _CUE_TOLERANCE)
            and _is_at(old.end, new.end, shift, _CUE_TOLERANCE)
        ):
            return f"cue {place:,} is shown at another time"
    return ""


def _cues(file: Inventory, stream: Stream, *, as_text: bool, steps_back: bool = False) -> list[Cue]:
    """A picture of text states within its packet when it ends."""
    if as_text:
        return read_cues(file.media, stream)
    has_duration = stream["codec_name"] in TEXT_SUBTITLE_CODECS
    packets = read_packets(file.media, stream)
    if steps_back:
        packets = with_stated_times(file.media, stream, packets)
    if stream["codec_name"] == "hdmv_pgs_subtitle":
        packets = display_sets(packets)
    return [Cue(each.time, each.time + each.duration * has_duration, each.data.hex()) for each in packets]


def _running_on(cues: list[Cue], jumps: Sequence[float]) -> list[Cue]:
    """The cues on a clock that runs on. Only if they step back as often as it does is their place certain."""
    steps_back = [after.start <= before.start for before, after in pairwise(cues)]
    if not jumps or sum(steps_back) != len(jumps):
        return cues
    offsets = [sum(jumps[:count]) for count in accumulate(steps_back, initial=0)]
    return [
        Cue(cue.start + offset, cue.end + offset, cue.text) for cue, offset in zip(cues, offsets, strict=True)
    ]


def _compare_track(
    comparison: Comparison,
    source: Inventory,
    output: Inventory,
    pair: tuple[Stream, Stream],
    shift: float,
    jumps: Sequence[float],
) -> None:
    codecs = [stream["codec_name"] for stream in pair]
    as_text = codecs[0] != codecs[1]
    if as_text and (codecs[0] in _STYLED_CODECS or not set(codecs) <= set(TEXT_SUBTITLE_CODECS)):
        comparison.lost("subtitles", f"their look: {codecs[0]} became {codecs[1]}")
        return
    before = _running_on(_cues(source, pair[0], as_text=as_text, steps_back=bool(jumps)), jumps)
    with reading_output():
        after = _cues(output, pair[1], as_text=as_text)
    if difference := _difference(before, after, shift):
        comparison.lost("subtitles", difference)
    elif not as_text and pair[0].get("extradata_hash") != pair[1].get("extradata_hash"):
        comparison.lost("subtitles", "their styles or their palette differ")
    else:
        comparison.kept("subtitles")


def _caption_bytes(file: Inventory) -> list[bytes]:
    return [part.data for said in file.said.values() for part in said.parts if part.name == messages.CAPTIONS]


def _compare_captions(comparison: Comparison, source: Inventory, output: Inventory, shift: float) -> None:
    """They are still in the video, or are text tracks after the source's own."""
    if _caption_bytes(source) == _caption_bytes(output):
        comparison.kept("subtitles", messages.CAPTIONS)
        return
    tracks = (
        each
        for each in output.subtitles[len(source.subtitles) :]
        if each["codec_name"] in TEXT_SUBTITLE_CODECS
    )
    for stream in source.captioned:
        before = [cue.plain for cue in read_captions(source.media, stream)]
        if not before:
            continue
        track = next(tracks, None)
        with reading_output():
            after = [cue.plain for cue in read_cues(output.media, track)] if track else []
        if difference := _difference(before, after, shift):
            comparison.lost("subtitles", f"closed captions inside the video: {difference}")
        else:
            comparison.changed("subtitles", "closed captions became a text track")


def compare_subtitles(
    comparison: Comparison, source: Inventory, output: Inventory, shift: float, jumps: Sequence[float]
) -> None:
    """Tracks are paired in order. The output's clock is ahead by `shift`, and then by each of `jumps`."""
    if len(output.subtitles) < len(source.subtitles):
        comparison.lost("subtitles", f"{len(source.subtitles)} tracks became {len(output.subtitles)}")
    for pair in zip(source.subtitles, output.subtitles, strict=False):
        _compare_track(comparison, source, output, pair, shift, jumps)
    if source.captioned:
        _compare_captions(comparison, source, output, shift)


def _ends_the_file(file: Inventory, chapter: Chapter) -> bool:
    probe = file.media.probe
    return chapter.end >= probe.start + probe.duration - _END_OF_FILE_TOLERANCE


def compare_chapters(comparison: Comparison, source: Inventory, output: Inventory, shift: float) -> None:
    """A format without chapters may carry a list of them."""
    before, after = source.chapters, output.chapters
    carrier = next(
        (part for part in output.parts if part.place and part.data == source.chapter_list.data), None
    )
    if before and carrier:
        comparison.carried("chapters", carrier.place)
    if len(before) != len(after) and (after or not carrier):
        comparison.lost("chapters", f"{len(before)} became {len(after)}")
    for place, (old, new) in enumerate(zip(before, after, strict=False), 1):
        both_end_the_file = _ends_the_file(source, old) and _ends_the_file(output, new)
        is_estimate = both_end_the_file and output.media.contents.container != MATROSKA
        has_same_end = is_estimate or _is_at(old.end, new.end, shift, TOLERANCE)
        if old.title != new.title:
            comparison.lost("chapters", f"the title {old.title!r} became {new.title!r}")
        elif not (_is_at(old.start, new.start, shift, TOLERANCE) and has_same_end):
            comparison.lost("chapters", f"chapter {place} starts or ends at another time")
    if before:
        comparison.kept("chapters", str(len(before)))

"""Audio and video files: every stream, and what the container says about them."""

import hashlib
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import NamedTuple

from ....errors import UnsupportedError
from ....tools.processes import run
from ....verify.comparison import Comparison, reading_output
from ..read import ffmpeg
from ..read.encodings import Stream
from ..read.id3 import id3_user_text, read_id3
from ..read.riff import ID3_CHUNK, side_chunks
from .audio import compare_audio
from .video import compare_video

_TEXT_SUBTITLE_CODECS = ("mov_text", "subrip", "ass", "ssa", "webvtt", "text")
# The codec tags of QuickTime's tracks for the timecode and for chapters, which are compared as such.
_TIMECODE_TRACK = "tmcd"
_CHAPTER_TRACK = "text"

#: How far streams may move against each other, in seconds: a frame of film.
_SYNC_TOLERANCE = 1 / 24
_TICKS_PER_SECOND = 48000
#: A line of ffmpeg's framecrc format starts with the stream, the decoding time and the presentation time.
_PRESENTATION_TIME = re.compile(rb"^0, *-?\d+, *(-?\d+)", re.MULTILINE)


class _Media(NamedTuple):
    """The source or the output."""

    path: Path
    probe: ffmpeg.Probe


def _stream_pairs(source: _Media, output: _Media, *stream_types: str) -> list[tuple[Stream, Stream]]:
    """The streams of each type, paired in order, as far as both files have them."""
    pairs: list[tuple[Stream, Stream]] = []
    for stream_type in stream_types:
        pairs += zip(source.probe.streams(stream_type), output.probe.streams(stream_type), strict=False)
    return pairs


def _can_decode(stream: Stream) -> bool:
    return bool(stream.get("pix_fmt") or stream.get("sample_fmt"))


def _compare_tracks(comparison: Comparison, source: _Media, output: _Media) -> None:
    for stream_type, compare_streams in (("video", compare_video), ("audio", compare_audio)):
        source_count = len(source.probe.streams(stream_type))
        if source_count:
            comparison.same(f"{stream_type} tracks", source_count, len(output.probe.streams(stream_type)))
        for source_stream, output_stream in _stream_pairs(source, output, stream_type):
            if not (_can_decode(source_stream) and _can_decode(output_stream)):
                raise UnsupportedError(f"ffmpeg cannot decode the {stream_type} stream.")
            compare_streams(comparison, source_stream, output_stream)
            comparison.confirmed = True


def _stream_digest(comparison: Comparison, path: Path, stream: Stream) -> str:
    """A hash of a subtitle or cover stream: of its text and times, or else of its packets."""
    arguments = [*ffmpeg.command(path), *ffmpeg.select(stream)]
    if stream.get("codec_name") in _TEXT_SUBTITLE_CODECS:
        arguments += ["-f", "srt"]
    else:
        arguments += ["-c", "copy", "-f", "data"]
    content = run([*arguments, "-"], comparison.timeout).stdout
    return f"{stream['codec_type']} stream {hashlib.sha256(content).hexdigest()[:12]}"


def _stream_digests(comparison: Comparison, media: _Media, stream_type: str) -> list[str]:
    return [_stream_digest(comparison, media.path, stream) for stream in media.probe.streams(stream_type)]


def _has_same_id3(source: _Media, output: _Media) -> bool:
    """An ID3 tag that is carried over whole has its pictures and chapters with it."""
    source_tag = read_id3(source.path)
    return bool(source_tag) and source_tag == read_id3(output.path)


def _file_tag_values(output: _Media) -> set[str]:
    """The values of the tags of the whole file, wherever its format keeps them."""
    audio = output.probe.streams("audio")
    tags = ffmpeg.tags_of(audio[0]) if audio else {}
    tags |= output.probe.tags
    tags |= id3_user_text(read_id3(output.path))
    return set(tags.values())


def _report_tags(comparison: Comparison, tags: Mapping[str, str], output_values: Collection[str]) -> None:
    """Formats name the same tag differently, so the values count."""
    surviving = [key for key, value in tags.items() if value in output_values]
    comparison.survive("tags", tags, surviving)


def _compare_tags(comparison: Comparison, source: _Media, output: _Media) -> None:
    file_values = _file_tag_values(output)
    if _has_same_id3(source, output):
        comparison.kept("tags", "the whole ID3 tag")
    else:
        _report_tags(comparison, source.probe.tags, file_values)
        source_covers = _stream_digests(comparison, source, "cover")
        output_covers = _stream_digests(comparison, output, "cover")
        comparison.survive("cover art", source_covers, output_covers)
    for source_stream, output_stream in _stream_pairs(source, output, "video", "audio", "subtitle"):
        tags = ffmpeg.tags_of(source_stream)
        tags.pop("creation_time", None)
        stream_values = set(ffmpeg.tags_of(output_stream).values())
        _report_tags(comparison, tags, stream_values | file_values)


def _chunk_digests(media: _Media) -> list[str]:
    digests = []
    for chunk in side_chunks(media.path):
        if chunk.id != ID3_CHUNK:
            digests.append(f"{chunk.id.decode().strip()} {hashlib.sha256(chunk.data).hexdigest()[:8]}")
    return digests


def _attachment_names(media: _Media) -> list[str | None]:
    return [stream.get("tags", {}).get("filename") for stream in media.probe.streams("attachment")]


def _data_streams(media: _Media) -> list[str | None]:
    codec_tags = [stream.get("codec_tag_string") for stream in media.probe.streams("data")]
    return [tag for tag in codec_tags if tag != _TIMECODE_TRACK]


def _compare_other_streams(comparison: Comparison, source: _Media, output: _Media) -> None:
    source_subtitles = _stream_digests(comparison, source, "subtitle")
    output_subtitles = _stream_digests(comparison, output, "subtitle")
    comparison.survive("subtitles", source_subtitles, output_subtitles)
    comparison.survive("attachments", _attachment_names(source), _attachment_names(output))
    source_data = _data_streams(source)
    if source.probe.raw.get("chapters"):
        source_data = [tag for tag in source_data if tag != _CHAPTER_TRACK]
    comparison.survive("data streams", source_data, _data_streams(output))


def _chapters(media: _Media) -> list[str]:
    chapters = []
    for chapter in media.probe.raw.get("chapters", ()):
        title = chapter.get("tags", {}).get("title", "")
        chapters.append(f"{title} at {float(chapter['start_time']):.1f} s")
    return chapters


def _compare_container(comparison: Comparison, source: _Media, output: _Media) -> None:
    source_chunks = _chunk_digests(source)
    output_chunks = _chunk_digests(output)
    comparison.survive("bwf chunks", source_chunks, output_chunks)
    _compare_other_streams(comparison, source, output)
    has_same_chunks = source_chunks and source_chunks == output_chunks  # and so the same cue points
    if not has_same_chunks and not _has_same_id3(source, output):
        comparison.survive("chapters", _chapters(source), _chapters(output))
    if source.probe.timecode:
        comparison.same("timecode", source.probe.timecode, output.probe.timecode)


def _start_time(comparison: Comparison, path: Path, stream: Stream) -> float:
    """The time of the first frame that is decoded: a codec may swallow the first packets."""
    arguments = [*ffmpeg.command(path, "-copyts"), *ffmpeg.select(stream), "-fps_mode", "passthrough"]
    arguments += ["-frames", "1", "-enc_time_base", f"1/{_TICKS_PER_SECOND}", "-f", "framecrc", "-"]
    first_frame = _PRESENTATION_TIME.search(run(arguments, comparison.timeout).stdout)
    return int(first_frame[1]) / _TICKS_PER_SECOND if first_frame else 0.0


def _compare_sync(comparison: Comparison, source: _Media, output: _Media) -> None:
    """Every stream has to start where it did against the others."""
    pairs = _stream_pairs(source, output, "video", "audio")
    if len(pairs) < 2:
        return
    shifts = []
    for source_stream, output_stream in pairs:
        output_start = _start_time(comparison, output.path, output_stream)
        source_start = _start_time(comparison, source.path, source_stream)
        shifts.append(output_start - source_start)
    spread = max(shifts) - min(shifts)
    if spread > _SYNC_TOLERANCE:
        comparison.lost("timing", f"the streams moved by {spread:.3f} s against each other")


def compare(comparison: Comparison) -> None:
    """Compare one audio or video file with another."""
    source_path = comparison.sources[0].path
    output_path = comparison.outputs[0].path
    source = _Media(source_path, ffmpeg.probe(source_path, comparison.timeout))
    with reading_output():
        output = _Media(output_path, ffmpeg.probe(output_path, comparison.timeout))
    _compare_tracks(comparison, source, output)
    _compare_tags(comparison, source, output)
    _compare_container(comparison, source, output)
    _compare_sync(comparison, source, output)

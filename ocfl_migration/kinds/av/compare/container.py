"""Audio and video files: every stream, and what the container says about them."""

import hashlib
import re
from pathlib import Path

from ....errors import UnsupportedError
from ....tools.processes import run
from ....verify.comparison import Comparison, reading_output
from ..read import ffmpeg
from ..read.id3 import id3_user_text, read_id3
from ..read.riff import side_chunks
from .audio import compare_sound
from .video import compare_picture

_TEXT = ("mov_text", "subrip", "ass", "ssa", "webvtt", "text")


def _content(found: Comparison, path: Path, stream: ffmpeg.Stream) -> str:
    """A hash of a subtitle or cover stream: of its text and times, or else of its packets."""
    shape = ["-f", "srt"] if stream.get("codec_name") in _TEXT else ["-c", "copy", "-f", "data"]
    data = run([*ffmpeg.command(path), "-map", f"0:{stream['index']}", *shape, "-"], found.timeout).stdout
    return f"{stream['codec_type']} stream {hashlib.sha256(data).hexdigest()[:12]}"


def _compare_tags(found: Comparison, a: ffmpeg.Probe, b: ffmpeg.Probe) -> None:
    old, new = read_id3(found.sources[0].path), read_id3(found.outputs[0].path)
    have = b.tags | id3_user_text(new)
    for stream in b.streams("audio")[:1]:
        have = ffmpeg.tags_of(stream) | have
    if old and old == new:
        found.kept("tags", "the whole ID3 tag")
    else:  # formats name the same tag differently, so the values count
        found.survive("tags", a.tags, (key for key, value in a.tags.items() if value in have.values()))
        covers = [
            [_content(found, file.path, s) for s in probe.streams("cover")]
            for file, probe in ((found.sources[0], a), (found.outputs[0], b))
        ]
        found.survive("cover art", *covers)
    for kind in ("video", "audio", "subtitle"):
        for x, y in zip(a.streams(kind), b.streams(kind), strict=False):
            tags = {key: value for key, value in ffmpeg.tags_of(x).items() if key != "creation_time"}
            values = {*ffmpeg.tags_of(y).values(), *have.values()}
            found.survive("tags", tags, (key for key, value in tags.items() if value in values))


def _compare_container(found: Comparison, a: ffmpeg.Probe, b: ffmpeg.Probe) -> None:
    paths = found.sources[0].path, found.outputs[0].path
    chunks = [
        [
            f"{name.decode().strip()} {hashlib.sha256(data).hexdigest()[:8]}"
            for name, data in side_chunks(path)
            if name != b"id3 "
        ]
        for path in paths
    ]
    found.survive("bwf chunks", *chunks)
    found.survive(
        "subtitles",
        *(
            [_content(found, path, s) for s in probe.streams("subtitle")]
            for path, probe in zip(paths, (a, b), strict=True)
        ),
    )
    found.survive(
        "attachments",
        *([s.get("tags", {}).get("filename") for s in probe.streams("attachment")] for probe in (a, b)),
    )
    data = [
        [s.get("codec_tag_string") for s in probe.streams("data") if s.get("codec_tag_string") != "tmcd"]
        for probe in (a, b)
    ]
    if a.raw.get("chapters"):  # QuickTime keeps them in a text track
        data[0] = [tag for tag in data[0] if tag != "text"]
    found.survive("data streams", *data)
    if not (chunks[0] and chunks[0] == chunks[1]) and not (
        read_id3(paths[0]) and read_id3(paths[0]) == read_id3(paths[1])
    ):
        titles = (
            [
                f"{c.get('tags', {}).get('title', '')} at {float(c['start_time']):.1f} s"
                for c in probe.raw.get("chapters", ())
            ]
            for probe in (a, b)
        )
        found.survive("chapters", *titles)
    if a.timecode:
        found.same("timecode", a.timecode, b.timecode)


def _start(found: Comparison, path: Path, stream: ffmpeg.Stream) -> float:
    """The time of the first frame that is decoded: a codec may swallow the first packets."""
    arguments = [*ffmpeg.command(path, "-copyts"), "-map", f"0:{stream['index']}", "-fps_mode", "passthrough"]
    text = run(
        [*arguments, "-frames", "1", "-enc_time_base", "1/48000", "-f", "framecrc", "-"], found.timeout
    ).stdout
    first = re.search(rb"(?m)^0, *-?\d+, *(-?\d+)", text)
    return int(first[1]) / 48000 if first else 0.0


def _compare_sync(found: Comparison, a: ffmpeg.Probe, b: ffmpeg.Probe) -> None:
    """Every stream has to start where it did against the first, to within a frame of film."""
    pairs = [
        pair for kind in ("video", "audio") for pair in zip(a.streams(kind), b.streams(kind), strict=False)
    ]
    if len(pairs) > 1:
        moves = [
            _start(found, found.outputs[0].path, y) - _start(found, found.sources[0].path, x)
            for x, y in pairs
        ]
        if max(moves) - min(moves) > 1 / 24:
            found.lost("timing", f"the streams moved by {max(moves) - min(moves):.3f} s against each other")


def compare(found: Comparison) -> None:
    a = ffmpeg.probe(found.sources[0].path, found.timeout)
    with reading_output():
        b = ffmpeg.probe(found.outputs[0].path, found.timeout)
    for kind, compare_stream in (("video", compare_picture), ("audio", compare_sound)):
        if a.streams(kind):
            found.same(f"{kind} tracks", len(a.streams(kind)), len(b.streams(kind)))
        for x, y in zip(a.streams(kind), b.streams(kind), strict=False):
            if not all(stream.get("pix_fmt") or stream.get("sample_fmt") for stream in (x, y)):
                raise UnsupportedError(f"ffmpeg cannot decode the {kind} stream.")
            compare_stream(found, x, y)
            found.confirmed = True
    _compare_tags(found, a, b)
    _compare_container(found, a, b)
    _compare_sync(found, a, b)

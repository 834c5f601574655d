"""`ffv1`: FFV1 version 3 in Matroska, with every stream and every other part of the source."""

import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from ....codes import ReasonCode
from ....convert.protocol import Request
from ....errors import ConversionError
from ....tools.programs import FFMPEG
from ..read import ffmpeg
from ..read.carried import is_worth_carrying
from ..read.contents import Tag
from ..read.cues import as_subrip, read_captions
from ..read.display import chroma_position, display_of, stated_interlacing
from ..read.encodings import Stream, ffv1_pixel_format, pcm_codec
from ..read.frames import PROGRESSIVE, TOP_FIRST, first_picture
from ..read.inventory import Inventory, take_inventory
from ..read.layouts import LAYOUT_KEY, layout_of
from ..read.media import explaining_failure
from ..read.tagging import file_tags, stream_tags
from .failure import write_output
from .matroska_head import Head, TrackHead, attachments_for, write_head
from .matroska_video import Showing

#: Their frames may be interlaced or not, one by one.
_CODECS_THAT_MIX_FIELDS = ("mpeg2video", "h264", "hevc", "vc1")


@dataclass
class _Plan:
    """ffmpeg's arguments for the tracks of the output, and what is then to be said of each."""

    further_inputs: list[str] = field(default_factory=list)
    arguments: list[str] = field(default_factory=list)
    tracks: list[TrackHead] = field(default_factory=list)

    def add(self, selection: list[str], options: dict[str, str], head: TrackHead) -> None:
        self.arguments += selection
        for option, value in options.items():
            self.arguments += [f"-{option}:{len(self.tracks)}", value]
        self.tracks.append(head)


def _add_video(plan: _Plan, source: Inventory, stream: Stream) -> None:
    shape = first_picture(source.media, stream) if stream.get("pix_fmt") else None
    if shape is None:
        codec = stream.get("codec_name") or stream.get("codec_tag_string")
        raise ConversionError(
            f"ffmpeg decodes no frame from the video stream {stream['index']} ({codec}). Use a command rule.",
            code=ReasonCode.UNSUPPORTED,
        )
    options = {
        "c": "ffv1",
        "level": "3",
        "g": "1",  # every frame is a key frame, so that damage does not spread
        "slicecrc": "1",
        "pix_fmt": ffv1_pixel_format(shape.pixel_format),
        "enc_time_base": "1/1000",  # Matroska's own
    }
    filters = []
    if shape.pixel_format.startswith("yuvj"):  # full range: relabel the samples, do not squeeze them
        filters.append("scale=in_range=full:out_range=full")
        options["color_range"] = "pc"
    interlacing = shape.interlacing
    if interlacing == PROGRESSIVE:
        interlacing = stated_interlacing(stream)
        if interlacing != PROGRESSIVE and stream.get("codec_name") not in _CODECS_THAT_MIX_FIELDS:
            filters.append("setfield=tff" if interlacing == TOP_FIRST else "setfield=bff")
    if filters:
        options["filter"] = ",".join(filters)
    showing = Showing(display_of(source, stream, shape), interlacing, chroma_position(stream))
    plan.add(ffmpeg.select(stream), options, TrackHead(stream_tags(source, stream), showing))


def _add_sound(plan: _Plan, source: Inventory, stream: Stream) -> None:
    tags = [] if source.is_one_sound else stream_tags(source, stream)
    if layout := layout_of(source.media, stream):
        tags.append(Tag(LAYOUT_KEY, layout))
    options = {"c": pcm_codec(stream)}
    if source.media.track_of(stream).is_untimed:
        options["filter"] = "asetpts=STARTPTS+N/SR/TB"
    elif source.media.trimming:
        options["filter"] = ",".join(source.media.trimming)
    plan.add(ffmpeg.select(stream), options, TrackHead(tags))


def _add_captions(plan: _Plan, source: Inventory, folder: Path) -> None:
    """FFV1 has no room for closed captions, so they become a text track."""
    inputs = 0
    for stream in source.captioned:
        if cues := read_captions(source.media, stream):
            inputs += 1
            path = folder / f"{inputs}.srt"
            path.write_text(as_subrip(cues, source.media.probe.start), "utf-8")
            plan.further_inputs += ffmpeg.input_arguments(path)
            plan.add(["-map", f"{inputs}:0"], {"c": "copy", "disposition": "0"}, TrackHead([]))


def _plan(source: Inventory, folder: Path) -> _Plan:
    plan = _Plan()
    for stream in source.media.streams("video"):
        _add_video(plan, source, stream)
    for stream in source.media.streams("audio"):
        _add_sound(plan, source, stream)
    if not plan.tracks:
        raise ConversionError(
            "it holds no picture and no sound. Look for the files that it refers to.",
            code=ReasonCode.UNSUPPORTED,
        )
    for stream in source.subtitles:
        codec = "ass" if stream["codec_name"] == "mov_text" else "copy"  # Matroska cannot hold QuickTime's
        plan.add(ffmpeg.select(stream), {"c": codec}, TrackHead(stream_tags(source, stream)))
    _add_captions(plan, source, folder)
    return plan


def _head(source: Inventory, plan: _Plan) -> Head:
    tags = file_tags(source)
    if source.timecode:
        tags.append(Tag("timecode", source.timecode))
    pictures = [picture for part in source.parts if not part.attachment for picture in part.pictures]
    return Head(tags, plan.tracks, attachments_for(list(filter(is_worth_carrying, source.parts)), pictures))


def convert(request: Request) -> None:
    """Write the video as FFV1 and the audio as PCM, copy the subtitles, and attach the rest."""
    request.used(FFMPEG)
    source = take_inventory(request.source, request.deadline)
    with tempfile.TemporaryDirectory() as folder, explaining_failure(request.source, source.media.contents):
        plan = _plan(source, Path(folder))
        head = _head(source, plan)
        arguments = [*source.media.command(*source.media.strictly), *plan.further_inputs, *plan.arguments]
        arguments += ["-map_metadata:g", "-1", "-map_metadata:s", "-1"]  # which leaves the chapters' titles
        arguments += ["-fps_mode", "passthrough"]  # no frame is dropped or repeated
        arguments += ["-metadata_header_padding", str(head.room), "-allow_raw_vfw", "1", "-f", "matroska"]
        write_output(source.media, [*arguments, f"file:{request.destination}"])
    write_head(request.destination, head)

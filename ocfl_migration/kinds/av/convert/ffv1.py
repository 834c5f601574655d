"""`ffv1`: FFV1 version 3 in Matroska, with every stream that Matroska can hold."""

from ....codes import ReasonCode
from ....convert.protocol import Request
from ....errors import ConversionError
from ....tools.processes import run
from ....tools.programs import FFMPEG
from ..read import ffmpeg
from ..read.encodings import UNSTATED, Stream, ffv1_pixel_format, pcm_codec

#: In the order in which the output has them.
_STREAM_TYPES = ("video", "audio", "subtitle", "attachment", "cover")
#: ffmpeg's option for each colour property that ffprobe reports.
_COLOUR_OPTIONS = {
    "color_space": "colorspace",
    "color_primaries": "color_primaries",
    "color_transfer": "color_trc",
}
#: ffprobe reports these by names that `color_trc` does not take. The numbers are those of ITU-T H.273.
_COLOUR_CODE_POINTS = {"bt470m": "4", "bt470bg": "5"}


def _video_options(stream: Stream) -> dict[str, str]:
    pixel_format = stream.get("pix_fmt")
    if not pixel_format:
        raise ConversionError(
            f"ffmpeg cannot decode the video codec {stream.get('codec_tag_string')}.",
            code=ReasonCode.UNSUPPORTED,
        )
    options = {
        "c": "ffv1",
        "level": "3",
        "g": "1",  # every frame is a key frame, so that damage does not spread
        "slicecrc": "1",
        "pix_fmt": ffv1_pixel_format(pixel_format),
        "enc_time_base": "1/1000",  # Matroska's own
    }
    if pixel_format.startswith("yuvj"):  # full range: relabel the samples, do not squeeze them
        options["filter"] = "scale=in_range=full:out_range=full"
        options["color_range"] = "pc"
    field_order = stream.get("field_order", "unknown")
    if field_order != "unknown":
        options["field_order"] = field_order
    for key, option in _COLOUR_OPTIONS.items():
        if stream.get(key) not in UNSTATED:
            value = str(stream[key])
            options[option] = _COLOUR_CODE_POINTS.get(value, value)
    return options


def _stream_options(stream_type: str, stream: Stream) -> dict[str, str]:
    """How to encode one stream, by the names of ffmpeg's options."""
    if stream_type == "video":
        return _video_options(stream)
    if stream_type == "audio":
        return {"c": pcm_codec(stream)}
    if stream.get("codec_name") == "mov_text":  # QuickTime's subtitles, which Matroska cannot hold
        return {"c": "ass"}
    return {"c": "copy"}


def _stream_arguments(probe: ffmpeg.Probe) -> list[str]:
    arguments = []
    output_index = 0
    for stream_type in _STREAM_TYPES:
        for stream in probe.streams(stream_type):
            arguments += ffmpeg.select(stream)
            for option, value in _stream_options(stream_type, stream).items():
                arguments += [f"-{option}:{output_index}", value]
            output_index += 1
    return arguments


def _tag_arguments(probe: ffmpeg.Probe) -> list[str]:
    """The tags that ffmpeg does not carry over by itself."""
    tags = {"timecode": probe.timecode, "creation_time": probe.tags.get("creation_time")}
    arguments = []
    for key, value in tags.items():
        if value:
            arguments += ["-metadata", f"{key}={value}"]
    return arguments


def convert(request: Request) -> None:
    """Write the video as FFV1 and the audio as PCM, and copy the other streams."""
    request.used(FFMPEG)
    probe = ffmpeg.probe(request.source, request.timeout)
    if not probe.streams("video") and not probe.streams("audio"):
        raise ConversionError(
            "it holds no picture and no sound. Look for the files that it refers to.",
            code=ReasonCode.UNSUPPORTED,
        )
    arguments = ffmpeg.command(request.source, "-xerror")
    arguments += _stream_arguments(probe)
    arguments += _tag_arguments(probe)
    arguments += ["-fps_mode", "passthrough", "-noautoscale"]  # no frame is dropped, repeated or resized
    arguments += ["-allow_raw_vfw", "1", "-f", "matroska"]
    run([*arguments, f"file:{request.destination}"], request.timeout)

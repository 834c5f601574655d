"""`ffv1`: FFV1 version 3 in Matroska, with every stream that Matroska can hold."""

from ....codes import ReasonCode
from ....convert.protocol import Request
from ....errors import ConversionError
from ....tools.processes import run
from ....tools.programs import FFMPEG
from ..read import ffmpeg

_COLOUR = {"color_space": "colorspace", "color_primaries": "color_primaries", "color_transfer": "color_trc"}


def _picture(stream: ffmpeg.Stream, out: int) -> list[str]:
    source = stream.get("pix_fmt")
    if not source:
        raise ConversionError(
            f"ffmpeg cannot decode the video codec {stream.get('codec_tag_string')}.",
            code=ReasonCode.UNSUPPORTED,
        )
    arguments = [f"-c:{out}", "ffv1", f"-level:{out}", "3", f"-g:{out}", "1", f"-slicecrc:{out}", "1"]
    arguments += [f"-pix_fmt:{out}", ffmpeg.planar(source), f"-enc_time_base:{out}", "1/1000"]
    if source.startswith("yuvj"):  # full range: relabel the samples, do not squeeze them
        arguments += [f"-filter:{out}", "scale=in_range=full:out_range=full", f"-color_range:{out}", "pc"]
    if (order := stream.get("field_order", "unknown")) != "unknown":
        arguments += [f"-field_order:{out}", order]
    for key, option in _COLOUR.items():
        if stream.get(key, "unknown") not in ("unknown", "reserved", "gbr"):
            arguments += [
                f"-{option}:{out}",
                {"bt470m": "4", "bt470bg": "5"}.get(stream[key], str(stream[key])),
            ]
    return arguments


def convert(request: Request) -> None:
    request.used(FFMPEG)
    probe = ffmpeg.probe(request.source, request.timeout)
    if not probe.streams("video") and not probe.streams("audio"):
        raise ConversionError(
            "it holds no picture and no sound. Look for the files that it refers to.",
            code=ReasonCode.UNSUPPORTED,
        )
    arguments, out = ffmpeg.command(request.source, "-xerror"), 0
    for kind in ("video", "audio", "subtitle", "attachment", "cover"):
        for stream in probe.streams(kind):
            arguments += ["-map", f"0:{stream['index']}"]
            if kind == "video":
                arguments += _picture(stream, out)
            elif kind == "audio":
                arguments += [f"-c:{out}", ffmpeg.pcm_codec(stream)]
            else:
                arguments += [f"-c:{out}", "ass" if stream.get("codec_name") == "mov_text" else "copy"]
            out += 1
    tags = {"timecode": probe.timecode, "creation_time": probe.tags.get("creation_time")}
    arguments += [word for key, value in tags.items() if value for word in ("-metadata", f"{key}={value}")]
    arguments += ["-fps_mode", "passthrough", "-noautoscale", "-allow_raw_vfw", "1", "-f", "matroska"]
    run([*arguments, f"file:{request.destination}"], request.timeout)

"""Audio and video as ffprobe and ffmpeg see them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import orjson

from ....files import File
from ....limits import Limits
from ....tools.processes import run
from ....tools.programs import FFMPEG, FFPROBE

Stream = Mapping[str, Any]

#: Tags that describe the old container or the program that wrote it, not the work.
_TECHNICAL = re.compile(
    r"encoder|major_brand|minor_version|compatible_brands|handler_name|vendor_id|duration|software|timecode"
    r"|wmfsdk.*|isvbr|deviceconformancetemplate|itunsmpb|tlen|_statistics.*|bps|number_of_(frames|bytes)"
    r"|waveformatextensible_channel_mask"
)
_LOSSLESS = ("pcm_", "flac", "alac", "wavpack", "ape", "tta", "mlp", "truehd", "wmalossless")


@dataclass(frozen=True)
class Probe:
    raw: Mapping[str, Any]

    def streams(self, kind: str) -> list[Stream]:
        """Streams of one codec type. Cover pictures are of the kind "cover", not "video"."""
        return [
            stream
            for stream in self.raw.get("streams", ())
            if kind
            == ("cover" if stream.get("disposition", {}).get("attached_pic") else stream.get("codec_type"))
        ]

    @property
    def tags(self) -> dict[str, str]:
        found = tags_of(self.raw["format"])
        if self.raw["format"]["format_name"] == "ogg":  # which keeps them with the stream
            for stream in self.streams("audio"):
                found |= tags_of(stream)
        return found

    @property
    def timecode(self) -> str:
        for holder in (self.raw["format"], *self.raw.get("streams", ())):
            for key, value in holder.get("tags", {}).items():
                if key.lower() == "timecode":
                    return str(value)
        return ""


def tags_of(holder: Mapping[str, Any]) -> dict[str, str]:
    tags = {key.lower(): str(value).strip() for key, value in holder.get("tags", {}).items()}
    return {
        k: v for k, v in tags.items() if v and not _TECHNICAL.fullmatch(k) and (k, v) != ("language", "und")
    }


def source_arguments(path: Path) -> list[str]:
    return ["-protocol_whitelist", "file", "-i", f"file:{path}"]


def command(path: Path, *before: str) -> list[str]:
    """The start of an ffmpeg command that reads `path` as it is stored."""
    return [FFMPEG.path(), "-nostdin", "-v", "error", "-noautorotate", *before, *source_arguments(path)]


def probe(path: Path, timeout: float) -> Probe:
    shown = ["-show_format", "-show_streams", "-show_chapters"]
    done = run([FFPROBE.path(), "-v", "error", "-of", "json", *shown, *source_arguments(path)], timeout)
    raw = orjson.loads(done.stdout.decode(errors="replace"))
    raw["format"].pop("filename", None)
    return Probe(raw)


def is_float(stream: Stream) -> bool:
    return str(stream.get("sample_fmt")).startswith(("flt", "dbl"))


def is_lossy(stream: Stream) -> bool:
    return not str(stream.get("codec_name")).startswith(_LOSSLESS)


def depth(stream: Stream) -> int:
    """Bits of each decoded sample."""
    width = {"u8": 8, "s16": 16, "dbl": 64, "s64": 64}.get(str(stream.get("sample_fmt")).rstrip("p"), 32)
    return width if is_float(stream) else int(stream.get("bits_per_raw_sample") or width)


def pcm_codec(stream: Stream) -> str:
    """The PCM codec that holds every decoded sample exactly."""
    if is_float(stream):
        return f"pcm_f{depth(stream)}le"
    bits = -(-depth(stream) // 8) * 8
    return "pcm_u8" if bits == 8 else f"pcm_s{bits}le"


def same_planes(pixel_format: str) -> str:
    """The name of a pixel format without its range: yuvj420p has the planes of yuv420p."""
    return pixel_format.replace("yuvj", "yuv")


def planar(pixel_format: str) -> str:
    """A pixel format of FFV1's that holds `pixel_format` without loss, where there is one."""
    if re.fullmatch(r"(rgba|bgra|argb|abgr|pal8)", pixel_format):
        return "bgra"
    if re.fullmatch(r"(0?(rgb|bgr)(0|24|8|4|4_byte|\d{3}[lb]e)?|gbrp)", pixel_format):
        return "bgr0"
    packed = {"uyvy422": "yuv422p", "yuyv422": "yuv422p", "yvyu422": "yuv422p", "uyyvyy411": "yuv411p"}
    packed |= {"nv12": "yuv420p", "nv21": "yuv420p", "monow": "gray", "monob": "gray", "gbrap": "bgra"}
    name = (
        re.sub("be$", "le", same_planes(pixel_format)).replace("bgr48", "rgb48").replace("bgra64", "rgba64")
    )
    return packed.get(name, name)


def measure(file: File, limits: Limits) -> dict[str, Any]:
    """What a rule's `where` can ask, of the first sound and the first picture. The picture's codec counts."""
    probed = probe(file.path, limits.seconds)
    facts: dict[str, Any] = {"duration": float(probed.raw["format"].get("duration", 0))}
    for sound in probed.streams("audio")[:1]:
        facts |= {"codec": sound.get("codec_name"), "channels": sound.get("channels"), "depth": depth(sound)}
    for picture in probed.streams("video")[:1]:
        facts["codec"] = picture.get("codec_name")
        facts |= {"width": picture.get("width"), "height": picture.get("height")}
    return facts

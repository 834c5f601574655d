"""ffmpeg's sample formats and pixel formats, and which of them holds another without loss."""

import math
import re
from collections.abc import Mapping
from typing import Any

#: One entry of "streams" in ffprobe's JSON.
Stream = Mapping[str, Any]

#: How the names of the lossless audio codecs start.
_LOSSLESS_CODECS = (
    "pcm_",
    "flac",
    "alac",
    "wavpack",
    "ape",
    "tta",
    "mlp",
    "truehd",
    "wmalossless",
    "shorten",
    "tak",
    "mp4als",
)
_SAMPLE_BITS = {"u8": 8, "s16": 16, "s32": 32, "flt": 32, "s64": 64, "dbl": 64}
_BITS_OF_UNKNOWN_FORMAT = 32

_RGB_WITH_ALPHA = ("rgba", "bgra", "argb", "abgr", "pal8")
_RGB_UP_TO_8_BITS = re.compile(r"0?(rgb|bgr)(0|24|8|4|4_byte|\d{3}[lb]e)?|gbrp")
#: Formats that FFV1 lacks, each with one that has the same samples in another arrangement.
_REARRANGED = {
    "uyvy422": "yuv422p",
    "yuyv422": "yuv422p",
    "yvyu422": "yuv422p",
    "uyyvyy411": "yuv411p",
    "nv12": "yuv420p",
    "nv21": "yuv420p",
    "monow": "gray",
    "monob": "gray",
    "gbrap": "bgra",
}


def is_float(stream: Stream) -> bool:
    """Whether the audio decodes to floating-point samples."""
    return str(stream.get("sample_fmt")).startswith(("flt", "dbl"))


def is_lossy(stream: Stream) -> bool:
    """Whether the audio codec is none that we know as lossless."""
    return not str(stream.get("codec_name")).startswith(_LOSSLESS_CODECS)


def depth(stream: Stream) -> int:
    """Bits of each decoded sample."""
    sample_format = str(stream.get("sample_fmt")).rstrip("p")  # "p" is for planar
    bits = _SAMPLE_BITS.get(sample_format, _BITS_OF_UNKNOWN_FORMAT)
    if is_float(stream):
        return bits
    return int(stream.get("bits_per_raw_sample") or bits)  # 24 bits are decoded into 32


def pcm_codec(stream: Stream) -> str:
    """The PCM codec that holds every decoded sample exactly."""
    if is_float(stream):
        return f"pcm_f{depth(stream)}le"
    bits = 8 * math.ceil(depth(stream) / 8)
    return "pcm_u8" if bits == 8 else f"pcm_s{bits}le"


def without_range(pixel_format: str) -> str:
    """The name of a pixel format without its range: yuvj420p has the planes of yuv420p."""
    return pixel_format.replace("yuvj", "yuv")


def ffv1_pixel_format(pixel_format: str) -> str:
    """A pixel format of FFV1's that holds `pixel_format` without loss, where there is one."""
    if pixel_format in _RGB_WITH_ALPHA:
        return "bgra"
    if _RGB_UP_TO_8_BITS.fullmatch(pixel_format):
        return "bgr0"
    little_endian = re.sub("be$", "le", without_range(pixel_format))
    red_first = little_endian.replace("bgr48", "rgb48").replace("bgra64", "rgba64")
    return _REARRANGED.get(red_first, red_first)

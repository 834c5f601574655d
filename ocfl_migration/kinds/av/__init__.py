"""Audio and video, by ffmpeg: to WAVE, FLAC and FFV1, compared sample for sample."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...convert.protocol import Request
from ...files import File
from ...formats import Family
from ...limits import Limits
from ...tools.programs import FFMPEG, FFPROBE
from ...verify.comparison import Comparison
from ..kind import BuiltinConverter, Comparer, Kind
from .formats import FORMATS
from .validate import validate

_TOOLS = (FFMPEG, FFPROBE)
_GROUPS = ("audio", "video")
#: Families whose files may hold what the other group does.
_MAY_BE_SOUND = ("realmedia", "3gp", "mxf", "ogv")
_MAY_BE_VIDEO = ("wma", "ogg")


def _to_wav(request: Request) -> None:
    from .convert.audio import to_wav

    to_wav(request)


def _to_flac(request: Request) -> None:
    from .convert.audio import to_flac

    to_flac(request)


def _to_ffv1(request: Request) -> None:
    from .convert.ffv1 import convert

    convert(request)


def _compare(comparison: Comparison) -> None:
    from .compare.container import compare

    compare(comparison)


def _measure(file: File, limits: Limits) -> dict[str, Any]:
    from .read.facts import measure

    return measure(file, limits)


def _measure_tracks(file: File, limits: Limits) -> Iterator[tuple[str, dict[str, Any]]]:
    from .read.facts import measure_tracks

    return measure_tracks(file, limits)


def _recognise(path: Path, family: Family) -> str:
    from .read.recognise import recognise

    return recognise(path, family)


def _group_by_mimetype(mimetype: str) -> str:
    top_level = mimetype.partition("/")[0]
    is_score = "midi" in mimetype  # notes to be played, not sound
    return top_level if top_level in _GROUPS and not is_score else ""


KIND = Kind(
    name="av",
    formats=FORMATS,
    group_by_mimetype=_group_by_mimetype,
    recognise=_recognise,
    converters=(
        BuiltinConverter(
            name="wav",
            run=_to_wav,
            sources=("audio", *_MAY_BE_SOUND),
            targets=("wav",),
            extension="wav",
            tools=_TOOLS,
        ),
        BuiltinConverter(
            name="flac", run=_to_flac, sources=("audio",), targets=("flac",), extension="flac", tools=_TOOLS
        ),
        BuiltinConverter(
            name="ffv1",
            run=_to_ffv1,
            sources=("video", *_MAY_BE_VIDEO),
            targets=("matroska",),
            extension="mkv",
            tools=_TOOLS,
        ),
    ),
    comparers=(Comparer(sources=_GROUPS, outputs=_GROUPS, run=_compare),),
    validators={"audio": validate, "video": validate},
    properties=(
        "audio tracks",
        "samples",
        "depth",
        "sample rate",
        "channels",
        "channel layout",
        "tags",
        "cover art",
        "chapters",
        "bwf chunks",
        "video tracks",
        "frames",
        "size",
        "timing",
        "interlacing",
        "aspect",
        "colour",
        "mastering data",
        "rotation",
        "aperture",
        "xmp",
        "timecode",
        "subtitles",
        "attachments",
        "data streams",
    ),
    essential=(
        "audio tracks",
        "samples",
        "channels",
        "sample rate",
        "video tracks",
        "frames",
        "size",
        "timing",
    ),
    rule_sets={
        "audio": Path(__file__).with_name("audio.toml"),
        "video": Path(__file__).with_name("video.toml"),
        "more-audio": Path(__file__).with_name("more-audio.toml"),
        "more-video": Path(__file__).with_name("more-video.toml"),
    },
    facts={
        "duration": float,
        "codec": str,
        "channels": float,
        "depth": float,
        "width": float,
        "height": float,
        "video": bool,
        "tracks": float,
    },
    measures=dict.fromkeys(_GROUPS, _measure),
    measures_within=dict.fromkeys(_GROUPS, _measure_tracks),
)

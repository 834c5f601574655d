"""Audio and video as ffprobe sees them, and how ffmpeg is to open them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import orjson

from ....tools.processes import run
from ....tools.programs import FFPROBE
from .encodings import Stream


def _stream_type(stream: Stream) -> str | None:
    if stream.get("disposition", {}).get("attached_pic"):
        return "cover"
    return stream.get("codec_type")


@dataclass(frozen=True)
class Probe:
    """What ffprobe says of a file."""

    #: ffprobe's JSON, with the sections "format", "streams" and "chapters".
    raw: Mapping[str, Any]

    def streams(self, stream_type: str | None) -> list[Stream]:
        """Streams of one codec type. Cover pictures are of the type "cover", not "video"."""
        return [stream for stream in self.raw.get("streams", ()) if _stream_type(stream) == stream_type]

    @property
    def container(self) -> str:
        """ffmpeg's name for the container format, such as "wav"."""
        return str(self.raw["format"]["format_name"])

    @property
    def start(self) -> float:
        """The time on the file's own clock at which it starts."""
        return float(self.raw["format"].get("start_time", 0))

    @property
    def duration(self) -> float:
        """In seconds. For some formats it is an estimate."""
        return float(self.raw["format"].get("duration", 0))

    @property
    def timecode(self) -> str:
        """The timecode of the first frame, or "". Containers differ in where they keep it."""
        for section in (self.raw["format"], *self.raw.get("streams", ())):
            for key, value in section.get("tags", {}).items():
                if key.lower() == "timecode":
                    return str(value)
        return ""


def side_data(stream: Stream, name: str) -> Mapping[str, Any]:
    """A stream's side data of one type, or nothing."""
    return next((each for each in stream.get("side_data_list", ()) if each.get("side_data_type") == name), {})


def input_arguments(path: Path, end: int = 0) -> list[str]:
    """What opens a file, up to `end` if that is given. No reference in it can lead to the network."""
    if end:
        return ["-protocol_whitelist", "file,subfile", "-i", f"subfile,,start,0,end,{end},,:file:{path}"]
    return ["-protocol_whitelist", "file", "-i", f"file:{path}"]


def select(stream: Stream) -> list[str]:
    """The arguments that put this stream of the input into the output."""
    return ["-map", f"0:{stream['index']}"]


def probe(path: Path, timeout: float, arguments: Sequence[str] = ()) -> Probe:
    """Run ffprobe on a file. `arguments` open it in another way than the plain one."""
    sections = ["-show_format", "-show_streams", "-show_chapters"]
    arguments = [
        FFPROBE.path(),
        "-v",
        "error",
        "-of",
        "json",
        *sections,
        *(arguments or input_arguments(path)),
    ]
    raw = orjson.loads(run(arguments, timeout).stdout.decode(errors="replace"))
    raw["format"].pop("filename", None)  # a path in scratch space, which does not belong in a record
    return Probe(raw)


def without_places(said: str, path: Path) -> str:
    """ffmpeg's words without the file's name in scratch space, and without addresses in memory."""
    opened = rf"(subfile,\S*?:)?file:(\S*/)?{re.escape(path.name)}"
    return re.sub(rf" @ 0x[0-9a-f]+|{opened}:? ?", "", said.replace(f"file:{path}", f"file:{path.name}"))

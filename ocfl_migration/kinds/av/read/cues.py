"""The text of subtitles and of closed captions, with its times."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from ....tools.processes import run
from ....tools.programs import FFMPEG
from . import ffmpeg
from .encodings import Stream
from .media import Media
from .packets import Packet

_CLOCK = r"(\d+):(\d\d):(\d\d),(\d+)"
_CUE_START = re.compile(rf"^\d+\n{_CLOCK} --> {_CLOCK}.*\n", re.MULTILINE)
_MARKUP = re.compile(r"</?(font|[biu])\b[^>]*>|\{\\[^}]*\}")
_HARD_BLANK = r"\h"
_END_OF_DISPLAY_SET = b"\x80"


class Cue(NamedTuple):
    """Times are seconds on the file's own clock. The text has SubRip's markup."""

    start: float
    end: float
    text: str

    @property
    def plain(self) -> "Cue":
        """With its words alone."""
        return self._replace(text=" ".join(_MARKUP.sub("", self.text).replace(_HARD_BLANK, " ").split()))


def _seconds(hours: str, minutes: str, seconds: str, milliseconds: str) -> float:
    return 3600 * int(hours) + 60 * int(minutes) + int(seconds) + int(milliseconds) / 1000


def _cues(arguments: list[str], timeout: float) -> list[Cue]:
    subrip = (
        run([*arguments, "-f", "srt", "-"], timeout).stdout.decode(errors="replace").replace("\r\n", "\n")
    )
    starts = list(_CUE_START.finditer(subrip))
    ends = [*(found.start() for found in starts[1:]), len(subrip)]
    cues = (
        Cue(_seconds(*found.groups()[:4]), _seconds(*found.groups()[4:]), subrip[found.end() : end].strip())
        for found, end in zip(starts, ends, strict=False)
    )
    return [cue for cue in cues if cue.plain.text]


def read_cues(media: Media, stream: Stream) -> list[Cue]:
    """Of a stream of text subtitles."""
    return _cues([*media.command("-copyts"), *ffmpeg.select(stream)], media.timeout)


def _ends_display_set(data: bytes) -> bool:
    """Each segment has a byte for its type, and two for its size."""
    position = last = 0
    while position < len(data):
        last = position
        position += 3 + int.from_bytes(data[position + 1 : position + 3], "big")
    return data[last : last + 1] == _END_OF_DISPLAY_SET


def display_sets(packets: Iterable[Packet]) -> list[Packet]:
    """Blu-ray has a packet for each segment of a subtitle. Matroska joins them, at the time of the first."""
    sets: list[Packet] = []
    for packet in packets:
        if sets and not _ends_display_set(sets[-1].data):
            sets[-1] = sets[-1]._replace(data=sets[-1].data + packet.data)
        else:
            sets.append(packet)
    return sets


def _escaped(text: str, special: str) -> str:
    return "".join(f"\\{letter}" if letter in special else letter for letter in text)


def read_captions(media: Media, stream: Stream) -> list[Cue]:
    """Of the EIA-608 captions in a video stream. Only ffmpeg's filter `movie` gives them to their decoder."""
    path = _escaped(_escaped(f"file:{media.path}", "\\':"), "\\'[],;")  # as an option, and in a graph
    after_the_last = f"if(isnan(PREV_OUTPTS),{media.probe.start}/TB,PREV_OUTPTS+1/FR/TB)"
    times = f"setpts='if(isnan(PTS),{after_the_last},PTS)'"  # MPEG does not give every frame a time
    graph = f"movie=filename={path}:stream_index={stream['index']},{times}[out0+subcc]"
    arguments = [
        FFMPEG.path(),
        "-nostdin",
        "-v",
        "error",
        "-copyts",
        "-f",
        "lavfi",
        "-i",
        graph,
        "-map",
        "0:s",
    ]
    return _cues(arguments, media.timeout)


def _clock(seconds: float) -> str:
    milliseconds = max(round(1000 * seconds), 0)
    minutes, rest = divmod(milliseconds, 60_000)
    return f"{minutes // 60:02}:{minutes % 60:02}:{rest // 1000:02},{rest % 1000:03}"


def as_subrip(cues: Iterable[Cue], start: float) -> str:
    """A SubRip file whose times count from `start`."""
    return "".join(
        f"{place}\n{_clock(cue.start - start)} --> {_clock(cue.end - start)}\n{cue.text}\n\n"
        for place, cue in enumerate(cues, 1)
    ).replace(_HARD_BLANK, "\N{NO-BREAK SPACE}")

"""A stream's packets as they are stored, each with its time."""

import bisect
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import accumulate
from pathlib import Path
from typing import IO, NamedTuple

from ....tools.processes import piped
from . import ffmpeg
from .contents import LARGEST_PART, check_size
from .encodings import Stream
from .media import Media

_NO_TIME = -(2**63)
#: Picks pieces from all of a stream's bytes, and gives each with its offset.
Finder = Callable[[IO[bytes]], Iterator[tuple[int, bytes]]]


class Packet(NamedTuple):
    """Bytes with their time and their duration, in seconds on the file's own clock."""

    time: float
    data: bytes
    duration: float = 0


class _Entry(NamedTuple):
    time: float
    duration: float
    size: int


def _entries(index: Path) -> Iterator[_Entry]:
    """ffmpeg's format `framecrc` has the stream, two times, the duration and the size of each packet."""
    tick = Fraction(1)
    with open(index, encoding="latin-1") as lines:
        for line in lines:
            if line.startswith("#tb"):
                tick = Fraction(line.partition(":")[2])
            elif not line.startswith("#"):
                decoded, shown, duration, size = map(int, line.split(",")[1:5])
                ticks = next((each for each in (shown, decoded) if each != _NO_TIME), 0)
                yield _Entry(float(ticks * tick), float(duration * tick), size)


def _copied(
    media: Media, stream: Stream, find: Finder, options: Sequence[str] = ()
) -> tuple[list[tuple[int, bytes]], list[_Entry]]:
    copy = [*ffmpeg.select(stream), "-c", "copy", "-copyinkf", "-copy_unknown", *options]
    pieces, size = [], 0
    with tempfile.TemporaryDirectory() as folder:
        index = Path(folder, "index")
        with piped(
            [*media.command("-copyts"), *copy, "-f", "framecrc", index, *copy, "-f", "data", "-"]
        ) as pipe:
            for offset, data in find(pipe):
                pieces.append((offset, data))
                size += len(data)
                check_size(size)
        return pieces, list(_entries(index))


def read_packets(media: Media, stream: Stream) -> list[Packet]:
    """Every packet of a stream that is small enough to be held."""
    ((_, data),), entries = _copied(media, stream, lambda pipe: iter([(0, pipe.read(LARGEST_PART + 1))]))
    ends = accumulate(entry.size for entry in entries)
    return [
        Packet(entry.time, data[end - entry.size : end], entry.duration)
        for entry, end in zip(entries, ends, strict=True)
    ]


def with_stated_times(media: Media, stream: Stream, packets: list[Packet]) -> list[Packet]:
    """Where the clock starts again, ffmpeg holds the times of copied packets still. ffprobe does not."""
    arguments = ["-select_streams", str(stream["index"]), "-show_entries", "packet=pts_time", *media.opening]
    stated = ffmpeg.probe(media.path, media.timeout, arguments).raw.get("packets", [])
    if len(stated) != len(packets):
        return packets
    return [
        packet._replace(time=float(each.get("pts_time", packet.time)))
        for packet, each in zip(packets, stated, strict=True)
    ]


def find_in_packets(media: Media, stream: Stream, find: Finder, options: Sequence[str] = ()) -> list[Packet]:
    """Pieces of packets, in the order in which they are stored. Times count from the earliest packet."""
    pieces, entries = _copied(media, stream, find, options)
    ends = list(accumulate(entry.size for entry in entries))
    start = min((entry.time for entry in entries), default=0)
    return [Packet(entries[bisect.bisect_right(ends, offset)].time - start, data) for offset, data in pieces]


def listing(packets: Iterable[Packet], start: float = 0) -> bytes:
    """A line for each packet: milliseconds after `start`, a blank, and its bytes in hexadecimal."""
    text = "".join(f"{round(1000 * (packet.time - start))} {packet.data.hex()}\n" for packet in packets)
    check_size(len(text))
    return text.encode()

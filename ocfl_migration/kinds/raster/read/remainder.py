"""The bytes of a file that none of its structures claims."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..frame import Frame
from ..parts import TRAILER, Part

#: Zeros, erased flash memory, the end-of-file mark of DOS, and white space.
_FILLERS = (b"\0", b"\xff", b"\x1a", b" \t\r\n")
#: The first box of an MP4 or QuickTime file.
_VIDEO = re.compile(rb"\0\0\0.ftyp", re.DOTALL)


class Span(NamedTuple):
    """A run of bytes in a file."""

    start: int
    end: int


def is_padding(data: bytes) -> bool:
    """Whether the bytes say nothing."""
    return any(not data.strip(filler) for filler in _FILLERS)


def gaps(spans: Iterable[Span], size: int) -> Iterator[Span]:
    """What lies between the spans, and after the last."""
    position = 0
    for start, end in sorted([*spans, Span(size, size)]):
        if position < min(start, size):
            yield Span(position, min(start, size))
        position = max(position, end)


def add_trailer(frame: Frame, data: bytes) -> None:
    """Account for what follows the end. A video is a work of its own, which nobody would seek in a tag."""
    if _VIDEO.search(data):
        frame.parts.append(Part(f"a video in the {TRAILER}", data, loss="other parts"))
    elif not is_padding(data):
        frame.parts.append(Part(TRAILER, data))


def add_unclaimed(frame: Frame, data: bytes, claimed: Iterable[Span]) -> None:
    """Account for all of a file that lies outside these spans."""
    for start, end in gaps(claimed, len(data)):
        if end == len(data):
            add_trailer(frame, data[start:])
        elif not is_padding(data[start:end]):
            frame.parts.append(Part(f"bytes at offset {start}", data[start:end]))

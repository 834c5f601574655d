"""The atoms that QuickTime and MP4 are made of."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

from ..contents import Bytes, Contents, Part, Tag, cut, label, number
from ..tags.keys import iso_time

HEADER_SIZE = 8
#: Many atoms start with a version and flags.
VERSION_SIZE = 4
FREE_TYPES = (b"free", b"skip", b"wide")

_SIZE_TO_THE_END, _SIZE_FOLLOWS = 0, 1
_EPOCH = datetime(1904, 1, 1)
_SECONDS_TO_1970 = 2_082_844_800


class Atom(NamedTuple):
    """An atom that is held in memory."""

    type: bytes
    whole: bytes
    header_size: int

    @property
    def body(self) -> bytes:
        """All that follows its size and type."""
        return self.whole[self.header_size :]

    def as_part(self, lost_as: str = "") -> Part:
        """The atom as something to be carried."""
        return Part(f"QuickTime atom {label(self.type)}", self.whole, lost_as=lost_as)


class Place(NamedTuple):
    """Where an atom lies. The `end` of media data may be past the end of a file that is cut short."""

    type: bytes
    start: int
    body: int
    end: int

    def read(self, data: Bytes) -> Atom:
        """The atom itself."""
        return Atom(self.type, cut(data, self.start, self.end), self.body - self.start)


def places(data: Bytes, start: int) -> Iterator[Place]:
    """Each atom, until something else follows."""
    while start + HEADER_SIZE <= len(data):
        size, atom_type, body = number(data, start, 4), data[start + 4 : start + 8], start + HEADER_SIZE
        if size == _SIZE_FOLLOWS:
            size, body = number(data, body, 8), body + 8
        elif size == _SIZE_TO_THE_END and atom_type == b"mdat":
            size = len(data) - start
        if start + size < body or (start + size > len(data) and atom_type != b"mdat"):
            return
        yield Place(atom_type, start, body, start + size)
        start += size


def children(contents: Contents, parent: Atom, skip: int = 0) -> list[Atom]:
    """The atoms in another, after `skip` bytes. Free space, and bytes that are no atom, become parts."""
    found = []
    position = parent.header_size + skip
    for place in places(parent.whole, position):
        atom = place.read(parent.whole)
        if atom.type in FREE_TYPES:
            contents.add_free_space(f"QuickTime atom {label(atom.type)}", atom.whole, atom.header_size)
        elif any(atom.type) or atom.body:  # else it only marks the end of a list
            found.append(atom)
        position = place.end
    contents.add_unknown(f"bytes in the QuickTime atom {label(parent.type)}", parent.whole[position:])
    return found


class Times(NamedTuple):
    """What the header of a movie, or of a track's media, states."""

    created: list[Tag]
    ticks_per_second: int
    ticks: int


def read_times(header: bytes) -> Times:
    """The body of `mvhd` or `mdhd`."""
    size = 8 if header[0] == 1 else 4
    seconds = number(header, VERSION_SIZE, size)
    scale_at = VERSION_SIZE + 2 * size
    if 0 < seconds < _SECONDS_TO_1970:  # some programs count from 1970, and ffmpeg reads it so
        seconds += _SECONDS_TO_1970
    created = [Tag("creation_time", iso_time(_EPOCH + timedelta(seconds=seconds)))] if seconds else []
    return Times(created, number(header, scale_at, 4), number(header, scale_at + 4, size))

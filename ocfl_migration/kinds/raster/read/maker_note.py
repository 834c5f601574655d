"""Following the offsets in a camera maker's note, as a program that shows its values would."""

from collections.abc import Iterable
from typing import NamedTuple

from ..exif import CLASSIC_TIFF, MAKER_NOTE_KEY, STRUCT_CODES, Field, MakerNote
from ..tiff_tags import FieldType
from .directories import LONGEST_HEADER, Directories, Entry, Page
from .remainder import Span, gaps


class _Layout(NamedTuple):
    """Positions within the note."""

    directory: int
    #: From where its offsets count.
    base: int


#: Notes whose offsets count from within themselves, by what they start with.
_MOVABLE = {
    b"Nikon\0\x02": _Layout(directory=18, base=10),
    b"FUJIFILM": _Layout(directory=12, base=0),
    b"GENERALE": _Layout(directory=12, base=0),
    b"OLYMPUS\0": _Layout(directory=12, base=0),
    b"OM SYSTEM\0": _Layout(directory=16, base=0),
    b"PENTAX \0": _Layout(directory=10, base=0),
    b"Apple iOS\0": _Layout(directory=14, base=0),
}
#: Other makers put their directory at the start, or after a name of at most this length.
_LONGEST_NAME = 32
_MOST_ENTRIES = 512
#: Bytes. In a TIFF file, a value that lies farther from the note is taken for a broken offset.
_FARTHEST_VALUE = 1 << 16


def read_maker_note(directories: Directories, page: Page, *, keep_all: bool) -> MakerNote | None:
    """The page's note. With `keep_all` its surroundings are the whole stream, as suits an Exif block."""
    offset = page.value_offsets.get(MAKER_NOTE_KEY)
    if offset is None:
        return None
    data = page.tags[MAKER_NOTE_KEY].data
    layout = next((layout for name, layout in _MOVABLE.items() if data.startswith(name)), None)
    walk = _Walk(directories, Span(offset, offset + len(data)), base=offset + layout.base if layout else 0)
    starts = [layout.directory] if layout else range(0, _LONGEST_NAME + 1, 2)
    entries = walk.first_directory(offset + start for start in starts)
    nested = walk.follow(entries)
    directories.claimed += walk.spans

    if keep_all:
        walk.spans.append(Span(LONGEST_HEADER, directories.size))
    elif (original := directories.read(walk.near.start, max(0, offset - walk.near.start)).find(data)) >= 0:
        walk.spans.append(Span(walk.near.start + original, offset))  # this is a copy at an even offset
    start = min(span.start for span in walk.spans)
    return MakerNote(
        offset=offset,
        data=data,
        entries=entries,
        nested=nested,
        is_movable=layout is not None,
        surroundings=directories.read(start, max(span.end for span in walk.spans) - start),
        surroundings_offset=start,
    )


class _Walk:
    """Reads one note's directories. `spans` gathers all that they lead to."""

    def __init__(self, directories: Directories, note: Span, base: int) -> None:
        self.directories = directories
        self.note = note
        self.base = base
        self.byte_order = directories.byte_order
        self.near = Span(max(LONGEST_HEADER, note.start - _FARTHEST_VALUE), note.end + _FARTHEST_VALUE)
        self.spans = [note]
        #: Where a directory within the note can lie: in the note, or in bytes that nothing else claims.
        self.rooms = [note, *gaps(directories.claimed, directories.size)]

    def first_directory(self, starts: Iterable[int]) -> dict[int, Field | None]:
        """The values of the first table that has mostly proper entries. It settles the byte order."""
        for start in starts:
            for byte_order in dict.fromkeys((self.directories.byte_order, "<", ">")):
                if entries := self._entries(start, self.note.end, byte_order):
                    self.byte_order = byte_order
                    return self._values(entries)
        return {}

    def follow(self, entries: dict[int, Field | None]) -> dict[tuple[int, int], Field]:
        """The values of the directories that entries point to, by both tags."""
        nested: dict[tuple[int, int], Field] = {}
        for tag, field in entries.items():
            if target := self._claim_target(field):
                values = self._values(self._entries(*target, self.byte_order))
                nested |= {(tag, inner): value for inner, value in values.items() if value}
        for value in nested.values():
            self._claim_target(value)  # as for a preview
        return nested

    def _claim_target(self, field: Field | None) -> Span | None:
        """If a field can be an offset: from there to the end of its room, which has to stay in place."""
        if not field or field.count != 1 or field.type not in (FieldType.LONG, FieldType.IFD):
            return None
        start = self.base + int(field.number(0))
        for room in self.rooms:
            if room.start <= start < room.end and self.near.start <= start < self.near.end:
                self.spans.append(Span(start, room.end))
                return self.spans[-1]
        return None

    def _entries(self, start: int, end: int, byte_order: str) -> list[Entry]:
        try:
            entries, table_end = self.directories.entries(start, byte_order, CLASSIC_TIFF)
        except ValueError:
            return []
        proper = [entry for entry in entries if entry.type in STRUCT_CODES]
        return proper if table_end <= end and len(entries) / 2 < len(proper) <= _MOST_ENTRIES else []

    def _values(self, entries: list[Entry]) -> dict[int, Field | None]:
        values: dict[int, Field | None] = {}
        for entry in entries:
            value, span = self.directories.field(entry, self.byte_order, self.base)
            if span and self.near.start <= span.start and span.end <= self.near.end:
                self.spans.append(span)
            elif span:
                value = None
            values.setdefault(entry.tag, value)
        return values

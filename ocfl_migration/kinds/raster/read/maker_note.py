"""Following the offsets in a camera maker's note, as a program that shows its values would."""

from typing import NamedTuple

from ..exif import CLASSIC_TIFF, MAKER_NOTE_KEY, STRUCT_CODES, Field, MakerNote
from .directories import LONGEST_HEADER, Directories, Entry, Page
from .remainder import Span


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
    note = page.tags[MAKER_NOTE_KEY].data
    layout = next((layout for name, layout in _MOVABLE.items() if note.startswith(name)), None)
    starts = [layout.directory] if layout else range(0, _LONGEST_NAME + 1, 2)
    entries, byte_order = _find_directory(
        directories, [offset + start for start in starts], offset + len(note)
    )

    near = Span(max(LONGEST_HEADER, offset - _FARTHEST_VALUE), offset + len(note) + _FARTHEST_VALUE)
    spans = [Span(offset, offset + len(note))]
    values: dict[int, Field | None] = {}
    for entry in entries:
        value, span = directories.field(entry, byte_order, base=offset + layout.base if layout else 0)
        if span and near.start <= span.start and span.end <= near.end:
            spans.append(span)
        elif span:
            value = None
        values.setdefault(entry.tag, value)
    directories.claimed += spans

    if keep_all:
        spans.append(Span(LONGEST_HEADER, directories.size))
    elif (original := directories.read(near.start, max(0, offset - near.start)).find(note)) >= 0:
        spans.append(Span(near.start + original, offset))  # the note is a copy, made for an even offset
    start = min(span.start for span in spans)
    surroundings = directories.read(start, max(span.end for span in spans) - start)
    return MakerNote(offset, note, values, layout is not None, surroundings, start)


def _find_directory(directories: Directories, starts: list[int], end: int) -> tuple[list[Entry], str]:
    """The first table before `end` that has mostly proper entries, and its byte order."""
    for start in starts:
        for byte_order in dict.fromkeys((directories.byte_order, "<", ">")):
            try:
                entries, table_end = directories.entries(start, byte_order, CLASSIC_TIFF)
            except ValueError:
                continue
            proper = [entry for entry in entries if entry.type in STRUCT_CODES]
            if table_end <= end and len(entries) / 2 < len(proper) <= _MOST_ENTRIES:
                return proper, byte_order
    return [], directories.byte_order

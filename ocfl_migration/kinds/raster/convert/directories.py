"""Writing a TIFF file or an Exif block, around a maker note that has to stay at its offset."""

import io
import struct
from typing import IO

from ..exif import (
    CLASSIC_TIFF,
    EXIF,
    INTEROP,
    MAIN,
    MAKER_NOTE_KEY,
    POINTERS,
    Field,
    MakerNote,
    Tags,
    Variant,
    swap_bytes,
)
from ..frame import Frame
from ..tiff_tags import Tag

#: The pointers that each directory may hold.
_POINTERS_IN = {MAIN: (Tag.EXIF_IFD, Tag.GPS_IFD), EXIF: (Tag.INTEROPERABILITY_IFD,)}
#: Bytes. An Exif block is not padded out further than this for the sake of a maker note.
_FARTHEST_NOTE_IN_A_BLOCK = 1 << 20


class TiffWriter:
    """Appends data and directories to a stream.

    Many makers count the offsets in their notes from the start of the file, in layouts that only they know.
    So `note` is written where it stood in the source, with its surroundings, and all else goes around it.
    """

    def __init__(self, stream: IO[bytes], variant: Variant, byte_order: str, note: MakerNote | None) -> None:
        self.stream = stream
        self.variant = variant
        self.byte_order = byte_order
        self.note = note
        #: Where the offset of the next page's directory has to go.
        self.link = stream.write(variant.signature(byte_order))
        self.end = self.link + stream.write(bytes(variant.offset_size))
        self.reserved = range(0)
        self.note_offset = self._reserve_for(note) if note else 0

    def _reserve_for(self, note: MakerNote) -> int:
        """Returns the offset for the note's tag. If its own is odd, which TIFF forbids, it is a copy's."""
        start, data, offset = note.surroundings_offset, note.surroundings, note.offset
        if offset % 2:
            data += bytes((start + len(data)) % 2)
            offset = start + len(data)
            data += note.data
        self.reserved = range(start, start + len(data))
        self._write_at(start, data)
        return offset

    def _write_at(self, offset: int, data: bytes) -> None:
        self.stream.seek(offset)
        self.stream.write(data)

    def append(self, data: bytes) -> int:
        """Returns the offset at which the data now stands. It is even, as TIFF asks."""
        offset = self.end + self.end % 2
        if offset < self.reserved.stop and offset + len(data) > self.reserved.start:
            offset = self.reserved.stop + self.reserved.stop % 2
        self._write_at(offset, data)
        self.end = offset + len(data)
        return offset

    def add_page(self, tags: Tags, note: MakerNote | None) -> None:
        """Write a main directory with those below it, and link it to the page before."""
        offset = self._add_directory(tags, MAIN, note if note is self.note else None)
        self._write_at(self.link, self._packed_offset(offset))
        self.link = self.end - self.variant.offset_size

    def _packed_offset(self, offset: int) -> bytes:
        return struct.pack(self.byte_order + self.variant.offset_code, offset)

    def _add_directory(self, tags: Tags, directory: str, note: MakerNote | None) -> int:
        variant = self.variant
        fields = {tag: field for (name, tag), field in tags.items() if name == directory}
        for pointer in _pointers_needed(tags, directory):
            offset = self._add_directory(tags, POINTERS[pointer], note)
            fields[pointer] = Field(variant.offset_type, 1, offset.to_bytes(variant.offset_size, "little"))
        table = [struct.pack(self.byte_order + variant.count_code, len(fields))]
        for tag, field in sorted(fields.items()):
            value = field.data if self.byte_order == "<" else swap_bytes(field.type, field.data)
            if note and (directory, tag) == MAKER_NOTE_KEY:
                value = self._packed_offset(self.note_offset)
            elif len(value) > variant.offset_size:
                value = self._packed_offset(self.append(value))
            table.append(
                struct.pack(self.byte_order + variant.entry_format, tag, field.type, field.count, value)
            )
        return self.append(b"".join(table) + bytes(variant.offset_size))


def _pointers_needed(tags: Tags, directory: str) -> list[Tag]:
    """The pointers from `directory` that lead to any field."""
    in_use = {name for name, _ in tags}
    if INTEROP in in_use:
        in_use.add(EXIF)  # the only way there
    return [tag for tag in _POINTERS_IN.get(directory, ()) if POINTERS[tag] in in_use]


def pack_exif(frame: Frame) -> bytes:
    """An Exif block, which is a TIFF file without pixels."""
    note = frame.maker_note
    if note and note.offset > _FARTHEST_NOTE_IN_A_BLOCK:
        note = None
    block = io.BytesIO()
    TiffWriter(block, CLASSIC_TIFF, frame.byte_order, note).add_page(frame.tags, note)
    return block.getvalue()

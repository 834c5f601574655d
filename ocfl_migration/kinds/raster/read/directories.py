"""Reading the directories of a TIFF file or an Exif block."""

import io
import struct
from collections.abc import Iterator
from typing import IO

from ..exif import BIG_TIFF, CLASSIC_TIFF, MAIN, POINTERS, RATIONAL_TYPES, STRUCT_CODES, Field, Tags
from ..tiff_tags import Tag

_LONGEST_HEADER = 16  # bytes, in BigTIFF
_BIG_TIFF_VERSIONS = (b"+\0", b"\0+")  # 43, in either byte order
_MOST_ENTRIES = 4096  # that are read of one directory
#: These can be long, and say nothing that an output could use.
_PIXEL_LOCATIONS = frozenset(
    {Tag.STRIP_OFFSETS, Tag.STRIP_BYTE_COUNTS, Tag.TILE_OFFSETS, Tag.TILE_BYTE_COUNTS}
)


def read_tags(stream: IO[bytes], offset: int | None = None) -> Tags:
    """One directory of a TIFF stream, by default the first, with the Exif directories below it."""
    reader = _DirectoryReader(stream)
    last_offset = reader.size - CLASSIC_TIFF.count_size
    tags: Tags = {}
    pending = {MAIN: offset or reader.first_offset()}
    seen = set()  # pointers may form a loop
    while pending:
        directory, start = pending.popitem()
        seen.add(directory)
        for tag, field in reader.fields(directory, start):
            if tag not in POINTERS:
                tags[directory, tag] = field
                continue
            child_offset = int.from_bytes(field.data, "little")
            if POINTERS[tag] not in seen and 0 < child_offset < last_offset:
                pending[POINTERS[tag]] = child_offset
    return tags


class _DirectoryReader:
    """A TIFF stream, with the byte order and the variant that its header states."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.stream = stream
        self.size = stream.seek(0, io.SEEK_END)
        stream.seek(0)
        self.header = stream.read(_LONGEST_HEADER)
        self.byte_order = "<" if self.header[:2] == b"II" else ">"
        self.variant = BIG_TIFF if self.header[2:4] in _BIG_TIFF_VERSIONS else CLASSIC_TIFF
        self.offset_format = self.byte_order + self.variant.offset_code

    def first_offset(self) -> int:
        offset: int = struct.unpack_from(self.offset_format, self.header, len(self.variant.signature("<")))[0]
        return offset

    def fields(self, directory: str, offset: int) -> Iterator[tuple[int, Field]]:
        """Each tag of the directory at `offset`, with its field."""
        stream, variant = self.stream, self.variant
        stream.seek(offset)
        (entries,) = struct.unpack(self.byte_order + variant.count_code, stream.read(variant.count_size))
        table = stream.read(min(entries, _MOST_ENTRIES) * variant.entry_size)
        entry_format = self.byte_order + variant.entry_format
        for tag, field_type, count, value_or_offset in struct.iter_unpack(entry_format, table):
            if field_type not in STRUCT_CODES:
                continue
            if directory == MAIN and tag in _PIXEL_LOCATIONS:
                continue
            data = self._data(field_type, count, value_or_offset)
            if data is not None:
                yield tag, Field(field_type, count, data)

    def _data(self, field_type: int, count: int, value_or_offset: bytes) -> bytes | None:
        """An entry's value, little-endian. None if it lies outside the file: there is nothing to carry."""
        code = STRUCT_CODES[field_type]
        numbers = 2 * count if field_type in RATIONAL_TYPES else count
        size = numbers * struct.calcsize(code)
        if size <= self.variant.offset_size:
            data = value_or_offset[:size]
        else:
            (offset,) = struct.unpack(self.offset_format, value_or_offset)
            if offset + size > self.size:
                return None
            self.stream.seek(offset)
            data = self.stream.read(size)
        if self.byte_order == ">" and size > numbers:  # single bytes have no order
            values = struct.unpack(f">{numbers}{code}", data)
            data = struct.pack(f"<{numbers}{code}", *values)
        return data

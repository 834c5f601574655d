"""Walking the directories of a TIFF file or an Exif block."""

import io
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO, NamedTuple

from ..exif import (
    BIG_TIFF,
    CLASSIC_TIFF,
    MAIN,
    MAKER_NOTE_KEY,
    POINTERS,
    RATIONAL_TYPES,
    STRUCT_CODES,
    Field,
    TagKey,
    Tags,
    Variant,
    swap_bytes,
)
from ..parts import Part, tag_name, tag_part
from ..tiff_tags import BLOCKS, FieldType, Tag
from .bounds import CutOffError
from .remainder import Span

LONGEST_HEADER = 16  # bytes, in BigTIFF
_BYTE_ORDERS = {b"II": "<", b"MM": ">"}
_UTF_8 = 129  # the field type that Exif 3.0 adds
#: Tags with offsets of pixels or of free space, and the tags with their sizes.
_LOCATIONS = {
    Tag.STRIP_OFFSETS: Tag.STRIP_BYTE_COUNTS,
    Tag.TILE_OFFSETS: Tag.TILE_BYTE_COUNTS,
    Tag.JPEG_INTERCHANGE_FORMAT: Tag.JPEG_INTERCHANGE_FORMAT_LENGTH,
}


class Entry(NamedTuple):
    """A row of a directory."""

    tag: int
    type: int
    value_count: int
    value_or_offset: bytes


@dataclass
class Page:
    """A main directory, with the Exif directories below it."""

    tags: Tags = field(default_factory=dict)
    #: Where each value that does not fit into its entry lies.
    value_offsets: dict[TagKey, int] = field(default_factory=dict)
    #: Entries that are no proper tags: repeated, or of a type that nobody knows.
    parts: list[Part] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)
    next_offset: int = 0

    def numbers(self, tag: int) -> tuple[float, ...]:
        """The values of a main tag, if it is there."""
        stated = self.tags.get((MAIN, tag))
        return stated.numbers() if stated else ()

    def offsets(self, tag: int) -> list[int]:
        """The values of a main tag that holds offsets or sizes."""
        return [int(value) for value in self.numbers(tag) if 0 <= value < 2**64]

    def pixel_spans(self) -> list[Span]:
        """Where its strips or tiles lie."""
        return [
            Span(offset, offset + size)
            for offsets, sizes in _LOCATIONS.items()
            for offset, size in zip(self.offsets(offsets), self.offsets(sizes), strict=False)
        ]


class Directories:
    """A TIFF stream. `claimed` has every span that was read of it."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.stream = stream
        self.size = stream.seek(0, io.SEEK_END)
        header = self.read(0, min(LONGEST_HEADER, self.size))
        if header[:2] not in _BYTE_ORDERS:
            raise ValueError("it has no TIFF header")
        self.byte_order = _BYTE_ORDERS[header[:2]]
        self.variant = BIG_TIFF if header.startswith(BIG_TIFF.signature(self.byte_order)) else CLASSIC_TIFF
        start = len(self.variant.signature(self.byte_order))
        self.first_offset = self._offset_at(start)
        self.claimed = [Span(0, start + self.variant.offset_size)]

    def read(self, offset: int, size: int) -> bytes:
        """Just so many bytes, which the stream has to have."""
        if offset + size > self.size:
            raise CutOffError(self.size, offset)
        self.stream.seek(offset)
        return self.stream.read(size)

    def _offset_at(self, position: int) -> int:
        data = self.read(position, self.variant.offset_size)
        return int(struct.unpack(self.byte_order + self.variant.offset_code, data)[0])

    def page(self, offset: int) -> Page:
        """The main directory at `offset`. Raises `ValueError` if that or one below it is cut off."""
        page = Page()
        pending = {MAIN: offset}
        seen = set()  # pointers may form a loop
        while pending:
            directory, start = pending.popitem()
            seen.add(directory)
            entries, end = self.entries(start, self.byte_order, self.variant)
            self.claimed.append(Span(start, end + self.variant.offset_size))
            if directory == MAIN and end + self.variant.offset_size <= self.size:
                page.next_offset = self._offset_at(end)
            for tag, value in self._fields(page, directory, entries):
                if tag not in POINTERS:
                    _add_tag(page, (directory, tag), value)
                elif POINTERS[tag] not in seen and self._holds_directory(int(value.number(0))):
                    pending[POINTERS[tag]] = int(value.number(0))
                elif any(value.data):
                    page.parts.append(tag_part((directory, tag), value))
        self.claimed += page.pixel_spans()
        return page

    def _holds_directory(self, offset: int) -> bool:
        try:
            self.entries(offset, self.byte_order, self.variant)
        except ValueError:
            return False
        return offset > 0

    def entries(self, offset: int, byte_order: str, variant: Variant) -> tuple[list[Entry], int]:
        """The rows of the directory at `offset`, and where they end."""
        (count,) = struct.unpack(byte_order + variant.count_code, self.read(offset, variant.count_size))
        start = offset + variant.count_size
        table = self.read(start, count * variant.entry_size)
        rows = struct.iter_unpack(byte_order + variant.entry_format, table)
        return [Entry(*row) for row in rows], start + len(table)

    def _fields(self, page: Page, directory: str, entries: list[Entry]) -> Iterator[tuple[int, Field]]:
        for entry in entries:
            key = (directory, entry.tag)
            if entry.type == _UTF_8:
                entry = entry._replace(type=FieldType.ASCII)
            if entry.type not in STRUCT_CODES:
                if entry.value_count:  # else a blank row
                    page.parts.append(Part(f"{tag_name(key)} of type {entry.type}", entry.value_or_offset))
                continue
            is_opaque = key == MAKER_NOTE_KEY or (directory == MAIN and entry.tag in BLOCKS)
            if is_opaque:
                entry = entry._replace(type=FieldType.UNDEFINED, value_count=_size_of(entry))
            value, span = self.field(entry, self.byte_order)
            if value is None:
                page.left_out[tag_name(key)] = "its value lies outside the file"
                continue
            if span:
                self.claimed.append(span)
                page.value_offsets.setdefault(key, span.start)
            yield entry.tag, value

    def field(self, entry: Entry, byte_order: str, base: int = 0) -> tuple[Field | None, Span | None]:
        """An entry's value, or None if that lies outside; and its span, unless the entry holds it."""
        size = _size_of(entry)
        span = None
        if size <= len(entry.value_or_offset):
            data = entry.value_or_offset[:size]
        else:
            start = base + int.from_bytes(entry.value_or_offset, "little" if byte_order == "<" else "big")
            if start + size > self.size:
                return None, None
            span = Span(start, start + size)
            data = self.read(start, size)
        if byte_order == ">":
            data = swap_bytes(entry.type, data)
        return Field(entry.type, entry.value_count, data), span


def _size_of(entry: Entry) -> int:
    numbers = 2 * entry.value_count if entry.type in RATIONAL_TYPES else entry.value_count
    return numbers * struct.calcsize(STRUCT_CODES[entry.type])


def _add_tag(page: Page, key: TagKey, value: Field) -> None:
    """The first of a repeated tag counts. An offset of an unknown directory would lead nowhere in a copy."""
    is_pointer = value.type in (FieldType.IFD, FieldType.IFD8) or key == (MAIN, Tag.GLOBAL_PARAMETERS_IFD)
    if (is_pointer and key != (MAIN, Tag.SUB_IFDS)) or page.tags.setdefault(key, value) != value:
        page.parts.append(tag_part(key, value))

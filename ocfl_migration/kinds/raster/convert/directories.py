"""Writing the directories of a TIFF file or an Exif block, always little-endian."""

import struct

from ..exif import CLASSIC_TIFF, EXIF, INTEROP, MAIN, POINTERS, Field, Tags, Variant
from ..tiff_tags import Tag

#: The pointers that each directory may hold.
_POINTERS_IN = {MAIN: (Tag.EXIF_IFD, Tag.GPS_IFD), EXIF: (Tag.INTEROPERABILITY_IFD,)}
_EXIF_HEADER = CLASSIC_TIFF.signature("<") + struct.pack("<I", 8)  # the first directory follows at once


def _pointers_needed(tags: Tags, directory: str) -> list[Tag]:
    """The pointers from `directory` that lead to any field."""
    in_use = {name for name, _ in tags}
    if INTEROP in in_use:
        in_use.add(EXIF)  # the only way there
    return [tag for tag in _POINTERS_IN.get(directory, ()) if POINTERS[tag] in in_use]


def pack_directory(tags: Tags, directory: str, offset: int, variant: Variant) -> bytes:
    """A directory and those below it, as they would stand at `offset`.

    Long values and the directories below follow the table, in a heap. The next page's offset is left 0.
    """
    fields = {tag: field for (name, tag), field in tags.items() if name == directory}
    entries = sorted([*fields, *_pointers_needed(tags, directory)])
    entry_format = "<" + variant.entry_format
    offset_format = "<" + variant.offset_code
    table = struct.pack("<" + variant.count_code, len(entries))
    heap_offset = offset + variant.count_size + variant.entry_size * len(entries) + variant.offset_size
    heap = b""
    for tag in entries:
        free_offset = heap_offset + len(heap)
        value_or_offset = struct.pack(offset_format, free_offset)
        field = fields.get(tag)
        if field is None:  # a pointer
            field = Field(variant.offset_type, 1, value_or_offset)
            heap += pack_directory(tags, POINTERS[tag], free_offset, variant)
        elif len(field.data) > variant.offset_size:
            heap += field.data + b"\0" * (len(field.data) % 2)  # offsets have to be even
        else:
            value_or_offset = field.data
        table += struct.pack(entry_format, tag, field.type, field.count, value_or_offset)
    return table + bytes(variant.offset_size) + heap


def pack_exif(tags: Tags) -> bytes:
    """An Exif block, which is a TIFF file without pixels."""
    return _EXIF_HEADER + pack_directory(tags, MAIN, len(_EXIF_HEADER), CLASSIC_TIFF)

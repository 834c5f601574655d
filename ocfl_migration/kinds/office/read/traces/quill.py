"""Quill, the store of text that Publisher has from 98 on, and Works from 5 on."""

import struct

from ..code_pages import utf16

_SIGNATURES = (b"CHNKINK", b"CHNKWKS")
#: The first block of the index: its count of entries, and then the entries.
_COUNT_OFFSET = 0x1A
_FIRST_ENTRY = 0x20
_ENTRY = struct.Struct("<2x4s10xII")  # the chunk's name, offset and size


def text_of(contents: bytes) -> str | None:
    """All the stories, one after another. None if it is no such store."""
    if not contents.startswith(_SIGNATURES):
        return None
    (count,) = struct.unpack_from("<H", contents, _COUNT_OFFSET)
    for name, offset, size in _ENTRY.iter_unpack(contents[_FIRST_ENTRY:][: count * _ENTRY.size]):
        if name == b"TEXT":
            return utf16(contents[offset : offset + size])
    return ""

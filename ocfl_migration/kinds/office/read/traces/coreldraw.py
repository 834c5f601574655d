"""CorelDRAW: the chunks of its RIFF file tell its pages, and whether it has text and bitmaps."""

import struct
from collections import Counter
from collections.abc import Iterator, Sequence

from .....limits import Limits
from ..drawing import inflated
from ..package import read_members
from .model import Traces

#: Where the package of X4 and X5 has the RIFF file, and where later ones have it.
ZIPPED_RIFF = "content/riffData.cdr"
_ZIPPED_ROOT = "content/root.dat"

_CHUNK = struct.Struct("<4sI")
_LISTS = (b"RIFF", b"LIST")
#: The list of styles holds no chunks.
_STYLES = b"stlt"
#: A compressed list has two zlib streams, each after eight bytes: its chunks, and a table of their sizes.
_COMPRESSED = b"cmpr"
_FIRST_STREAM_OFFSET = 20
_STREAM_PREFIX = 8


def _compressed_names(body: bytes, limits: Limits) -> Iterator[bytes]:
    (first_size,) = struct.unpack_from("<I", body, len(_COMPRESSED))
    second = _FIRST_STREAM_OFFSET + first_size
    chunks = inflated(body[_FIRST_STREAM_OFFSET + _STREAM_PREFIX : second], limits)
    table = inflated(body[second + _STREAM_PREFIX :], limits)
    return _names(chunks, limits, [size for (size,) in struct.iter_unpack("<I", table)])


def _names(data: bytes, limits: Limits, sizes: Sequence[int] = ()) -> Iterator[bytes]:
    """The name of every chunk and list. With `sizes`, a chunk states only the place of its size in those."""
    position = 0
    while position + _CHUNK.size <= len(data):
        name, size = _CHUNK.unpack_from(data, position)
        size = sizes[size] if sizes else size
        body = data[position + _CHUNK.size : position + _CHUNK.size + size]
        position += _CHUNK.size + size + size % 2
        if name not in _LISTS:
            yield name
        elif body.startswith(_COMPRESSED) and not sizes:
            yield from _compressed_names(body, limits)
        elif not body.startswith(_STYLES):
            yield body[:4]
            yield from _names(body[4:], limits, sizes)


def read(data: bytes, limits: Limits) -> Traces | None:
    """A drawing of version 7 or later."""
    if data.startswith(b"PK"):
        members = read_members(data, limits)
        data = members.get(ZIPPED_RIFF) or members[_ZIPPED_ROOT]
    counts = Counter(_names(data, limits))
    bitmaps = min(counts[b"bmp "], 1)  # several may have the same pixels
    return Traces(
        has_text=b"txsm" in counts,
        pages=max(counts[b"page"] - 1, 0),  # the first is the master page
        pictures=bitmaps,
        bitmaps=bitmaps,
    )

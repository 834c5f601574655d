"""The chunks of WAVE and AIFF files."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

#: A chunk starts with its ID and the size of its data.
CHUNK_HEADER_SIZE = 8
ID3_CHUNK = b"id3 "

# The start of a file: an ID, a size and a form type. In RF64 the ds64 chunk follows, with 64-bit sizes.
_FILE_IDS = (b"RIFF", b"RF64", b"FORM")
_FORM_TYPE = slice(8, 12)
_FORM_TYPES = (b"WAVE", b"AIFF", b"AIFC")
_FIRST_CHUNK_OFFSET = 12
_DS64_DATA_SIZE_OFFSET = 28
DS64_SAMPLE_COUNT_OFFSET = 36

#: The sound, its description, padding and plain tags: what ffmpeg carries over, or has no need to.
_PLAIN_CHUNKS = {
    *(b"fmt ", b"data", b"fact", b"ds64", b"JUNK", b"junk", b"PAD ", b"FLLR", b"PEAK"),  # WAVE
    *(b"COMM", b"SSND", b"FVER", b"CHAN", b"NAME", b"AUTH", b"ANNO", b"(c) "),  # AIFF
}


class ChunkPlace(NamedTuple):
    """Where a chunk's data lies in its file."""

    id: bytes
    offset: int
    size: int


class Chunk(NamedTuple):
    """A chunk that has been read."""

    id: bytes
    data: bytes


def _is_chunk_header(header: bytes) -> bool:
    chunk_id = header[:4]
    return len(header) == CHUNK_HEADER_SIZE and chunk_id.isascii() and any(chunk_id)


def chunk_places(path: Path) -> Iterator[ChunkPlace]:
    """Each chunk of a WAVE or AIFF file; nothing for other files."""
    with open(path, "rb") as stream:
        head = stream.read(DS64_SAMPLE_COUNT_OFFSET)
        file_id = head[:4]
        if file_id not in _FILE_IDS or head[_FORM_TYPE] not in _FORM_TYPES:
            return
        header_format = ">4sI" if file_id == b"FORM" else "<4sI"
        stream.seek(_FIRST_CHUNK_OFFSET)
        while _is_chunk_header(header := stream.read(CHUNK_HEADER_SIZE)):
            chunk_id, size = struct.unpack(header_format, header)
            if chunk_id == b"data" and file_id == b"RF64":
                (size,) = struct.unpack_from("<Q", head, _DS64_DATA_SIZE_OFFSET)
            offset = stream.tell()
            yield ChunkPlace(chunk_id, offset, size)
            stream.seek(offset + size + size % 2)  # chunks are padded to an even size


def side_chunks(path: Path) -> list[Chunk]:
    """The chunks that are neither sound nor plain tags: bext, iXML, cue points, markers and the like."""
    chunks = []
    with open(path, "rb") as stream:
        for place in chunk_places(path):
            if place.id in _PLAIN_CHUNKS:
                continue
            stream.seek(place.offset)
            data = stream.read(place.size)
            if place.id == b"LIST" and data.startswith(b"INFO"):  # WAVE's plain tags
                continue
            chunk_id = ID3_CHUNK if place.id == b"ID3 " else place.id
            chunks.append(Chunk(chunk_id, data))
    return chunks

"""Adding chunks to a WAVE file that ffmpeg has written."""

import shutil
import struct
from collections.abc import Sequence
from pathlib import Path

from ..read.riff import CHUNK_HEADER_SIZE, DS64_SAMPLE_COUNT_OFFSET, Chunk, chunk_places

_RIFF_SIZE_OFFSET = 4
_LARGEST_RIFF_SIZE = 0xFFFFFFFF
#: What RF64 has in place of a 32-bit size.
_SIZE_IS_IN_DS64 = 0xFFFFFFFF
_DS64_SIZE = 28
_COPY_BYTES = 1 << 20


def _chunk_header(chunk_id: bytes, size: int) -> bytes:
    return struct.pack("<4sI", chunk_id, size)


def _packed(chunk: Chunk) -> bytes:
    padding = b"\0" * (len(chunk.data) % 2)
    return _chunk_header(chunk.id, len(chunk.data)) + chunk.data + padding


def _make_rf64(head: bytearray, *, riff_size: int, data_size: int) -> None:
    """Overwrite the start of the file. ffmpeg has written a ds64 chunk there, or left room for one."""
    (sample_count,) = struct.unpack_from("<Q", head, DS64_SAMPLE_COUNT_OFFSET)
    start = _chunk_header(b"RF64", _SIZE_IS_IN_DS64) + b"WAVE"
    start += _chunk_header(b"ds64", _DS64_SIZE) + struct.pack("<QQQ", riff_size, data_size, sample_count)
    head[: len(start)] = start


def insert_chunks(path: Path, chunks: Sequence[Chunk]) -> None:
    """Put chunks before the sound, where the broadcast formats want them."""
    added = b"".join(_packed(chunk) for chunk in chunks)
    sound = next(place for place in chunk_places(path) if place.id == b"data")
    plain = path.rename(path.parent.with_name("plain.wav"))
    riff_size = plain.stat().st_size + len(added) - CHUNK_HEADER_SIZE
    with open(plain, "rb") as source, open(path, "wb") as output:
        head = bytearray(source.read(sound.offset - CHUNK_HEADER_SIZE))
        sound_header = source.read(CHUNK_HEADER_SIZE)
        if head.startswith(b"RIFF") and riff_size <= _LARGEST_RIFF_SIZE:
            struct.pack_into("<I", head, _RIFF_SIZE_OFFSET, riff_size)
        else:
            _make_rf64(head, riff_size=riff_size, data_size=sound.size)
            sound_header = _chunk_header(b"data", _SIZE_IS_IN_DS64)
        output.write(head + added + sound_header)
        shutil.copyfileobj(source, output, _COPY_BYTES)
    plain.unlink()

"""Adding chunks to a WAVE file that ffmpeg has written."""

import mmap
import shutil
import struct
from collections.abc import Sequence
from pathlib import Path

from ..read.carried import CARRIER_ID, is_worth_carrying, packed
from ..read.containers.chunks import HEADER_SIZE, INFO_KEYS
from ..read.containers.wave import wave_chunks
from ..read.contents import Part, Picture, Tag
from ..read.tags import id3
from ..read.tags.keys import canonical
from .id3 import pack_id3

_INFO_IDS = {canonical(key): info_id for info_id, key in reversed(INFO_KEYS.items())}
_DS64_SAMPLE_COUNT_OFFSET = 36
_RIFF_SIZE_OFFSET = 4
_LARGEST_RIFF_SIZE = 0xFFFFFFFF
#: What RF64 has in place of a 32-bit size.
_SIZE_IS_IN_DS64 = 0xFFFFFFFF
_DS64_SIZE = 28
_COPY_BYTES = 1 << 20


def _chunk_header(chunk_id: bytes, size: int) -> bytes:
    return struct.pack("<4sI", chunk_id, size)


def _chunk(chunk_id: bytes, body: bytes) -> bytes:
    return _padded(_chunk_header(chunk_id, len(body)) + body)


def _padded(chunk: bytes) -> bytes:
    return chunk + b"\0" * (len(chunk) % 2)


def _info_list(tags: Sequence[Tag]) -> list[bytes]:
    """It has a few keys, each with one value."""
    values: dict[str, list[str]] = {}
    for tag in tags:
        if info_id := _INFO_IDS.get(canonical(tag.key)):
            values.setdefault(info_id, []).append(tag.value)
    entries = [_chunk(info_id.encode(), "; ".join(each).encode() + b"\0") for info_id, each in values.items()]
    return [_chunk(b"LIST", b"INFO" + b"".join(entries))] if entries else []


def chunks_for(
    parts: Sequence[Part], tags: Sequence[Tag], pictures: Sequence[Picture], is_wave: bool
) -> list[bytes]:
    """The chunks that hold all this. `is_wave` says that the parts are from a WAVE file."""
    native = [part for part in parts if is_wave and part.is_native]
    whole_id3 = next((part for part in parts if part.name == id3.NAME and not part.place), None)
    chunks = [_padded(part.data) for part in native]
    if any(part.tags for part in native):
        in_info = {tag for part in native for tag in part.tags}
    else:
        in_info = {tag for tag in tags if canonical(tag.key) in _INFO_IDS}
        chunks += _info_list(tags)
    if whole_id3:
        chunks.append(_chunk(b"id3 ", whole_id3.data))
    elif pictures or not in_info.issuperset(tags):
        chunks.append(_chunk(b"id3 ", pack_id3(tags, pictures)))
    others = [part for part in parts if part not in native and part is not whole_id3]
    return chunks + [_chunk(CARRIER_ID, packed(part)) for part in others if is_worth_carrying(part)]


def _make_rf64(head: bytearray, *, riff_size: int, data_size: int) -> None:
    """Overwrite the start of the file. ffmpeg has written a ds64 chunk there, or left room for one."""
    (sample_count,) = struct.unpack_from("<Q", head, _DS64_SAMPLE_COUNT_OFFSET)
    start = _chunk_header(b"RF64", _SIZE_IS_IN_DS64) + b"WAVE"
    start += _chunk_header(b"ds64", _DS64_SIZE) + struct.pack("<QQQ", riff_size, data_size, sample_count)
    head[: len(start)] = start


def insert_chunks(path: Path, chunks: Sequence[bytes]) -> None:
    """Put chunks before the sound, where the broadcast formats want them."""
    added = b"".join(chunks)
    with open(path, "rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
        sound = next(chunk for chunk in wave_chunks(data) if chunk.id == b"data")
    plain = path.rename(path.parent.with_name("plain.wav"))
    riff_size = plain.stat().st_size + len(added) - HEADER_SIZE
    with open(plain, "rb") as source, open(path, "wb") as output:
        head = bytearray(source.read(sound.start))
        sound_header = source.read(HEADER_SIZE)
        if head.startswith(b"RIFF") and riff_size <= _LARGEST_RIFF_SIZE:
            struct.pack_into("<I", head, _RIFF_SIZE_OFFSET, riff_size)
        else:
            _make_rf64(head, riff_size=riff_size, data_size=sound.size)
            sound_header = _chunk_header(b"data", _SIZE_IS_IN_DS64)
        output.write(head + added + sound_header)
        shutil.copyfileobj(source, output, _COPY_BYTES)
    plain.unlink()

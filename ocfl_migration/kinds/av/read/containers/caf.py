"""Apple's Core Audio Format."""

import struct
from collections.abc import Iterator

from ..contents import Bytes, Contents, Need, Part, Pcm, Tag, Track, cut, label, tag_block, text_of
from ..tags.loose import take_rest
from .chunks import Chunk

MAGIC = b"caff\0\x01"
_FILE_HEADER_SIZE = 8
_HEADER = struct.Struct(">4sq")
_TO_THE_END = -1
_EDIT_COUNT_SIZE = 4
_IS_FLOAT, _IS_LITTLE_ENDIAN = 1, 2
#: The description, the sound, the decoder's settings and the table of packets.
_STRUCTURE = (b"desc", b"data", b"kuki", b"pakt")
_DERIVED = (b"peak", b"ovvw")
_KEYS = {"comments": "comment", "encoding application": "encoder"}


def _chunks(data: Bytes, position: int) -> Iterator[Chunk]:
    while position + _HEADER.size <= len(data):
        chunk_id, size = _HEADER.unpack_from(data, position)
        room = len(data) - position - _HEADER.size
        if chunk_id == b"data" and size == _TO_THE_END:
            size = room
        if size < 0 or (size > room and chunk_id != b"data"):
            return
        end = position + _HEADER.size + min(size, room)
        yield Chunk(chunk_id, position, end, size, end)
        position = end


def _track(data: Bytes, first: dict[bytes, Chunk]) -> Track:
    rate, codec, flags, packet_bytes, packet_samples, channels, bits = struct.unpack_from(
        ">d4s5I", data, first[b"desc"].start + _HEADER.size
    )
    sound = first[b"data"]
    track = Track("audio", channels=channels, rate=int(rate))
    if b"pakt" in first:  # it does not count the encoder's delay and padding
        (track.least_samples,) = struct.unpack_from(">q", data, first[b"pakt"].start + _HEADER.size + 8)
        track.seconds = track.least_samples / rate
    else:
        track.samples = (sound.size - _EDIT_COUNT_SIZE) // packet_bytes * packet_samples
    if codec == b"lpcm" and 8 * packet_bytes == bits * channels:
        kind = "f" if flags & _IS_FLOAT else "i"
        body = sound.start + _HEADER.size + _EDIT_COUNT_SIZE
        track.pcm = Pcm(body, sound.end, kind, bits // 8, is_big_endian=not flags & _IS_LITTLE_ENDIAN)
    return track


def _information(chunk: bytes) -> Part:
    """A count, and then keys and values by turns."""
    texts = [text_of(each) for each in chunk[_HEADER.size + 4 :].rstrip(b"\0").split(b"\0")]
    pairs = zip(texts[::2], [*texts[1::2], ""], strict=False)
    return tag_block("CAF chunk info", chunk, [Tag(_KEYS.get(key, key), value) for key, value in pairs])


def _take_chunk(contents: Contents, chunk_id: bytes, chunk: bytes) -> None:
    name = f"CAF chunk {label(chunk_id)}"
    if chunk_id == b"free":
        contents.add_free_space(name, chunk, _HEADER.size)
    elif chunk_id == b"info":
        contents.parts.append(_information(chunk))
    elif chunk_id == b"chan":  # compared as the channel layout
        contents.parts.append(Part(name, chunk, Need.MEANING))
    else:
        contents.parts.append(Part(name, chunk, Need.NOTHING if chunk_id in _DERIVED else Need.WHOLE))


def walk(contents: Contents, data: Bytes, start: int) -> None:
    """Walk a CAF file."""
    found = list(_chunks(data, start + _FILE_HEADER_SIZE))
    first = {chunk.id: chunk for chunk in reversed(found)}
    contents.tracks.append(_track(data, first))
    sound = first[b"data"]
    if missing := sound.start + _HEADER.size + sound.size - sound.end:
        contents.doubt_end(sound.end, f"{missing:,} bytes before its sound does")
    for chunk in found:
        if chunk.id not in _STRUCTURE or chunk != first[chunk.id]:
            _take_chunk(contents, chunk.id, cut(data, chunk.start, chunk.end))
    take_rest(contents, data, found[-1].next)

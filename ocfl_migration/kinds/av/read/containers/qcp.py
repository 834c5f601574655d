"""Qualcomm's PureVoice, as RFC 3625 describes it."""

import struct

from ..contents import Bytes, Contents, Need, Part, Tag, Track, cut, label, tag_block, text_of
from ..tags.loose import take_rest
from .chunks import HEADER_SIZE, LIST_HEADER_SIZE, Chunk, chunks, doubt_if_cut

_PACKET_FIELDS_OFFSET = 102
_TEXT_KEYS = {b"labl": "title", b"text": "comment"}


def _track(data: Bytes, first: dict[bytes, Chunk]) -> Track:
    fields = first[b"fmt "].body + _PACKET_FIELDS_OFFSET
    packet_size, packet_samples, rate = struct.unpack_from("<3H", data, fields)
    (packets,) = struct.unpack_from("<4xI", data, first[b"vrat"].body)
    packets = packets or first[b"data"].size // packet_size
    return Track("audio", channels=1, rate=rate, samples=packets * packet_samples)


def _part(chunk_id: bytes, chunk: bytes) -> Part:
    name = f"QCP chunk {label(chunk_id)}"
    if chunk_id in _TEXT_KEYS:
        return tag_block(name, chunk, [Tag(_TEXT_KEYS[chunk_id], text_of(chunk[HEADER_SIZE:]))])
    return Part(name, chunk, Need.NOTHING if chunk_id == b"offs" else Need.WHOLE)  # which is an index


def walk(contents: Contents, data: Bytes, start: int) -> None:
    """Walk a QCP file."""
    found = list(chunks(data, start + LIST_HEADER_SIZE, len(data)))
    first = {chunk.id: chunk for chunk in reversed(found)}
    contents.tracks.append(_track(data, first))
    doubt_if_cut(contents, first[b"data"])
    for chunk in found:
        if chunk not in (first[b"fmt "], first[b"vrat"], first[b"data"]):
            contents.parts.append(_part(chunk.id, cut(data, chunk.start, chunk.end)))
    if first[b"data"].next < len(data):
        contents.sound_end = first[b"data"].end
    take_rest(contents, data, found[-1].next)

"""8SVX, the Amiga's sampled sound."""

import struct

from ..contents import Bytes, Contents, Part, Pcm, Track, cut, number
from ..tags.loose import take_rest
from .aiff import read_chunk
from .chunks import LIST_HEADER_SIZE, chunks, doubt_if_cut

_STEREO = 6
_FULL_VOLUME = 0x10000


def walk(contents: Contents, data: Bytes, start: int) -> None:
    """Walk an 8SVX file."""
    found = list(chunks(data, start + LIST_HEADER_SIZE, len(data), "big"))
    first = {chunk.id: chunk for chunk in reversed(found)}
    header, body = first[b"VHDR"], first[b"BODY"]
    repeated, rate, octaves, is_compressed, volume = struct.unpack_from(">4xI4xHBBI", data, header.body)
    is_stereo = b"CHAN" in first and number(data, first[b"CHAN"].body, 4) == _STEREO
    track = Track("audio", channels=1 + is_stereo, rate=rate)
    track.samples = body.size // track.channels
    if is_compressed:  # two bytes with the first value, and then two differences in each
        track.samples = 2 * (track.samples - 2)
    elif not is_stereo:  # whose channels lie one after the other
        track.pcm = Pcm(body.body, body.end, "i", 1, is_big_endian=True)
    contents.tracks.append(track)
    doubt_if_cut(contents, body)
    if repeated or octaves > 1 or volume != _FULL_VOLUME:
        contents.parts.append(Part("8SVX loop, octaves and volume", data[header.start : header.end]))
    for chunk in found:
        if chunk.id == b"CHAN" and not is_stereo:
            contents.parts.append(Part("8SVX choice of speaker", cut(data, chunk.start, chunk.end)))
        elif chunk.id != b"CHAN" and chunk not in (header, body):
            contents.parts.append(read_chunk(chunk.id, cut(data, chunk.start, chunk.end), "8SVX"))
    take_rest(contents, data, found[-1].next)

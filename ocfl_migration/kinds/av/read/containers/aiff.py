"""AIFF and AIFF-C."""

import math
import struct

from ..contents import Bytes, Contents, Need, Part, Pcm, Tag, Track, cut, label, number, tag_block, text_of
from ..tags.id3 import read_id3
from ..tags.loose import take_rest
from .chunks import HEADER_SIZE, LIST_HEADER_SIZE, PADDING_IDS, Chunk, chunks, doubt_if_cut

_TEXT_KEYS = {b"NAME": "title", b"AUTH": "artist", b"(c) ": "copyright", b"ANNO": "comment"}
#: For the other codecs of AIFF-C, the header counts packets and not samples.
_UNCOMPRESSED = (b"none", b"sowt", b"twos", b"raw ", b"in24", b"in32", b"fl32", b"fl64", b"alaw", b"ulaw")
_PCM_KINDS = {b"none": "i", b"sowt": "i", b"twos": "i", b"fl32": "f", b"fl64": "f"}
_SOUND_HEADER_SIZE = 8  # which starts with the offset of the first sample
_EXPONENT_OF_ONE = 16383 + 63  # of an 80-bit float whose mantissa is read as an integer


def _track(data: Bytes, common: Chunk, sound: Chunk) -> Track:
    channels, samples, bits, exponent, mantissa = struct.unpack_from(">HIHHQ", data, common.body)
    codec = data[common.body + 18 : common.end][:4].lower() or b"none"
    rate = round(mantissa * 2.0 ** (exponent - _EXPONENT_OF_ONE))
    track = Track("audio", channels=channels, rate=rate, samples=samples if codec in _UNCOMPRESSED else 0)
    if codec in _PCM_KINDS:
        track.valid_bits = bits
        start = sound.body + _SOUND_HEADER_SIZE + number(data, sound.body, 4)
        track.pcm = Pcm(start, sound.end, _PCM_KINDS[codec], math.ceil(bits / 8), codec != b"sowt")
    return track


def read_chunk(chunk_id: bytes, chunk: bytes, form: str = "AIFF") -> Part:
    """A chunk beside the sound. The Amiga's 8SVX has the same ones for text."""
    name = f"{form} chunk {label(chunk_id)}"
    if chunk_id.lower() == b"id3 ":
        return read_id3(chunk[HEADER_SIZE:])
    if chunk_id in _TEXT_KEYS:
        return tag_block(name, chunk, [Tag(_TEXT_KEYS[chunk_id], text_of(chunk[HEADER_SIZE:]))])
    if chunk_id == b"CHAN":  # the channel layout
        return Part(name, chunk, Need.MEANING)
    if chunk_id == b"PEAK":  # computed from the samples
        return Part(name, chunk, Need.NOTHING)
    return Part(name, chunk, lost_as="bwf chunks")


def _doubt_if_short(contents: Contents, track: Track) -> None:
    if track.pcm and not contents.doubts:
        count = (track.pcm.end - track.pcm.start) // (track.pcm.sample_bytes * track.channels)
        if count < track.samples:
            found = f"it has {count:,}, which end at byte {track.pcm.end:,}"
            contents.doubts.append(f"its header states {track.samples:,} samples, and {found}")


def walk(contents: Contents, data: Bytes, start: int) -> None:
    """Walk an AIFF file."""
    found = list(chunks(data, start + LIST_HEADER_SIZE, len(data), "big"))
    first = {chunk.id: chunk for chunk in reversed(found)}
    contents.tracks.append(_track(data, first[b"COMM"], first[b"SSND"]))
    doubt_if_cut(contents, first[b"SSND"])
    _doubt_if_short(contents, contents.tracks[0])
    for chunk in found:
        if chunk.id in PADDING_IDS:
            name = f"AIFF chunk {label(chunk.id)}"
            contents.add_free_space(name, cut(data, chunk.start, chunk.end), HEADER_SIZE)
        elif chunk.id != b"FVER" and chunk not in (first[b"COMM"], first[b"SSND"]):
            contents.parts.append(read_chunk(chunk.id, cut(data, chunk.start, chunk.end)))
    take_rest(contents, data, found[-1].next)

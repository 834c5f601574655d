"""WAVE, with its broadcast and 64-bit variants."""

import math
import struct

from ..carried import CARRIER_ID, unpacked
from ..contents import Bytes, Contents, Need, Part, Pcm, Track, cut, label
from ..tags.id3 import read_id3
from ..tags.loose import take_rest
from .chunks import HEADER_SIZE, LIST_HEADER_SIZE, PADDING_IDS, Chunk, chunks, doubt_if_cut, read_info

_DS64_DATA_SIZE_OFFSET = 28
_SIZE_UNKNOWN = 0xFFFFFFFF
_EXTENSIBLE = 0xFFFE
_PCM, _FLOAT, _A_LAW, _MU_LAW = 1, 3, 6, 7
#: The encodings with one block for each sample.
_UNCOMPRESSED = (_PCM, _FLOAT, _A_LAW, _MU_LAW)


def wave_chunks(data: Bytes, start: int = 0) -> list[Chunk]:
    """The chunks of the WAVE file that starts here."""
    data_size = 0
    if data[start + LIST_HEADER_SIZE : start + LIST_HEADER_SIZE + 4] == b"ds64":
        (data_size,) = struct.unpack_from("<Q", data, start + _DS64_DATA_SIZE_OFFSET)
    return list(chunks(data, start + LIST_HEADER_SIZE, len(data), data_size=data_size))


def _track(data: Bytes, description: Chunk, sound: Chunk) -> Track:
    encoding, channels, rate, byte_rate, block_size, bits = struct.unpack_from(
        "<HHIIHH", data, description.body
    )
    valid_bits = bits
    if encoding == _EXTENSIBLE:
        valid_bits, encoding = struct.unpack_from("<H4xH", data, description.body + 18)
    track = Track("audio", channels=channels, rate=rate, bytes_per_second=byte_rate)
    if encoding in _UNCOMPRESSED:
        track.samples = (sound.end - sound.body if sound.size == _SIZE_UNKNOWN else sound.size) // block_size
    sample_bytes = block_size // channels
    if encoding in (_PCM, _FLOAT) and sample_bytes == math.ceil(bits / 8):
        track.valid_bits = valid_bits
        kind = "f" if encoding == _FLOAT else "u" if sample_bytes == 1 else "i"
        track.pcm = Pcm(sound.body, sound.end, kind, sample_bytes, is_big_endian=False)
    return track


def _part(chunk_id: bytes, chunk: bytes) -> Part:
    body = chunk[HEADER_SIZE:]
    if chunk_id == CARRIER_ID:
        return unpacked(body, "a WAVE chunk orig")
    if chunk_id.lower() == b"id3 ":
        return read_id3(body)
    if chunk_id == b"LIST" and body.startswith(b"INFO"):
        return read_info(chunk)
    name = f"WAVE chunk {label(chunk_id)}"
    if chunk_id in (b"PEAK", b"levl"):  # computed from the samples
        return Part(name, chunk, Need.NOTHING, is_native=True)
    is_second_of_its_kind = chunk_id in (b"fmt ", b"data")
    return Part(name, chunk, lost_as="bwf chunks", is_native=not is_second_of_its_kind)


def take_packed_original(contents: Contents, before: bytes, after: bytes) -> None:
    """Lossless packers keep what stood before and after the samples of the file that they were given."""
    if before and before[:4] + before[8:12] != b"RIFFWAVE":
        contents.parts.append(Part("the header of the file that was packed", before))
        contents.add_unknown("the end of the file that was packed", after)
        return
    for piece in (before[LIST_HEADER_SIZE:], after.removeprefix(b"\0")):
        position = 0
        for chunk in chunks(piece, 0, len(piece)):
            if chunk.id not in (b"fmt ", b"fact", b"data"):
                _take_chunk(contents, piece, chunk)
            position = chunk.next
        contents.add_unknown("bytes of the file that was packed", piece[position:])


def _take_chunk(contents: Contents, data: Bytes, chunk: Chunk) -> None:
    whole = cut(data, chunk.start, chunk.end)
    if chunk.id in PADDING_IDS:
        contents.add_free_space(f"WAVE chunk {label(chunk.id)}", whole, HEADER_SIZE)
    else:
        contents.parts.append(_part(chunk.id, whole))


def walk(contents: Contents, data: Bytes, start: int) -> None:
    """Walk a WAVE file."""
    found = wave_chunks(data, start)
    first = {chunk.id: chunk for chunk in reversed(found)}
    contents.tracks.append(_track(data, first[b"fmt "], first[b"data"]))
    if b"fact" in first and not contents.tracks[0].samples:  # which counts compressed samples
        contents.tracks[0].least_samples = int.from_bytes(
            data[first[b"fact"].body : first[b"fact"].end][:4], "little"
        )
    if first[b"data"].size != _SIZE_UNKNOWN:
        doubt_if_cut(contents, first[b"data"])
    for chunk in found:
        if chunk.id not in (b"fact", b"ds64") and chunk not in (first[b"fmt "], first[b"data"]):
            _take_chunk(contents, data, chunk)
    take_rest(contents, data, found[-1].next)

"""Ogg: its pages, and the headers of each logical stream."""

import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ..contents import Bytes, Contents, Need, Part, Track, check_size, cut, label, number
from ..tags.loose import take_rest
from ..tags.vorbis import read_comments
from . import flac

MAGIC = b"OggS"
_PAGE_HEADER = struct.Struct("<5xBqII4xB")
_BEGINS_STREAM = 0x02
_FULL_SEGMENT = 255
_OPUS_RATE = 48000
_VORBIS = b"\x01vorbis"
#: The first bytes of each codec's stream, and of the packet with its comments.
_COMMENT_PREFIXES = {
    _VORBIS: b"\x03vorbis",
    b"OpusHead": b"OpusTags",
    b"Speex   ": b"",
    b"\x80theora": b"\x81theora",
}
_FLAC = b"\x7fFLAC"
_FLAC_STREAM_INFO_OFFSET = 17
_SKELETON = b"fishead\0"
_THEORA_HEADERS = 3
_CHECKSUM = slice(22, 26)
_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


class _Page(NamedTuple):
    start: int
    body: int
    end: int
    granule: int
    lacing: bytes


@dataclass
class _Stream:
    #: Streams of one link of a chain play together, and those of the next link after them.
    link: int
    pages: list[_Page] = field(default_factory=list)
    #: The number of its last page so far.
    sequence: int = 0


def checksum(page: bytes) -> bytes:
    """Ogg's CRC is zlib's with all bits in the other order, and without its inversions."""
    blanked = page[: _CHECKSUM.start] + bytes(4) + page[_CHECKSUM.stop :]
    mirrored = zlib.crc32(blanked.translate(_MIRRORED), 0xFFFFFFFF) ^ 0xFFFFFFFF
    return mirrored.to_bytes(4, "big").translate(_MIRRORED)


def _streams(contents: Contents, data: Bytes, position: int) -> list[_Stream]:
    streams: list[_Stream] = []
    by_serial: dict[int, _Stream] = {}
    link, in_headers = 0, True
    while position + _PAGE_HEADER.size <= len(data):
        if data[position : position + len(MAGIC)] != MAGIC:
            following = data.find(MAGIC, position)
            if following < 0:
                break
            contents.add_unknown("bytes between Ogg pages", cut(data, position, following))
            position = following
            continue
        flags, granule, serial, sequence, segments = _PAGE_HEADER.unpack_from(data, position)
        body = position + _PAGE_HEADER.size + segments
        lacing = data[body - segments : body]
        if body + sum(lacing) > len(data):
            contents.doubt_end(len(data), "within a page")
            break
        page = data[position : body + sum(lacing)]
        if not contents.damage and page[_CHECKSUM] != checksum(page):
            contents.damage = f"the Ogg page at byte {position:,} fails its checksum"
        begins = bool(flags & _BEGINS_STREAM)
        link += begins and not in_headers
        in_headers = begins
        if begins or serial not in by_serial:
            by_serial[serial] = _Stream(link)
            streams.append(by_serial[serial])
        elif sequence > by_serial[serial].sequence + 1 and not contents.doubts:
            contents.doubts.append(f"an Ogg page is missing before byte {position:,}")
        by_serial[serial].sequence = sequence
        by_serial[serial].pages.append(_Page(position, body, body + sum(lacing), granule, lacing))
        position = body + sum(lacing)
    take_rest(contents, data, position)
    return streams


def _packets(data: Bytes, stream: _Stream) -> Iterator[bytes]:
    pieces = []
    for page in stream.pages:
        position = page.body
        for size in page.lacing:
            pieces.append(data[position : position + size])
            position += size
            if size < _FULL_SEGMENT:
                yield b"".join(pieces)
                pieces = []


def _stated_track(header: bytes, granule: int) -> Track:
    """`granule` is the position of the stream's last page, which for sound counts samples."""
    if header.startswith(b"\x80theora"):
        return Track("video", width=number(header, 14, 3), height=number(header, 17, 3))
    if header.startswith(b"OpusHead"):
        channels, skipped = struct.unpack_from("<BH", header, 9)
        rate, granule = _OPUS_RATE, granule - skipped
    elif header.startswith(b"Speex"):
        rate, channels = struct.unpack_from("<I8xI", header, 36)
    elif header.startswith(_FLAC):
        stated = flac.stated_track(header[_FLAC_STREAM_INFO_OFFSET:])
        rate, channels = stated.rate, stated.channels
    else:
        channels, rate = struct.unpack_from("<BI", header, 11)
    return Track("audio", channels=channels, rate=rate, seconds=granule / rate, least_samples=granule)


def _take_stream(contents: Contents, data: Bytes, stream: _Stream) -> Track | None:
    packets = _packets(data, stream)
    header = next(packets, b"")
    codec = next((magic for magic in (*_COMMENT_PREFIXES, _FLAC) if header.startswith(magic)), None)
    if codec is None:
        check_size(sum(page.end - page.start for page in stream.pages))
        pages = b"".join(data[page.start : page.end] for page in stream.pages)
        need = Need.NOTHING if header.startswith(_SKELETON) else Need.WHOLE  # which is an index
        contents.parts.append(Part(f"Ogg stream {label(header[1:5])}", pages, need, "data streams"))
        return None
    if codec == _FLAC:
        for packet in packets:
            if packet[0] == 0xFF:  # the first frame
                break
            flac.take_block(contents, packet[0] & ~flac.IS_LAST, packet[flac.BLOCK_HEADER_SIZE :])
    else:
        contents.parts.append(read_comments(next(packets, b"").removeprefix(_COMMENT_PREFIXES[codec])))
    track = _stated_track(header, max(page.granule for page in stream.pages))
    if track.type == "video":  # an empty packet only says that the frame before it stays
        track.frames = sum(map(bool, _packets(data, stream))) - _THEORA_HEADERS
    track.is_short_vorbis = codec == _VORBIS and sum(page.granule > 0 for page in stream.pages) == 1
    return track


def walk(contents: Contents, data: Bytes, start: int) -> None:
    """Walk an Ogg file. The links of a chain count as one track."""
    for stream in _streams(contents, data, start):
        track = _take_stream(contents, data, stream)
        if track is None:
            continue
        earlier = [each for each in contents.tracks if each.type == track.type]
        if stream.link and earlier:
            earlier[0].is_short_vorbis = False
            earlier[0].seconds += track.seconds
            earlier[0].frames += track.frames
            earlier[0].least_samples += track.least_samples
        else:
            contents.tracks.append(track)

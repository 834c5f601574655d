"""RealMedia: chunks that describe the streams, and their packets."""

import struct
from dataclasses import dataclass, field, replace

from .....errors import unsupported
from ..contents import (
    Bytes,
    Contents,
    Need,
    Part,
    Tag,
    Track,
    check_size,
    cut,
    is_padding,
    label,
    number,
    tag_block,
    text_of,
)
from ..tags.loose import take_end_tags, take_rest
from . import realaudio

MAGIC = b".RMF"
_CHUNK = struct.Struct(">4sI2x")
_DATA_HEADER_SIZE = 18
_INDEX_HEADER_SIZE, _INDEX_ENTRY_SIZE = 20, 14
_PACKET = struct.Struct(">HHHI2x")
_STRUCTURE = (MAGIC, b"PROP", b"INDX")
_STREAM_NAME_OFFSET = 40
_FILE_INFO = b"logical-fileinfo"
_TEXT_PROPERTY = 2
#: The other properties are the encoder's settings.
_PROPERTY_KEYS = {"Keywords": "keywords", "Abstract": "abstract", "Description": "comment"}
_PROPERTY_KEYS |= {"Creation Date": "creation_date"}
_SURESTREAM = "it holds several encodings (SureStream), and the one that ffmpeg reads need not be the best."
# What a piece of a video packet is.
_SLICE, _WHOLE_PACKET, _LAST_SLICE, _WHOLE_FRAME = range(4)


@dataclass
class _Stream:
    mimetype: bytes
    #: What sets up its decoder.
    settings: bytes
    #: The chunk that describes it.
    chunk: bytes
    size: int = 0
    frames: int = 0
    #: Of the first and the last packet, in milliseconds.
    times: tuple[int, int] | None = None
    #: Only of a stream that is neither sound nor video.
    packets: bytearray = field(default_factory=bytearray)

    @property
    def is_sound(self) -> bool:
        return self.settings.startswith(realaudio.MAGIC)

    @property
    def is_video(self) -> bool:
        return self.settings[4:8] == b"VIDO"


def _read_stream(chunk: bytes) -> _Stream:
    mimetype = _STREAM_NAME_OFFSET + 1 + chunk[_STREAM_NAME_OFFSET]
    settings = mimetype + 1 + chunk[mimetype]
    return _Stream(chunk[mimetype + 1 : settings], chunk[settings + 4 :], chunk)


def _file_information(stream: _Stream) -> Part:
    """Named properties, after two lists of streams and rules that are empty as a rule."""
    data = stream.settings
    rules = 8 + 6 * number(data, 6, 2)
    count = rules + 2 + 2 * number(data, rules, 2)
    position, tags = count + 2, []
    for _ in range(number(data, count, 2)):
        name_end = position + 7 + data[position + 6]
        key = _PROPERTY_KEYS.get(text_of(data[position + 7 : name_end]))
        value = name_end + 6
        position = value + number(data, name_end + 4, 2)
        if key and number(data, name_end, 4) == _TEXT_PROPERTY:
            tags.append(Tag(key, text_of(data[value:position])))
    return replace(tag_block("RealMedia file information", stream.chunk, tags), need=Need.WHOLE)


def _short_or_long(payload: bytes, position: int) -> tuple[int, int]:
    """A number of 14 or 30 bits, and where it ends."""
    size = 2 if payload[position] & 0x40 else 4
    return number(payload, position, size) & ((1 << 8 * size - 2) - 1), position + size


def _frames_begun(payload: bytes) -> int:
    """A packet holds a slice of a frame, or its last slice, or whole frames."""
    position = count = 0
    while position < len(payload):
        piece = payload[position] >> 6
        if piece == _WHOLE_PACKET:
            return count + 1
        count += piece == _WHOLE_FRAME or payload[position + 1] & 0x7F == 1
        if piece == _SLICE:
            break
        frame_size, position = _short_or_long(payload, position + (1 if piece == _WHOLE_FRAME else 2))
        slice_size, position = _short_or_long(payload, position)
        position += 1 + (frame_size if piece == _WHOLE_FRAME else slice_size)
    return count


def _breaks_off(data: Bytes, position: int) -> bool:
    """Whether more follows the last packet than a chunk, or padding and tags."""
    if data[position : position + 4].removeprefix(b".").isalpha():
        return False
    return not is_padding(cut(data, position, take_end_tags(Contents(""), data, position)))


def _take_packets(contents: Contents, data: Bytes, chunk: int, streams: dict[int, _Stream]) -> int:
    """Returns where they end. A recording of a broadcast does not state their number."""
    stated = number(data, chunk + _CHUNK.size, 4)
    position, count = chunk + _DATA_HEADER_SIZE, 0
    while (count < stated or not stated) and position + _PACKET.size <= len(data):
        version, size, stream_number, time = _PACKET.unpack_from(data, position)
        if version > 1 or size < _PACKET.size + version or stream_number not in streams:
            break
        if position + size > len(data):
            contents.doubt_end(len(data), "within a packet")
            return position
        stream, payload = streams[stream_number], data[position + _PACKET.size + version : position + size]
        stream.size += len(payload)
        stream.times = (stream.times[0] if stream.times else time, time)
        if stream.is_video:
            stream.frames += _frames_begun(payload)
        elif not stream.is_sound:
            stream.packets += data[position : position + size]
            check_size(len(stream.packets))
        position += size
        count += 1
    if count < stated:
        contents.doubts.append(
            f"it states {stated:,} packets, and has {count:,}, which end at byte {position:,}"
        )
    elif not stated and _breaks_off(data, position):
        contents.doubts.append(f"its packets break off at byte {position:,}")
    return position


def _take_stream(contents: Contents, stream: _Stream) -> None:
    if (stream.is_sound or stream.is_video) and not stream.size:
        contents.deleted["a track without packets"] = "it is described, and holds nothing"
    if stream.is_sound:
        track = realaudio.read_header(stream.settings, 0).track(stream.size)
        is_untimed = stream.times is not None and stream.times[0] == stream.times[1]
        contents.tracks.append(replace(track, is_empty=not stream.size, is_untimed=is_untimed))
    elif stream.is_video:
        width, height = struct.unpack_from(">HH", stream.settings, 12)
        track = Track("video", width=width, height=height, frames=stream.frames, is_empty=not stream.size)
        if stream.times:  # ffmpeg takes its times from inside the frames, and sometimes gets them wrong
            first, last = stream.times
            track.seconds = (last - first) / 1000 * stream.frames / max(stream.frames - 1, 1)
        contents.tracks.append(track)
    elif stream.mimetype == _FILE_INFO:
        contents.parts.append(_file_information(stream))
    elif stream.settings.startswith(b"MLTI"):
        raise unsupported(_SURESTREAM)
    elif stream.mimetype.startswith(b"logical-"):
        contents.parts.append(Part("RealMedia rules for choosing a bit rate", stream.chunk, Need.NOTHING))
    else:
        name = f"RealMedia stream {text_of(stream.mimetype)}"
        contents.parts.append(Part(name, stream.chunk + stream.packets, lost_as="data streams"))


def _take_chunk(contents: Contents, chunk_id: bytes, chunk: bytes) -> None:
    if chunk_id == b"CONT":
        description, end = realaudio.read_description("RealMedia description", chunk, _CHUNK.size, 2)
        contents.parts.append(description)
        contents.add_unknown("bytes in the RealMedia description", chunk[end:])
    elif chunk_id not in _STRUCTURE:
        contents.parts.append(Part(f"RealMedia chunk {label(chunk_id)}", chunk))


def walk(contents: Contents, data: Bytes, start: int) -> None:
    """Walk a RealMedia file."""
    streams: dict[int, _Stream] = {}
    position = start
    while position + _CHUNK.size <= len(data) and not contents.doubts:
        chunk_id, size = _CHUNK.unpack_from(data, position)
        if chunk_id == b"DATA" and contents.sound_end:
            raise unsupported(_SURESTREAM)
        if chunk_id == b"DATA":  # whose size is often wrong
            position = contents.sound_end = _take_packets(contents, data, position, streams)
            continue
        if chunk_id == b"INDX":  # early versions leave the entries out of its size
            size = max(size, _INDEX_HEADER_SIZE + _INDEX_ENTRY_SIZE * number(data, position + _CHUNK.size, 4))
        if not chunk_id.removeprefix(b".").isalpha() or not _CHUNK.size <= size <= len(data) - position:
            break
        chunk = cut(data, position, position + size)
        if chunk_id == b"MDPR":
            streams[number(chunk, _CHUNK.size, 2)] = _read_stream(chunk)
        else:
            _take_chunk(contents, chunk_id, chunk)
        position += size
    if not contents.sound_end:
        contents.doubts.append(f"its packets do not begin at byte {position:,}, where its header ends")
    for stream in streams.values():
        _take_stream(contents, stream)
    take_rest(contents, data, position)

"""ASF, the container of Windows Media Audio and Video."""

import struct
import uuid
from collections.abc import Iterator
from datetime import datetime, timedelta

from ..contents import Bytes, Contents, Item, Need, Part, Picture, Tag, Track, cut, tag_block
from ..tags.keys import is_descriptive, iso_time
from ..tags.loose import take_rest

MAGIC = uuid.UUID("75b22630-668e-11cf-a6d9-00aa0062ce6c").bytes_le
_OBJECT_HEADER_SIZE = 24
_DATA_HEADER_SIZE = 50

# Objects, by the first field of their GUID.
_DATA, _EXTENSION, _FILE, _STREAM = 0x75B22636, 0x5FBF03B5, 0x8CABDCA1, 0xB7DC0791
_EXTENDED_STREAM, _DESCRIPTION, _EXTENDED_DESCRIPTION = 0x14E6A5CB, 0x75B22633, 0xD2D0A440
_METADATA, _METADATA_LIBRARY, _PADDING = 0xC5F8CBEA, 0x44231C94, 0x1806D474
_CODEC_LIST, _MARKERS, _LANGUAGES, _SCRIPT = 0x86D15240, 0xF487CD01, 0x7C4346A9, 0x1EFB1A30
_XMP = 0xBE7ACFCB
#: Four indexes and their parameters, bit rates, and hints on which stream to send over a slow line.
_STRUCTURE = (
    *(0x33000890, 0xD6E229D3, 0xFEB103F8, 0x3CB73FD0, 0xD6E229DF, 0x6B203BAD, 0xF55E496D),
    *(0x7BF875CE, 0x26F18B5D, 0xD4FED15B, 0xA69609E6, 0xD6E229DC, 0xA08649CF),
    *(0xD9AADE20,),  # room that is kept for index parameters
)
_AUDIO_STREAM, _VIDEO_STREAM = 0xF8699E40, 0xBC19EFC0

_TEXT, _BINARY, _GUID = 0, 1, 6
_DESCRIPTION_KEYS = ("title", "artist", "copyright", "comment", "rating")
_KEYS = {
    "WM/AlbumArtist": "album_artist",
    "WM/AlbumTitle": "album",
    "WM/Composer": "composer",
    "WM/EncodedBy": "encoded_by",
    "WM/Genre": "genre",
    "WM/Language": "language",
    "WM/Year": "date",
    "WM/PartOfSet": "disc",
    "WM/Publisher": "publisher",
    "WM/Tool": "encoder",
    "WM/TrackNumber": "track",
}
_TICKS_PER_SECOND = 10_000_000
_EPOCH = datetime(1601, 1, 1)
_IS_BROADCAST = 1


def _objects(data: Bytes, start: int, end: int) -> Iterator[tuple[int, int, int]]:
    """The type, start and end of each object. Only the one with the packets may be cut short."""
    while start + _OBJECT_HEADER_SIZE <= end:
        object_type, size = struct.unpack_from("<I12xQ", data, start)
        if object_type == _DATA and not _DATA_HEADER_SIZE < size <= end - start:
            size = end - start
        if not _OBJECT_HEADER_SIZE <= size <= end - start:
            return
        yield object_type, start, start + size
        start += size


def _text(data: bytes) -> str:
    return data.decode("utf-16-le").rstrip("\0")


def _description(whole: bytes) -> Part:
    position = _OBJECT_HEADER_SIZE + 10
    tags = []
    for key, size in zip(
        _DESCRIPTION_KEYS, struct.unpack_from("<5H", whole, _OBJECT_HEADER_SIZE), strict=True
    ):
        tags.append(Tag(key, _text(whole[position : position + size])))
        position += size
    return tag_block("ASF content description", whole, tags)


def _attributes(object_type: int, whole: bytes) -> Iterator[tuple[str, int, bytes]]:
    """The name, type and value of each attribute."""
    (count,) = struct.unpack_from("<H", whole, _OBJECT_HEADER_SIZE)
    position = _OBJECT_HEADER_SIZE + 2
    for _ in range(count):
        if object_type == _EXTENDED_DESCRIPTION:
            (name_size,) = struct.unpack_from("<H", whole, position)
            value_type, size = struct.unpack_from("<HH", whole, position + 2 + name_size)
            name_at, value_at = position + 2, position + 6 + name_size
        else:
            name_size, value_type, size = struct.unpack_from("<4xHHI", whole, position)
            name_at, value_at = position + 12, position + 12 + name_size
        position = value_at + size
        yield _text(whole[name_at : name_at + name_size]), value_type, whole[value_at:position]


def _picture(value: bytes) -> Picture:
    role, size = struct.unpack_from("<BI", value)
    _, _, description = _text(value[5 : len(value) - size]).partition("\0")
    return Picture(value[len(value) - size :], description, role)


def _attribute_block(object_type: int, whole: bytes) -> Part:
    tags, pictures, items = [], [], []
    for name, value_type, value in _attributes(object_type, whole):
        key = _KEYS.get(name, name)
        if name == "WM/Picture":
            pictures.append(_picture(value))
        elif value_type == _TEXT:
            tags.append(Tag(key, _text(value)))
        elif value_type not in (_BINARY, _GUID):
            tags.append(Tag(key, str(int.from_bytes(value, "little"))))
        elif is_descriptive(Tag(key, value.hex())):
            items.append(Item(f"ASF attribute {name}", value))
    name = "ASF extended content description" if object_type == _EXTENDED_DESCRIPTION else "ASF metadata"
    return tag_block(name, whole, tags, pictures, items)


def _take_tags(contents: Contents, object_type: int, whole: bytes) -> None:
    try:
        part = _description(whole) if object_type == _DESCRIPTION else _attribute_block(object_type, whole)
    except (ValueError, struct.error):
        part = Part("ASF tags", whole, lost_as="tags")
    contents.parts.append(part)


def _take_file_properties(contents: Contents, whole: bytes) -> None:
    created, duration, preroll, flags = struct.unpack_from("<Q8xQ8xQI", whole, 48)
    if flags & _IS_BROADCAST:  # then the other fields are not valid
        return
    contents.seconds = duration / _TICKS_PER_SECOND - preroll / 1000
    contents.slack = 0.1
    moment = _EPOCH + timedelta(milliseconds=min(created, 1 << 61) // 10_000)
    if 1970 < moment.year < 2200:
        contents.parts.append(
            tag_block("ASF file properties", whole, [Tag("creation_time", iso_time(moment))])
        )


def _take_stream(contents: Contents, whole: bytes) -> None:
    (stream_type,) = struct.unpack_from("<I", whole, _OBJECT_HEADER_SIZE)
    if stream_type == _AUDIO_STREAM:
        channels, rate = struct.unpack_from("<HI", whole, 80)
        contents.tracks.append(Track("audio", channels=channels, rate=rate))
    elif stream_type == _VIDEO_STREAM:
        width, height = struct.unpack_from("<II", whole, 78)
        contents.tracks.append(Track("video", width=width, height=height))
    else:
        contents.tracks.append(Track("other"))


def _inner_stream_offset(whole: bytes) -> int:
    """Extended stream properties may end with the plain ones, after names and payload extensions."""
    names, extensions = struct.unpack_from("<HH", whole, 84)
    position = 88
    for _ in range(names):
        position += 4 + struct.unpack_from("<H", whole, position + 2)[0]
    for _ in range(extensions):
        position += 22 + struct.unpack_from("<I", whole, position + 18)[0]
    return position


def _take_header_objects(contents: Contents, header: bytes, position: int) -> None:
    for object_type, start, end in _objects(header, position, len(header)):
        _take_object(contents, object_type, header[start:end])
        position = end
    contents.add_unknown("bytes in the ASF header", header[position:])


def _take_object(contents: Contents, object_type: int, whole: bytes) -> None:
    name = f"ASF object {uuid.UUID(bytes_le=whole[:16])}"
    if object_type == _EXTENSION:
        _take_header_objects(contents, whole, 46)
    elif object_type == _EXTENDED_STREAM:
        if any(whole[84:86]):
            contents.parts.append(Part("ASF stream names", whole, lost_as="tags"))
        _take_header_objects(contents, whole, _inner_stream_offset(whole))
    elif object_type == _FILE:
        _take_file_properties(contents, whole)
    elif object_type == _STREAM:
        _take_stream(contents, whole)
    elif object_type in (_DESCRIPTION, _EXTENDED_DESCRIPTION, _METADATA, _METADATA_LIBRARY):
        _take_tags(contents, object_type, whole)
    elif object_type == _PADDING:
        contents.add_free_space("ASF padding", whole, _OBJECT_HEADER_SIZE)
    elif object_type == _CODEC_LIST:
        contents.parts.append(Part("ASF codec list", whole, Need.NOTHING))
    elif object_type == _MARKERS:  # compared as chapters
        contents.parts.append(Part("ASF markers", whole, Need.MEANING))
    elif object_type == _LANGUAGES:  # compared as each stream's language, which lacks the region of "en-us"
        has_region = "-".encode("utf-16-le") in whole[_OBJECT_HEADER_SIZE:]
        contents.parts.append(
            Part("ASF languages", whole, Need.WHOLE if has_region else Need.MEANING, "tags")
        )
    elif object_type == _XMP:
        contents.parts.append(Part("XMP", whole[_OBJECT_HEADER_SIZE:], lost_as="xmp"))
    elif object_type not in _STRUCTURE:
        contents.parts.append(Part("ASF script commands" if object_type == _SCRIPT else name, whole))


def _doubt_if_cut(contents: Contents, data: Bytes, packets: int) -> None:
    """`packets` is where their object starts. That of a broadcast states no size."""
    (size,) = struct.unpack_from("<Q", data, packets + 16)
    if contents.seconds and (missing := packets + size - len(data)) > 0:
        contents.doubt_end(len(data), f"{missing:,} bytes before its packets do")
    elif contents.seconds and size == _DATA_HEADER_SIZE == len(data) - packets:
        contents.doubt_end(len(data), "before its first packet")


def walk(contents: Contents, data: Bytes, start: int) -> None:
    """Walk an ASF file."""
    position = start
    has_packets = False
    for object_type, object_start, end in _objects(data, start, len(data)):
        if object_start == start:
            _take_header_objects(contents, cut(data, start, end), _OBJECT_HEADER_SIZE + 6)
        elif object_type == _DATA:
            has_packets = True
            _doubt_if_cut(contents, data, object_start)
        else:
            _take_object(contents, object_type, cut(data, object_start, end))
        position = end
    if position == start:
        raise ValueError("the header is cut short")
    if not has_packets:
        contents.doubts.append(f"its packets do not begin at byte {position:,}, where its header ends")
    take_rest(contents, data, position)

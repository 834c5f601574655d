"""Flash Video."""

import struct

from ..contents import Bytes, Contents, Item, Part, Tag, Track, cut, number, tag_block, text_of
from ..tags.loose import take_rest

_AUDIO, _VIDEO, _SCRIPT = 8, 9, 18
_TAG_HEADER_SIZE = 11
_SIZE_AFTER_TAG = 4
_COMMAND_FRAME = 5
_AVC, _AAC = 7, 10
_METADATA = b"\x02\x00\x0aonMetaData"

# The types of ActionScript's values, and the sizes of those that hold no text.
_STRING, _OBJECT, _NAMED_ARRAY, _ARRAY, _LONG_STRING = 2, 3, 8, 10, 12
_FIXED_SIZES = {0: 8, 1: 1, 5: 0, 6: 0, 11: 10}
_OBJECT_END = b"\0\0\x09"
#: Indexes and descriptions of the encoding.
_TECHNICAL = ("keyframes", "seekpoints", "trackinfo", "videocodecid", "audiocodecid", "metadatacreator")


def _entries(data: bytes, position: int) -> tuple[list[tuple[str, bytes]], int]:
    """The name and the stored value of each entry of an object, and where the object ends."""
    entries = []
    while position < len(data) and not data.startswith(_OBJECT_END, position):
        value_at = position + 2 + number(data, position, 2)
        end = _value_end(data, value_at)
        entries.append((text_of(data[position + 2 : value_at]), data[value_at:end]))
        position = end
    return entries, position + len(_OBJECT_END)


def _value_end(data: bytes, position: int) -> int:
    value_type = data[position]
    if value_type in (_STRING, _LONG_STRING):
        length_size = 2 if value_type == _STRING else 4
        return position + 1 + length_size + number(data, position + 1, length_size)
    if value_type in (_OBJECT, _NAMED_ARRAY):
        return _entries(data, position + (1 if value_type == _OBJECT else 5))[1]
    if value_type == _ARRAY:
        end = position + 5
        for _ in range(number(data, position + 1, 4)):
            end = _value_end(data, end)
        return end
    return position + 1 + _FIXED_SIZES[value_type]


def _metadata(whole: bytes) -> Part:
    """Its texts are tags. Its numbers and flags describe the encoding."""
    start = _TAG_HEADER_SIZE + len(_METADATA)
    tags, items = [], []
    try:
        for name, value in _entries(whole, start + (1 if whole[start] == _OBJECT else 5))[0]:
            is_empty = not any(value[1:].removesuffix(_OBJECT_END))
            if name in _TECHNICAL or value[0] in _FIXED_SIZES or is_empty:
                continue
            if value[0] == _STRING:
                tags.append(Tag(name, text_of(value[3:])))
            else:
                items.append(Item(f"FLV metadata {name}", value))
    except (LookupError, struct.error):
        return Part("FLV metadata", whole, lost_as="tags")
    return tag_block("FLV metadata", whole, tags, items=items)


def _is_frame(tag_type: int, body: bytes) -> bool:
    """AVC and AAC also send their configuration in a tag."""
    if len(body) < 2:
        return False
    if tag_type == _AUDIO:
        return body[0] >> 4 != _AAC or body[1] == 1
    return body[0] >> 4 != _COMMAND_FRAME and (body[0] & 15 != _AVC or body[1] == 1)


def walk(contents: Contents, data: Bytes, start: int) -> None:
    """Walk an FLV file, whose tracks begin wherever their first tag is."""
    position = start + number(data, start + 5, 4) + _SIZE_AFTER_TAG
    times: dict[int, list[int]] = {}
    while position + _TAG_HEADER_SIZE <= len(data) and not any(data[position + 8 : position + 11]):
        tag_type, body = data[position], position + _TAG_HEADER_SIZE
        end = body + number(data, position + 1, 3)
        if not tag_type or end > len(data):
            break
        if tag_type in (_AUDIO, _VIDEO):
            if _is_frame(tag_type, data[body : min(body + 2, end)]):
                if tag_type not in times:
                    contents.last_track_offset = position
                times.setdefault(tag_type, []).append(
                    data[position + 7] << 24 | number(data, position + 4, 3)
                )
        elif tag_type == _SCRIPT and data[body : body + len(_METADATA)] == _METADATA:
            contents.parts.append(_metadata(data[position:end]))
        else:
            name = "FLV script data" if tag_type == _SCRIPT else f"FLV tag of type {tag_type}"
            contents.parts.append(Part(name, cut(data, position, end), lost_as="data streams"))
        position = end + _SIZE_AFTER_TAG
    take_rest(contents, data, min(position, len(data)))
    contents.slack = 0.1
    if _VIDEO in times:
        contents.tracks.append(Track("video", frames=len(times[_VIDEO])))
    if _AUDIO in times:
        contents.tracks.append(Track("audio", seconds=(max(times[_AUDIO]) - min(times[_AUDIO])) / 1000))

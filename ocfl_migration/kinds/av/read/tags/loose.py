"""Tag blocks that programs put before or after a file of any format: ID3v2, ID3v1, APE and Lyrics3."""

import re
import struct
from collections.abc import Callable
from dataclasses import replace

from ..contents import Bytes, Contents, Item, Part, Picture, Tag, cut, tag_block, text_of
from . import id3
from .genres import genre
from .keys import canonical

ID3V1_NAME = "ID3v1 tag"
ID3V1_SIZE = 128
_NO_GENRE = 255
_APE_FOOTER = struct.Struct("<8sIIII8x")
_APE_HAS_HEADER = 1 << 31
_APE_IS_BINARY = 0b010
_LYRICS_START = b"LYRICSBEGIN"
_LONGEST_LYRICS_1 = 5120
_LYRICS_2_END = re.compile(rb"(\d{6})LYRICS200")
_LYRICS_KEYS = {"LYR": "lyrics", "INF": "comment", "AUT": "lyricist", "EAL": "album", "EAR": "artist"}
_LYRICS_KEYS |= {"ETT": "title"}


def _id3v1(data: Bytes, start: int, end: int) -> Part | None:
    tag = data[max(start, end - ID3V1_SIZE) : end]
    if len(tag) < ID3V1_SIZE or not tag.startswith(b"TAG") or data[end - 131 : end - 123] == b"APETAGEX":
        return None
    fields = struct.unpack("3x30s30s30s4s30sx", tag)
    keys = ("title", "artist", "album", "date", "comment")
    tags = [Tag(key, text_of(field.partition(b"\0")[0])) for key, field in zip(keys, fields, strict=True)]
    if tag[125] == 0 and tag[126]:
        tags.append(Tag("track", str(tag[126])))
    if tag[127] != _NO_GENRE:
        tags.append(Tag("genre", genre(tag[127])))
    return tag_block(ID3V1_NAME, tag, tags)


def _ape_entries(block: bytes, position: int, count: int) -> Part:
    tags, pictures, items = [], [], []
    for _ in range(count):
        size, flags = struct.unpack_from("<II", block, position)
        key_end = block.index(b"\0", position + 8)
        key = text_of(block[position + 8 : key_end])
        position = key_end + 1 + size
        value = block[key_end + 1 : position]
        if not flags & _APE_IS_BINARY:
            tags += [Tag(key, text_of(each)) for each in value.split(b"\0")]
        elif key.lower().startswith("cover art"):
            file_name, _, picture = value.partition(b"\0")
            pictures.append(Picture(picture, text_of(file_name)))
        else:
            items.append(Item(f"APE item {key}", value))
    if position != len(block) - _APE_FOOTER.size:
        raise ValueError("the entries do not fill the tag")
    return tag_block("APE tag", block, tags, pictures, items)


def _ape(data: Bytes, start: int, end: int) -> Part | None:
    if end - start < _APE_FOOTER.size:
        return None
    magic, _, size, count, flags = _APE_FOOTER.unpack_from(data, end - _APE_FOOTER.size)
    header_size = _APE_FOOTER.size if flags & _APE_HAS_HEADER else 0
    if magic != b"APETAGEX" or not _APE_FOOTER.size <= size <= end - start - header_size:
        return None
    block = cut(data, end - size - header_size, end)
    try:
        return _ape_entries(block, header_size, count)
    except (ValueError, struct.error):
        return Part("APE tag", block, lost_as="tags")


def _lyrics3_fields(block: bytes) -> list[Tag]:
    tags = []
    position = len(_LYRICS_START)
    while not _LYRICS_2_END.fullmatch(block, position):
        name, size = block[position : position + 3].decode(), abs(int(block[position + 3 : position + 8]))
        position += 8 + size
        if name != "IND":  # which only says what the other fields hold
            tags.append(Tag(_LYRICS_KEYS.get(name, name), text_of(block[position - size : position])))
    return tags


def _lyrics3(data: Bytes, start: int, end: int) -> Part | None:
    ending = data[max(start, end - 15) : end]
    if ending.endswith(b"LYRICSEND"):
        first = data.rfind(_LYRICS_START, max(start, end - _LONGEST_LYRICS_1), end)
    elif stated := _LYRICS_2_END.fullmatch(ending):
        first = end - len(ending) - int(stated[1])
    else:
        return None
    if first < start or not (block := data[first:end]).startswith(_LYRICS_START):
        return None
    if ending.endswith(b"LYRICSEND"):
        return tag_block("Lyrics3 tag", block, [Tag("lyrics", text_of(block[len(_LYRICS_START) : -9]))])
    try:
        return tag_block("Lyrics3 tag", block, _lyrics3_fields(block))
    except ValueError:
        return Part("Lyrics3 tag", block, lost_as="tags")


def _appended_id3(data: Bytes, start: int, end: int) -> Part | None:
    footer = data[max(start, end - id3.HEADER_SIZE) : end]
    first = end - 2 * id3.HEADER_SIZE - id3.synchsafe(footer[6:])
    if not footer.startswith(b"3DI") or first < start or not id3.size_at(data, first):
        return None
    return id3.read_id3(cut(data, first, end))


_END_READERS: tuple[Callable[[Bytes, int, int], Part | None], ...] = (_ape, _lyrics3, _appended_id3, _id3v1)


def take_leading_tags(contents: Contents, data: Bytes, start: int) -> int:
    """Add the ID3v2 tags that begin at `start`, and return where they end."""
    while size := id3.size_at(data, start):
        contents.parts.append(id3.read_id3(cut(data, start, start + size)))
        start += size
    return min(start, len(data))


def take_end_tags(contents: Contents, data: Bytes, start: int) -> int:
    """Add the tags at the end of the file, as far back as `start`, and return where they begin."""
    end = len(data)
    found: list[Part] = []
    while part := next(filter(None, (read(data, start, end) for read in _END_READERS)), None):
        found.append(part)
        end -= len(part.data)
    contents.parts += reversed(found)
    return end


def take_rest(contents: Contents, data: Bytes, start: int) -> None:
    """Add all that follows the end of a container."""
    start = take_leading_tags(contents, data, start)
    end = take_end_tags(contents, data, start)
    contents.add_unknown("bytes after the end", cut(data, start, end))


def without_abridged(parts: list[Part]) -> list[Part]:
    """ID3v1 has room for thirty letters, a year and a number. A fuller block counts in its place."""
    fuller: dict[str, list[str]] = {}
    for part in parts:
        for tag in part.tags if part.name != ID3V1_NAME else ():
            fuller.setdefault(canonical(tag.key), []).append(tag.value.lstrip("0"))

    def is_new(tag: Tag) -> bool:
        return not any(value.startswith(tag.value.lstrip("0")) for value in fuller.get(tag.key, ()))

    return [
        replace(part, tags=tuple(filter(is_new, part.tags))) if part.name == ID3V1_NAME else part
        for part in parts
    ]

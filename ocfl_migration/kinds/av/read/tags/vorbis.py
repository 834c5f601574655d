"""Vorbis comments and FLAC's pictures, which Ogg and FLAC share."""

import base64
import re
import struct

from ..contents import Item, Part, Picture, Tag, number, tag_block, text_of

NAME = "Vorbis comments"
#: What a key may consist of: printable ASCII, without the equals sign.
FIT_KEY = re.compile(r"[ -<>-}]+")
_PICTURE_KEY = "METADATA_BLOCK_PICTURE"
#: The framing bit of Vorbis, and padding.
_HARMLESS_ENDING = b"\0\x01"


def read_picture(block: bytes) -> Picture:
    """The body of a FLAC picture block."""
    description_at = 8 + number(block, 4, 4) + 4
    description_end = description_at + number(block, description_at - 4, 4)
    data_at = description_end + 20  # after the picture's size and colours, and the length of its data
    data = block[data_at : data_at + number(block, data_at - 4, 4)]
    return Picture(data, text_of(block[description_at:description_end]), number(block, 0, 4))


def _string(block: bytes, position: int) -> tuple[bytes, int]:
    (size,) = struct.unpack_from("<I", block, position)
    end = position + 4 + size
    if end > len(block):
        raise ValueError("a comment is longer than its block")
    return block[position + 4 : end], end


def _read(block: bytes) -> Part:
    tags, pictures, items = [], [], []
    _, position = _string(block, 0)  # the encoder's name
    (count,) = struct.unpack_from("<I", block, position)
    position += 4
    for _ in range(count):
        comment, position = _string(block, position)
        key, equals, value = text_of(comment).partition("=")
        if key.upper() == _PICTURE_KEY:
            pictures.append(read_picture(base64.b64decode(value)))
        elif key and equals:
            tags.append(Tag(key, value))
        elif comment:
            items.append(Item("a Vorbis comment without a key", comment))
    if block[position:].strip(_HARMLESS_ENDING):
        items.append(Item("bytes after the Vorbis comments", block[position:]))
    return tag_block(NAME, block, tags, pictures, items)


def read_comments(block: bytes) -> Part:
    """Comments, from the length of the encoder's name on."""
    try:
        return _read(block)
    except (ValueError, IndexError, struct.error):
        return Part(NAME, block, lost_as="tags")

"""Giving a FLAC file that ffmpeg has written its metadata blocks."""

import mmap
import re
import shutil
import struct
from collections.abc import Sequence
from pathlib import Path

from ..read.carried import CARRIER_ID, is_worth_carrying, packed
from ..read.containers.flac import IS_LAST, MAGIC, BlockType, blocks
from ..read.contents import Part, Picture, Tag
from ..read.tags.vorbis import FIT_KEY

_LARGEST_BLOCK = (1 << 24) - 1
_COPY_BYTES = 1 << 20
#: The names that programs look for in Vorbis comments.
_KEYS = {"TRACK": "TRACKNUMBER", "DISC": "DISCNUMBER", "ALBUM_ARTIST": "ALBUMARTIST"}
_CHANNEL_MASK = re.compile(rb"WAVEFORMATEXTENSIBLE_CHANNEL_MASK=0x[0-9a-fA-F]+")


def _comments(written: bytes, tags: Sequence[Tag]) -> bytes:
    """Of the comments that ffmpeg has written, the encoder's name and the channel layout stay."""
    encoder = written[: 4 + int.from_bytes(written[:4], "little")]
    comments = _CHANNEL_MASK.findall(written)
    for key, value in tags:
        if FIT_KEY.fullmatch(key):
            comments.append(f"{_KEYS.get(key.upper(), key.upper())}={value}".encode())
    packed_comments = b"".join(struct.pack("<I", len(comment)) + comment for comment in comments)
    return encoder + struct.pack("<I", len(comments)) + packed_comments


def _picture(picture: Picture) -> bytes:
    """Its size and colours are optional, and stay zero."""
    fields = (picture.mimetype.encode(), picture.description.encode(), picture.data)
    mimetype, description, data = (struct.pack(">I", len(field)) + field for field in fields)
    return struct.pack(">I", picture.role) + mimetype + description + bytes(16) + data


def write_blocks(
    path: Path, parts: Sequence[Part], tags: Sequence[Tag], pictures: Sequence[Picture], is_flac: bool
) -> None:
    """`is_flac` says that the parts are FLAC's. What no block can hold is left for the comparison to name."""
    with open(path, "rb") as stream, mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ) as data:
        written = list(blocks(data))
    comments = next(block.body for block in written if block.type == BlockType.COMMENTS)
    native = [part for part in parts if is_flac and part.is_native]
    in_native = [picture for part in native for picture in part.pictures]
    others = [part for part in parts if part not in native and is_worth_carrying(part)]
    # Each is its type, and then its body.
    wanted = [
        bytes([BlockType.STREAM_INFO]) + written[0].body,
        bytes([BlockType.COMMENTS]) + _comments(comments, tags),
    ]
    wanted += [part.data for part in native]
    wanted += [bytes([BlockType.PICTURE]) + _picture(each) for each in pictures if each not in in_native]
    wanted += [bytes([BlockType.APPLICATION]) + CARRIER_ID + packed(part) for part in others]
    fitting = [block for block in wanted if len(block) - 1 <= _LARGEST_BLOCK]

    plain = path.rename(path.parent.with_name("plain.flac"))
    with open(plain, "rb") as source, open(path, "wb") as output:
        output.write(MAGIC)
        for place, block in enumerate(fitting, 1):
            flags = IS_LAST if place == len(fitting) else 0
            output.write(bytes([block[0] | flags]) + (len(block) - 1).to_bytes(3, "big") + block[1:])
        source.seek(written[-1].end)
        shutil.copyfileobj(source, output, _COPY_BYTES)
    plain.unlink()

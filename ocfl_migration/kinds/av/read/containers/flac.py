"""FLAC's metadata blocks. Its frames have checksums, which the decoder holds them to."""

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from ..carried import CARRIER_ID, unpacked
from ..contents import Bytes, Contents, Part, Track, cut, label, number, tag_block
from ..tags.loose import take_end_tags
from ..tags.vorbis import read_comments, read_picture

MAGIC = b"fLaC"
BLOCK_HEADER_SIZE = 4
IS_LAST = 0x80


class BlockType(IntEnum):
    """The types of block that have a meaning here."""

    STREAM_INFO = 0
    PADDING = 1
    APPLICATION = 2
    SEEK_TABLE = 3
    COMMENTS = 4
    CUE_SHEET = 5
    PICTURE = 6


class Block(NamedTuple):
    """A metadata block, and where it ends in its file."""

    type: int
    body: bytes
    end: int


def blocks(data: Bytes, start: int = 0) -> Iterator[Block]:
    """The blocks of the FLAC file that starts here."""
    position = start + len(MAGIC)
    is_last = False
    while not is_last:
        is_last = bool(data[position] & IS_LAST)
        end = position + BLOCK_HEADER_SIZE + number(data, position + 1, 3)
        yield Block(data[position] & ~IS_LAST, cut(data, position + BLOCK_HEADER_SIZE, end), end)
        position = end


def stated_track(stream_info: bytes) -> Track:
    """What the first block states."""
    fields = number(stream_info, 10, 8)
    return Track("audio", rate=fields >> 44, channels=(fields >> 41 & 7) + 1, samples=fields & (1 << 36) - 1)


def take_block(contents: Contents, block_type: int, body: bytes) -> None:
    """Add a block. As a part it has its type before it, and not its length."""
    whole = bytes([block_type]) + body
    if block_type == BlockType.PADDING:
        contents.add_free_space("FLAC padding", whole, 1)
    elif block_type == BlockType.COMMENTS:
        contents.parts.append(read_comments(body))
    elif block_type == BlockType.PICTURE:
        contents.parts.append(tag_block("FLAC picture", whole, pictures=[read_picture(body)], is_native=True))
    elif block_type == BlockType.APPLICATION and body.startswith(CARRIER_ID):
        contents.parts.append(unpacked(body[len(CARRIER_ID) :], "a FLAC application block orig"))
    elif block_type == BlockType.APPLICATION:
        contents.parts.append(Part(f"FLAC application block {label(body[:4])}", whole, is_native=True))
    elif block_type == BlockType.CUE_SHEET:
        contents.parts.append(Part("FLAC cue sheet", whole, lost_as="chapters", is_native=True))
    elif block_type not in (BlockType.STREAM_INFO, BlockType.SEEK_TABLE):
        contents.parts.append(Part(f"FLAC block of type {block_type}", whole))


def _crc_table() -> list[int]:
    table = []
    for byte in range(256):
        crc = byte << 8
        for _ in range(8):
            crc = (crc << 1 ^ (0x8005 if crc & 0x8000 else 0)) & 0xFFFF
        table.append(crc)
    return table


_CRC_TABLE = _crc_table()
#: How far from the end the last frame is looked for, and how many starts are tried.
_TAIL_BYTES = 1 << 20
_MOST_TRIES = 40


def _are_whole_frames(data: bytes) -> bool:
    """Frames state no length, but each ends with a checksum that makes the one over all its bytes zero."""
    crc = 0
    for byte in data:
        crc = (crc << 8 & 0xFFFF) ^ _CRC_TABLE[crc >> 8 ^ byte]
    return crc == 0


def _ends_with_a_frame(data: Bytes, first_frame: int, end: int) -> bool:
    tail = data[max(first_frame, end - _TAIL_BYTES) : end]
    sync = data[first_frame : first_frame + 2]
    start = len(tail)
    for _ in range(_MOST_TRIES):
        start = tail.rfind(sync, 0, start)
        if start < 0:
            break
        if _are_whole_frames(tail[start:]):
            return True
    return False


def walk(contents: Contents, data: Bytes, start: int) -> None:
    """Walk a FLAC file."""
    found = list(blocks(data, start))
    contents.tracks.append(stated_track(found[0].body))
    for block in found:
        take_block(contents, block.type, block.body)
    end = take_end_tags(contents, data, found[-1].end)
    if end < len(data):
        contents.sound_end = end
    if not _ends_with_a_frame(data, found[-1].end, end):
        contents.doubt_end(end, "with bytes that are no whole frame")

"""ID3v2 tags, at the start of an MP3 file or in a chunk."""

from collections.abc import Mapping
from pathlib import Path

from .riff import ID3_CHUNK, side_chunks

_HEADER_SIZE = 10  # of the tag, and of each frame
_TAG_SIZE = slice(6, 10)
_FRAME_SIZE = slice(4, 8)
_VERSION_2_4 = b"ID3\x04"
_REVISION_AND_NO_FLAGS = b"\0\0"
_USER_TEXT_FRAME = b"TXXX"
_NO_FRAME_FLAGS = b"\0\0"
_UTF_8 = b"\x03"


def _from_synchsafe(data: bytes) -> int:
    """A synchsafe integer has seven bits in each byte, the highest first."""
    return sum(byte << (7 * place) for place, byte in enumerate(reversed(data)))


def _to_synchsafe(number: int) -> bytes:
    return bytes((number >> shift) & 0x7F for shift in (21, 14, 7, 0))


def read_id3(path: Path) -> bytes:
    """The file's ID3v2 tag, whole, or nothing."""
    with open(path, "rb") as stream:
        header = stream.read(_HEADER_SIZE)
        if header.startswith(b"ID3"):
            return header + stream.read(_from_synchsafe(header[_TAG_SIZE]))
    return dict(side_chunks(path)).get(ID3_CHUNK, b"")


def _user_text_frame(description: str, value: str) -> bytes:
    body = _UTF_8 + description.encode() + b"\0" + value.encode()
    return _USER_TEXT_FRAME + _to_synchsafe(len(body)) + _NO_FRAME_FLAGS + body


def pack_id3(tags: Mapping[str, str]) -> bytes:
    """An ID3v2.4 tag of user-defined text frames."""
    frames = b"".join(_user_text_frame(key, value) for key, value in tags.items())
    return _VERSION_2_4 + _REVISION_AND_NO_FLAGS + _to_synchsafe(len(frames)) + frames


def id3_user_text(tag: bytes) -> dict[str, str]:
    """What `pack_id3` wrote. ffprobe passes over an ID3 chunk when the file has other tags."""
    if not tag.startswith(_VERSION_2_4):
        return {}
    texts = {}
    position = _HEADER_SIZE
    while tag.startswith(_USER_TEXT_FRAME, position):
        body_start = position + _HEADER_SIZE
        header = tag[position:body_start]
        body_end = body_start + _from_synchsafe(header[_FRAME_SIZE])
        text = tag[body_start + len(_UTF_8) : body_end].decode(errors="replace")
        description, _, value = text.partition("\0")
        texts[description.lower()] = value
        position = body_end
    return texts

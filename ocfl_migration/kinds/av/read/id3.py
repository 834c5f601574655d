"""ID3v2 tags, at the start of an MP3 file or in a chunk."""

from collections.abc import Mapping
from pathlib import Path

from .riff import side_chunks


def read_id3(path: Path) -> bytes:
    """The file's ID3v2 tag, whole, or nothing."""
    with open(path, "rb") as stream:
        head = stream.read(10)
        if head[:3] == b"ID3":
            return head + stream.read(_unsafe(head[6:]))
    return dict(side_chunks(path)).get(b"id3 ", b"")


def _unsafe(size: bytes) -> int:
    return sum(byte << 7 * place for place, byte in enumerate(reversed(size)))


def _safe(size: int) -> bytes:
    return bytes(size >> shift & 0x7F for shift in (21, 14, 7, 0))


def pack_id3(tags: Mapping[str, str]) -> bytes:
    """An ID3v2.4 tag of user-defined text frames."""
    bodies = [b"\3" + key.encode() + b"\0" + value.encode() for key, value in tags.items()]
    frames = b"".join(b"TXXX" + _safe(len(body)) + b"\0\0" + body for body in bodies)
    return b"ID3\4\0\0" + _safe(len(frames)) + frames


def id3_user_text(tag: bytes) -> dict[str, str]:
    """What `pack_id3` wrote. ffprobe passes over an ID3 chunk when the file has other tags."""
    found, position = {}, 10
    while tag.startswith(b"ID3\4") and tag.startswith(b"TXXX", position):
        size = _unsafe(tag[position + 4 : position + 8])
        key, _, value = tag[position + 11 : position + 10 + size].decode(errors="replace").partition("\0")
        found[key.lower()] = value
        position += 10 + size
    return found

"""Writing an ID3v2.4 tag, where WAVE keeps the tags and pictures that its own list has no room for."""

from collections.abc import Iterable

from ..read.contents import Picture, Tag
from ..read.tags.id3 import KEYS
from ..read.tags.keys import canonical

_HEADER = b"ID3\x04\0\0"
_NO_FLAGS = b"\0\0"
_UTF_8 = b"\x03"
_UNKNOWN_LANGUAGE = b"XXX"
_FRAME_IDS = {canonical(key): frame_id for frame_id, key in reversed(KEYS.items())}


def _synchsafe(number: int) -> bytes:
    return bytes((number >> shift) & 0x7F for shift in (21, 14, 7, 0))


def _frame(frame_id: str, body: bytes) -> bytes:
    return frame_id.encode() + _synchsafe(len(_UTF_8 + body)) + _NO_FLAGS + _UTF_8 + body


def _text_frame(key: str, values: list[str]) -> bytes:
    text = "\0".join(values).encode()
    frame_id = _FRAME_IDS.get(canonical(key))
    if key.casefold() in ("comment", "lyrics"):  # these frames have one value
        frame_id = "COMM" if key.casefold() == "comment" else "USLT"
        return _frame(frame_id, _UNKNOWN_LANGUAGE + b"\0" + "; ".join(values).encode())
    is_taken_for_a_code = frame_id == "TCON" and any(value.strip("()").isdigit() for value in values)
    if frame_id and not is_taken_for_a_code:
        return _frame(frame_id, text)
    return _frame("TXXX", key.encode() + b"\0" + text)


def _picture_frame(picture: Picture) -> bytes:
    about = picture.mimetype.encode() + b"\0" + bytes([picture.role % 256]) + picture.description.encode()
    return _frame("APIC", about + b"\0" + picture.data)


def pack_id3(tags: Iterable[Tag], pictures: Iterable[Picture]) -> bytes:
    """A tag with one frame for each key, and for each picture."""
    spellings: dict[str, str] = {}
    values: dict[str, list[str]] = {}
    for key, value in tags:
        values.setdefault(spellings.setdefault(canonical(key), key), []).append(value)
    frames = b"".join((*(_text_frame(*each) for each in values.items()), *map(_picture_frame, pictures)))
    return _HEADER + _synchsafe(len(frames)) + frames

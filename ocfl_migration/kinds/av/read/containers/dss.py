"""The Digital Speech Standard of dictation machines: a header, and blocks of 512 bytes."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime

from ..contents import Bytes, Contents, Need, Tag, Track, tag_block, text_of

#: The first byte is the number of blocks that the header takes.
MAGICS = (b"\x02dss", b"\x03dss")
_BLOCK_SIZE = 512
_TEXTS = {"artist": slice(0x0C, 0x1C), "comment": slice(0x31E, 0x382)}
_BEGUN, _LENGTH = slice(0x26, 0x32), slice(0x3E, 0x44)
#: The length is stated in whole seconds.
_SLACK = 1.0


def _tags(header: bytes) -> list[Tag]:
    tags = [
        Tag(key, text_of(header[place].strip(b"\xff").partition(b"\0")[0])) for key, place in _TEXTS.items()
    ]
    with suppress(ValueError):
        tags.append(Tag("date", str(datetime.strptime(header[_BEGUN].decode(), "%y%m%d%H%M%S"))))
    return tags


def walk(contents: Contents, data: Bytes, start: int) -> None:
    """Walk a DSS file. The header also holds index marks and the typist's notes, so it is needed whole."""
    header = data[start : start + data[start] * _BLOCK_SIZE]
    contents.parts.append(replace(tag_block("DSS header", header, _tags(header)), need=Need.WHOLE))
    length = header[_LENGTH]
    seconds = 3600 * int(length[:2]) + 60 * int(length[2:4]) + int(length[4:])
    contents.tracks.append(Track("audio", channels=1, seconds=seconds + 0.5))
    contents.slack = _SLACK / 2
    if (len(data) - start) % _BLOCK_SIZE:
        contents.doubt_end(len(data), "within a block")

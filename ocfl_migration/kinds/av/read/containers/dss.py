"""The Digital Speech Standard of dictation machines: a header, and blocks of 512 bytes."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime

from .....errors import unsupported
from ..contents import Bytes, Contents, Need, Tag, Track, tag_block, text_of
from ..tags.loose import take_rest

#: The first byte is the number of blocks that the header takes.
MAGICS = (b"\x02dss", b"\x03dss")
_BLOCK_SIZE = 512
_TEXTS = {"artist": slice(0x0C, 0x1C), "comment": slice(0x31E, 0x382)}
_BEGUN = slice(0x26, 0x32)
_CODEC_OFFSET, _STANDARD_PLAY = 0x2A4, 0
#: Each block states how many frames begin in it.
_FRAME_COUNT_OFFSET = 2
_FRAMES_IN_A_FULL_BLOCK = 12
_FRAME_SAMPLES = 264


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
    if header[_CODEC_OFFSET] != _STANDARD_PLAY:
        raise ValueError("it holds another codec")
    end = len(data) - (len(data) - start) % _BLOCK_SIZE
    counts = data[start + len(header) + _FRAME_COUNT_OFFSET : end : _BLOCK_SIZE].rstrip(b"\0")
    for place, count in enumerate(counts[:-1]):
        if count < _FRAMES_IN_A_FULL_BLOCK:
            offset = start + len(header) + place * _BLOCK_SIZE
            raise unsupported(f"its recording pauses at byte {offset:,}, where ffmpeg would decode noise.")
    samples = sum(counts) * _FRAME_SAMPLES
    contents.tracks.append(Track("audio", channels=1, samples=samples, is_followed_by_noise=True))
    if end < len(data):
        contents.doubt_end(len(data), "within a block")
        take_rest(contents, data, end)

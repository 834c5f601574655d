"""The chunks that WAVE, AVI and AIFF are made of, and RIFF's list of tags."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from ..contents import Bytes, Contents, Item, Part, Tag, is_padding, label, tag_block, text_of

#: A chunk starts with its ID and the size of its body.
HEADER_SIZE = 8
#: Of a file or a list: the header, and the type that follows it.
LIST_HEADER_SIZE = 12
PADDING_IDS = (b"JUNK", b"junk", b"JUNQ", b"PAD ", b"FLLR")
#: Of two IDs for a key, the first is the one to write.
INFO_KEYS = {
    "INAM": "title",
    "IART": "artist",
    "IPRD": "album",
    "ICMT": "comment",
    "ICOP": "copyright",
    "ICRD": "date",
    "IGNR": "genre",
    "IPRT": "track",
    "ITRK": "track",
    "ILNG": "language",
    "ITCH": "encoded_by",
    "ISFT": "encoder",
    "ISMP": "timecode",
}

_ID = re.compile(rb"[ -~]{4}")
#: A file that is cut short, or was written to a pipe, ends within one of these.
_MAY_OVERRUN = (b"data", b"SSND", b"BODY", b"LIST", b"RIFF")


class Chunk(NamedTuple):
    """Where a chunk lies. `end` is within the file, even if the stated `size` is not."""

    id: bytes
    start: int
    end: int
    size: int
    #: Where the next one starts, after any padding.
    next: int

    @property
    def body(self) -> int:
        """Where its body starts."""
        return self.start + HEADER_SIZE


def chunks(
    data: Bytes, start: int, end: int, order: Literal["little", "big"] = "little", data_size: int = 0
) -> Iterator[Chunk]:
    """Each chunk, until something else follows. `data_size` is that of RF64's `data`, from its `ds64`."""
    while start + HEADER_SIZE <= end and _ID.fullmatch(chunk_id := data[start : start + 4]):
        size = int.from_bytes(data[start + 4 : start + HEADER_SIZE], order)
        if chunk_id == b"data" and data_size:
            size = data_size
        chunk_end = start + HEADER_SIZE + size
        if chunk_end > end and chunk_id not in _MAY_OVERRUN:
            return
        chunk_end = min(chunk_end, end)
        lacks_padding = data[chunk_end : chunk_end + 1].isalpha() and not _fits(
            data, chunk_end + 1, end, order
        )
        following = chunk_end if lacks_padding else min(chunk_end + size % 2, end)
        yield Chunk(chunk_id, start, chunk_end, size, following)
        start = following


def _fits(data: Bytes, start: int, end: int, order: Literal["little", "big"]) -> bool:
    """Whether a chunk starts here. Some programs leave out the byte that pads the one before."""
    size = int.from_bytes(data[start + 4 : start + HEADER_SIZE], order)
    return bool(_ID.fullmatch(data[start : start + 4])) and start + HEADER_SIZE + size <= end


def doubt_if_cut(contents: Contents, sound: Chunk) -> None:
    """Note it if the file ends within its chunk of sound."""
    if missing := sound.size - (sound.end - sound.body):
        contents.doubt_end(sound.end, f"{missing:,} bytes before its sound does")


def read_info(chunk: bytes) -> Part:
    """A whole chunk `LIST` of the type `INFO`."""
    tags, items = [], []
    position = LIST_HEADER_SIZE
    for entry in chunks(chunk, position, len(chunk)):
        name, value = label(entry.id), chunk[entry.body : entry.end]
        if b"\0" in value.rstrip(b"\0"):
            items.append(Item(f"INFO entry {name}", value))
        else:
            tags.append(Tag(INFO_KEYS.get(name, name), text_of(value)))
        position = entry.next
    if not is_padding(chunk[position:]):
        items.append(Item("bytes in the INFO list", chunk[position:]))
    return tag_block("INFO list", chunk, tags, items=items, is_native=True)

"""ID3v2 tags, of versions 2.2 to 2.4."""

import re
import zlib
from collections.abc import Iterator

from ..contents import LARGEST_PART, Bytes, Item, Part, Picture, Tag, is_padding, number, tag_block
from .genres import genre

NAME = "ID3v2 tag"
HEADER_SIZE = 10
#: The text frames that other formats have a name for. Of two frames for a key, the first is of version 2.4.
KEYS = {
    "TALB": "album",
    "TCOM": "composer",
    "TCON": "genre",
    "TCOP": "copyright",
    "TENC": "encoded_by",
    "TIT1": "grouping",
    "TIT2": "title",
    "TLAN": "language",
    "TPE1": "artist",
    "TPE2": "album_artist",
    "TPE3": "performer",
    "TPOS": "disc",
    "TPUB": "publisher",
    "TRCK": "track",
    "TSSE": "encoder",
    "TCMP": "compilation",
    "TDRC": "date",
    "TYER": "date",
    "TSOA": "album-sort",
    "TSOP": "artist-sort",
    "TSOT": "title-sort",
}
#: Version 2.2 has IDs of three letters.
_LONG_IDS = {
    "TAL": "TALB",
    "TCM": "TCOM",
    "TCO": "TCON",
    "TCR": "TCOP",
    "TEN": "TENC",
    "TT1": "TIT1",
    "TT2": "TIT2",
    "TP1": "TPE1",
    "TP2": "TPE2",
    "TP3": "TPE3",
    "TPA": "TPOS",
    "TRK": "TRCK",
    "TSS": "TSSE",
    "TCP": "TCMP",
    "TYE": "TYER",
    "TDA": "TDAT",
    "TLE": "TLEN",
    "TXX": "TXXX",
    "COM": "COMM",
    "ULT": "USLT",
}
_ENCODINGS = ("latin-1", "utf-16", "utf-16-be", "utf-8")
_HEADER = re.compile(rb"ID3[\x02-\x04][^\xff].[\0-\x7f]{4}", re.DOTALL)
_FRAME_ID = re.compile(rb"[A-Z0-9]{3}[A-Z0-9 ]?")
_NUMBERED_GENRE = re.compile(r"\((\d{1,3})\)|(\d{1,3})")

# Flags of the tag, and of a frame in versions 2.3 and 2.4.
_UNSYNCHRONISED, _EXTENDED_HEADER, _FOOTER = 0x80, 0x40, 0x10
_V3_COMPRESSED, _V3_ENCRYPTED_OR_GROUPED = 0x80, 0x60
_V4_ENCRYPTED_OR_GROUPED, _V4_COMPRESSED, _V4_UNSYNCHRONISED, _V4_HAS_LENGTH = 0x44, 0x08, 0x02, 0x01


def synchsafe(data: bytes) -> int:
    """A synchsafe integer has seven bits in each byte, the highest first."""
    return sum(byte << (7 * place) for place, byte in enumerate(reversed(data)))


def size_at(data: Bytes, start: int) -> int:
    """The size of the tag that starts here, or 0 if none does."""
    header = data[start : start + HEADER_SIZE]
    if not _HEADER.fullmatch(header):
        return 0
    return HEADER_SIZE + synchsafe(header[6:]) + (HEADER_SIZE if header[5] & _FOOTER else 0)


def _resynchronised(data: bytes) -> bytes:
    return data.replace(b"\xff\0", b"\xff")


def _plain_body(body: bytes, version: int, flags: int) -> bytes:
    """A frame's body without what its flags have done to it."""
    if flags & (_V3_ENCRYPTED_OR_GROUPED if version == 3 else _V4_ENCRYPTED_OR_GROUPED):
        raise ValueError("the frame is encrypted or grouped")
    is_compressed = flags & (_V3_COMPRESSED if version == 3 else _V4_COMPRESSED)
    if version == 4 and flags & _V4_UNSYNCHRONISED:
        body = _resynchronised(body)
    if is_compressed or (version == 4 and flags & _V4_HAS_LENGTH):
        body = body[4:]
    return zlib.decompressobj().decompress(body, LARGEST_PART) if is_compressed else body


def _frames(data: bytes, version: int) -> Iterator[tuple[str, bytes, int]]:
    """The ID, body and flags of each frame; and then, without an ID, any rest that is not padding."""
    id_size, header_size = (3, 6) if version == 2 else (4, HEADER_SIZE)
    position = 0
    while position + header_size <= len(data) and _FRAME_ID.fullmatch(data, position, position + id_size):
        stored_size = data[position + id_size : position + 2 * id_size]
        size = synchsafe(stored_size) if version == 4 else int.from_bytes(stored_size, "big")
        start = position + header_size
        if start + size > len(data):
            break
        frame_id = data[position : position + id_size].decode().strip()
        yield _LONG_IDS.get(frame_id, frame_id), data[start : start + size], data[start - 1] * (version > 2)
        position = start + size
    if not is_padding(data[position:]):
        yield "", data[position:], 0


def _strings(encoding: int, data: bytes) -> list[str]:
    """Each string has its own byte order mark."""
    return [string.lstrip("\ufeff") for string in data.decode(_ENCODINGS[encoding]).split("\0")]


def _picture(frame_id: str, body: bytes) -> Picture:
    role_at = 4 if frame_id == "PIC" else body.index(b"\0", 1) + 1
    terminator = b"\0\0" if body[0] in (1, 2) else b"\0"
    end = role_at + 1
    while number(body, end, len(terminator)):
        end += len(terminator)
    description = _strings(body[0], body[role_at + 1 : end])[0]
    return Picture(body[end + len(terminator) :], description, body[role_at])


def _named_genre(value: str) -> str:
    numbered = _NUMBERED_GENRE.fullmatch(value)
    return genre(int(numbered[1] or numbered[2])) if numbered else value


def _tags(frame_id: str, body: bytes) -> list[Tag]:
    """Raises ValueError for a frame that is no text."""
    if frame_id in ("COMM", "USLT"):
        description, *values = _strings(body[0], body[4:])
        key = (description or "comment") if frame_id == "COMM" else f"lyrics {description}".strip()
    elif frame_id == "TXXX":
        description, *values = _strings(body[0], body[1:])
        key = description or frame_id
    elif frame_id.startswith("T"):
        key, values = KEYS.get(frame_id, frame_id), _strings(body[0], body[1:])
    else:
        raise ValueError("the frame is no text")
    return [Tag(key, _named_genre(value) if frame_id == "TCON" else value) for value in values]


def _with_whole_date(tags: list[Tag]) -> list[Tag]:
    """Version 2.3 keeps the day and the month apart from the year."""
    values = dict(tag for tag in tags if tag.value)
    year, day_month = values.get("date", ""), values.get("TDAT", "")
    if not re.fullmatch(r"\d{4} \d{4}", f"{year} {day_month}"):
        return tags
    date = Tag("date", f"{year}-{day_month[2:]}-{day_month[:2]}")
    return [date if tag == ("date", year) else tag for tag in tags if tag != ("TDAT", day_month)]


def _is_plain_chapter(frame_id: str, body: bytes, version: int) -> bool:
    """Chapters that have no more than a title are compared as chapters."""
    if frame_id != "CHAP":
        return frame_id == "CTOC"
    after_times = body.index(b"\0") + 17
    return all(inner == "TIT2" for inner, _, _ in _frames(body[after_times:], version))


def read_id3(tag: bytes) -> Part:
    """A whole tag. A frame that is neither text nor a picture becomes an item."""
    if not size_at(tag, 0):
        return Part(NAME, tag, lost_as="tags")
    version, flags = tag[3], tag[5]
    end = HEADER_SIZE + synchsafe(tag[6:HEADER_SIZE])
    data = tag[HEADER_SIZE:end]
    if flags & _UNSYNCHRONISED and version < 4:
        data = _resynchronised(data)
    if flags & _EXTENDED_HEADER:
        data = data[synchsafe(data[:4]) + (4 if version == 3 else 0) :]
    tags, pictures, items = [], [], []
    for frame_id, stored, frame_flags in _frames(data, version):
        try:
            body = _plain_body(stored, version, frame_flags)
            if frame_id in ("APIC", "PIC"):
                pictures.append(_picture(frame_id, body))
            elif body and not _is_plain_chapter(frame_id, body, version):
                tags += _tags(frame_id, body)
        except (ValueError, IndexError, zlib.error):
            items.append(Item(f"ID3 frame {frame_id}" if frame_id else "bytes in the ID3v2 tag", stored))
    if not is_padding(tag[size_at(tag, 0) :]):
        items.append(Item("bytes after the ID3v2 tag", tag[size_at(tag, 0) :]))
    return tag_block(NAME, tag, _with_whole_date(tags), pictures, items)

"""StarOffice 3 to 5: pictures and objects, the paragraphs of a text's body, and the pages of a drawing."""

import re
import struct
from collections.abc import Iterator

from .....errors import needs_password
from .....limits import Limits
from .. import ole
from .model import Traces, ascii_of

#: A text starts with a signature, the size of the rest of the header, a version and flags.
_HEADER = struct.Struct("<7xB2xH")
_SIGNATURE_AND_SIZE = 8
_HAS_PASSWORD = 0x0008
#: A record has a letter for its type, and three bytes for its size, these four included.
_RECORD_HEADER_SIZE = 4
_CONTENTS, _PARAGRAPH, _END = b"N", b"T", b"Z"

#: The header of a page's record, up to its version.
_PAGE = re.compile(rb"DrPg[\x01-\x20]\0")


def _records(data: bytes, position: int) -> Iterator[tuple[bytes, bytes]]:
    while position + _RECORD_HEADER_SIZE <= len(data):
        letter = data[position : position + 1]
        size = int.from_bytes(data[position + 1 : position + _RECORD_HEADER_SIZE], "little")
        if letter == _END or size < _RECORD_HEADER_SIZE:
            return
        yield letter, data[position + _RECORD_HEADER_SIZE : position + size]
        position += size


def _after_flags(body: bytes) -> int:
    """The lower half of a record's first byte counts the bytes of fixed fields that follow it."""
    return 1 + (body[0] & 0xF)


def _paragraphs(contents: bytes) -> Iterator[bytes]:
    for letter, body in _records(contents, _after_flags(contents)):
        if letter == _PARAGRAPH:
            start = _after_flags(body)
            (length,) = struct.unpack_from("<H", body, start)
            yield body[start + 2 : start + 2 + length]


def _pictures(streams: ole.Streams) -> int:
    """An embedded object has to be there at least as its picture. Each has a storage of its own."""
    pictures = {data for path, data in streams.items() if path.startswith("EmbeddedPictures/")}
    return len(pictures) + sum(path.partition("/")[2] == "\x01CompObj" for path in streams)


def read_calc(data: bytes, limits: Limits) -> Traces:
    """Its cells are not read."""
    return Traces(pictures=_pictures(ole.read_streams(data)))


def read_writer(data: bytes, limits: Limits) -> Traces:
    """The ASCII words of the body, without its tables, frames and sections."""
    streams = ole.read_streams(data)
    document = ole.stream(streams, "StarWriterDocument")
    header_size, flags = _HEADER.unpack_from(document)
    if flags & _HAS_PASSWORD:
        raise needs_password()
    records = _records(document, _SIGNATURE_AND_SIZE + header_size)
    texts = (text for letter, body in records if letter == _CONTENTS for text in _paragraphs(body))
    return Traces(passages=list(map(ascii_of, texts)), pictures=_pictures(streams))


def read_pages(data: bytes, limits: Limits) -> Traces:
    """The count of pages. The file has a page of notes for each, and one for the handout."""
    streams = ole.read_streams(data)
    document = ole.stream(streams, "StarDrawDocument3") or ole.stream(streams, "StarDrawDocument")
    return Traces(pages=len(_PAGE.findall(document)) // 2, pictures=_pictures(streams))

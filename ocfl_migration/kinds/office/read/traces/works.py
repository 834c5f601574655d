"""Microsoft Works: the text of a document, and the constants of a sheet or a database."""

import math
import struct
from collections.abc import Iterator

from .....limits import Limits
from .. import ole
from . import quill
from .model import Traces, ascii_of

#: How the first record starts, for DOS and for Windows.
DATABASE = (b"\x20\x54\x02\x00", b"\xff\x54\x02\x00")
SPREADSHEET = (b"\x00\x00\x02\x00\x04\x04", b"\xff\x00\x02\x00\x04\x04")

# The records are those of Lotus 1-2-3. For Windows a cell has two bytes of format in place of one.
_RECORD = struct.Struct("<HH")
_END, _NAME, _INTEGER, _NUMBER, _LABEL = 0x01, 0x0B, 0x0D, 0x0E, 0x0F
#: The upper half of a double. With a flag in its lowest bits it is scaled, and is not read here.
_SHORT_NUMBER = 0x545B
_SHORT_NUMBER_FLAGS = 0x03
#: A field is a named range: its name, and its column.
_FIELD = struct.Struct("<16sH")
_LOTUS_VALUE_OFFSET, _WORKS_VALUE_OFFSET = 5, 6

#: Works for Macintosh states its version, and then the kind of document.
MAC_HEADER = struct.Struct(">I12xH")
_MAC_DATABASES = ((9, 2), (11, 2))
_MAC_NAMES_OFFSET = 114

# Up to version 4, the text of a document follows a header, which states where it ends.
_TEXT_MARK = 0xFE
_TEXT_START = 0x100
_TEXT_END_OFFSET = 0x26


def main_stream(data: bytes) -> bytes:
    """What versions 3 and 4 keep in a container, and earlier ones in the bare file."""
    return ole.stream(ole.read_streams(data), "MN0") if ole.is_ole(data) else data


def _records(main: bytes) -> Iterator[tuple[int, bytes]]:
    position = 0
    while position + _RECORD.size <= len(main):
        record_type, length = _RECORD.unpack_from(main, position)
        position += _RECORD.size + length
        yield record_type, main[position - length : position]
        if record_type == _END:
            return


def is_whole(main: bytes) -> bool:
    """Whether the records of a sheet or a database lead from the first to the last."""
    return (_END, b"") in _records(main)


def early_text(main: bytes) -> bytes | None:
    """The text of a document up to version 4, or None if it is no such document."""
    if len(main) < _TEXT_START or main[1] != _TEXT_MARK:
        return None
    (end,) = struct.unpack_from("<I", main, _TEXT_END_OFFSET)
    return main[_TEXT_START:end] if _TEXT_START <= end <= len(main) else None


def read_text(data: bytes, limits: Limits) -> Traces | None:
    """The words of a word processor's document."""
    if (early := early_text(main_stream(data))) is not None:
        return Traces(passages=[ascii_of(early)])
    text = quill.text_of(ole.stream(ole.read_streams(data), "CONTENTS")) if ole.is_ole(data) else None
    return None if text is None else Traces(passages=[text])


def _numbers(record_type: int, body: bytes, offset: int) -> tuple[float, ...]:
    if record_type == _INTEGER:
        return struct.unpack_from("<h", body, offset)
    if record_type == _NUMBER:
        return struct.unpack_from("<d", body, offset)
    if record_type == _SHORT_NUMBER and not body[offset] & _SHORT_NUMBER_FLAGS:
        return struct.unpack("<d", bytes(4) + body[offset : offset + 4])
    return ()


def _read_mac_database(main: bytes) -> Traces | None:
    """Only the names of its fields. Each has its length before it, and two bytes follow the last."""
    (size,) = struct.unpack_from(">H", main, _MAC_NAMES_OFFSET)
    rest = main[_MAC_NAMES_OFFSET + 2 : _MAC_NAMES_OFFSET + size]
    names = []
    while rest:
        length, rest = rest[0], rest[1:]
        if length > len(rest):
            return None
        names.append(rest[:length].decode("mac_roman"))
        rest = rest[length:]
    return Traces(passages=names, field_names=dict(enumerate(names)))


def read_cells(data: bytes, limits: Limits) -> Traces | None:
    """The labels and numbers of a spreadsheet or a database, and the names of the latter's fields."""
    main = main_stream(data)
    if MAC_HEADER.unpack_from(main) in _MAC_DATABASES:
        return _read_mac_database(main)
    if not main.startswith((*DATABASE, *SPREADSHEET)):
        return None
    is_of_windows = main.startswith(b"\xff")
    offset = _WORKS_VALUE_OFFSET if is_of_windows else _LOTUS_VALUE_OFFSET
    traces = Traces()
    for record_type, body in _records(main):
        traces.numbers += filter(math.isfinite, _numbers(record_type, body, offset))
        if record_type == _LABEL:
            traces.passages.append(ascii_of(body[offset:].partition(b"\0")[0]))
        elif record_type == _NAME and main.startswith(DATABASE) and len(body) >= _FIELD.size:
            padded, column = _FIELD.unpack_from(body)
            name = padded.partition(b"\0")[0]
            traces.passages.append(ascii_of(name))
            traces.field_names[column] = name.decode("cp1252" if is_of_windows else "cp850", "replace")
    return traces

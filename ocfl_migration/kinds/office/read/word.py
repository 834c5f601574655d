"""Word before OOXML, and Windows Write: their text and pictures."""

import re
import struct
from collections.abc import Iterator
from pathlib import Path

import olefile

from ....errors import needs_password
from ..document import Document
from .ole import count_parts, count_pictures, stream_bytes


def _without_fields(text: str) -> str:
    """Word's text without field codes and results, which a converter may work out anew."""
    shown, depth = [], 0
    for piece in re.split("([\x13\x15])", text):
        depth = depth + 1 if piece == "\x13" else max(depth - 1, 0) if piece == "\x15" else depth
        shown.append(" " if depth else piece)
    return "".join(shown).replace("\x1f", "")


def _word_pieces(main: bytes, table: bytes) -> Iterator[str]:
    start, size = struct.unpack_from("<II", main, 0x1A2)
    index = table[start : start + size]
    while index[0] == 1:
        index = index[3 + struct.unpack_from("<H", index, 1)[0] :]
    count = (struct.unpack_from("<I", index, 1)[0] - 4) // 12
    places = struct.unpack_from(f"<{count + 1}I", index, 5)
    for number in range(count):
        (offset,) = struct.unpack_from("<I", index, 5 + 4 * (count + 1) + 8 * number + 2)
        length = places[number + 1] - places[number]
        if offset & 1 << 30:
            offset = (offset & ~(1 << 30)) // 2
            yield main[offset : offset + length].decode("cp1252", "replace")
        else:
            yield main[offset : offset + 2 * length].decode("utf-16-le", "replace")


def _ascii_words(data: bytes) -> str:
    """Text in a code page that the file does not name: only its plain ASCII words can be compared."""
    return " ".join(word for word in _without_fields(data.decode("latin-1")).split() if word.isascii())


def read_word(path: Path) -> Document | None:
    if not olefile.isOleFile(str(path)):
        return _read_early_word(path.read_bytes())
    with olefile.OleFileIO(str(path)) as ole:
        main = stream_bytes(ole, "WordDocument")
        version, flags = struct.unpack_from("<H6xH", main, 2)
        if flags & 0x100:
            raise needs_password()
        if version < 0xC0:
            return _read_early_word(main)
        text = "".join(_word_pieces(main, stream_bytes(ole, "1Table" if flags & 0x200 else "0Table")))
        document = Document("olefile", _without_fields(text), parts=count_parts(ole))
        document.pages = ole.get_metadata().num_pages
        # An embedded object has a picture of itself, which the output keeps elsewhere.
        document.images = max(
            0, count_pictures(main, stream_bytes(ole, "Data")) - document.parts["embedded objects"]
        )
        return document


def _read_early_word(data: bytes) -> Document | None:
    flags, start, length = struct.unpack_from("<H12xI24xI", data, 10)
    if flags & 0x100:
        raise needs_password()
    if flags & 0x1004:  # fast-saved, so in pieces, or in a double-byte code page
        return None
    return Document("built-in reader", _ascii_words(data[start : start + length]))


def read_write(path: Path) -> Document | None:
    data = path.read_bytes()
    body = data[128 : struct.unpack_from("<I", data, 14)[0]]
    return (
        None if b"\0" in body else Document("built-in reader", _ascii_words(body))
    )  # pictures lie in the text

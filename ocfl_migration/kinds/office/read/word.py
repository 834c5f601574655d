"""The older office formats, read without LibreOffice as far as their text, cells and pictures."""

import hashlib
import io
import re
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import olefile

from ....errors import RefusedError
from ..document import Cells, Document

#: The header of a stored picture in Office's drawing layer: instance, then type.
_PICTURE = re.compile(
    rb"(?s)(?:[\x40\x50]\x3d\x1a|[\x60\x70]\x21\x1b|[\x20\x30]\x54\x1c|[\xa0\xb0]\x46\x1d|[\x20\x30]\x6e\x1d"
    rb"|[\x00\x10]\x6e\x1e|[\x80\x90]\x7a\x1f|[\x40\x50]\x6e\x29)\xf0(.{4})(.{16})"
)


def _pictures(*streams: bytes) -> int:
    found = ((match, len(data)) for data in streams for match in _PICTURE.finditer(data))
    return len({match[2] for match, size in found if int.from_bytes(match[1], "little") < size})


def _stream(ole: Any, name: str) -> bytes:
    return bytes(ole.openstream(name).read()) if ole.exists(name) else b""


def _locked() -> RefusedError:
    return RefusedError("it needs a password to open. Add a copy without the password.")


def _parts(ole: Any) -> dict[str, int]:
    paths = ole.listdir()
    objects = {path[1] for path in paths if path[0] == "ObjectPool" and len(path) > 2}
    objects |= {path[0] for path in paths if path[0].startswith("MBD")}
    return {"embedded objects": len(objects), "macros": int(any("VBA" in path for path in paths))}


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
        main = _stream(ole, "WordDocument")
        version, flags = struct.unpack_from("<H6xH", main, 2)
        if flags & 0x100:
            raise _locked()
        if version < 0xC0:
            return _read_early_word(main)
        text = "".join(_word_pieces(main, _stream(ole, "1Table" if flags & 0x200 else "0Table")))
        document = Document("olefile", _without_fields(text), parts=_parts(ole))
        document.pages = ole.get_metadata().num_pages
        # An embedded object has a picture of itself, which the output keeps elsewhere.
        document.images = max(0, _pictures(main, _stream(ole, "Data")) - document.parts["embedded objects"])
        return document


def _read_early_word(data: bytes) -> Document | None:
    flags, start, length = struct.unpack_from("<H12xI24xI", data, 10)
    if flags & 0x100:
        raise _locked()
    if flags & 0x1004:  # fast-saved, so in pieces, or in a double-byte code page
        return None
    return Document("built-in reader", _ascii_words(data[start : start + length]))


def read_write(path: Path) -> Document | None:
    data = path.read_bytes()
    body = data[128 : struct.unpack_from("<I", data, 14)[0]]
    return (
        None if b"\0" in body else Document("built-in reader", _ascii_words(body))
    )  # pictures lie in the text


def read_rtf(path: Path) -> Document:
    from striprtf import striprtf

    rtf_to_text: Any = striprtf.rtf_to_text

    data = path.read_bytes()
    page = re.search(rb"\\ansicpg(125\d|874)", data[:1000])
    source = re.sub(r"\\\*\\fldinst", r"\\*\\skipped", data.decode("latin-1"))
    text = rtf_to_text(source, f"cp{page[1].decode()}" if page else "cp1252", "ignore")
    once = re.sub(rb"\\nonshppict\s*\{\\pict", b"", data)  # a second copy for old readers
    pictures = {
        hashlib.sha256(body).digest() for body in re.findall(rb"\\pict\b.*?([0-9a-f\s]{100,})", once, re.S)
    }
    objects = len(re.findall(rb"\\objemb\b", data))
    images = max(0, len(pictures) - objects)
    return Document("striprtf", text, images=images, parts={"embedded objects": objects})


def _records(data: bytes, start: int, end: int) -> Iterator[tuple[int, int, int, int]]:
    """Type, instance, data offset and size of PowerPoint records, depth first."""
    while start + 8 <= end:
        options, kind, size = struct.unpack_from("<HHI", data, start)
        yield kind, options >> 4, start + 8, size
        start += 8 if options & 0xF == 0xF else 8 + size


def read_powerpoint(path: Path) -> Document | None:
    if not olefile.isOleFile(str(path)):
        return None
    with olefile.OleFileIO(str(path)) as ole:
        data, user, pictures = (
            _stream(ole, name) for name in ("PowerPoint Document", "Current User", "Pictures")
        )
    if user[12:16] == b"\xdf\xc4\xd1\xf3":
        raise _locked()
    if not data or user[12:16] != b"\x5f\xc0\x91\xe3":
        return None
    # Saves are appended: the newest place of each object counts.
    places: dict[int, int] = {}
    (edit,) = struct.unpack_from("<I", user, 16)
    while edit:
        previous, directory = struct.unpack_from("<II", data, edit + 16)
        (size,) = struct.unpack_from("<I", data, directory + 4)
        words = iter(struct.unpack_from(f"<{size // 4}I", data, directory + 8))
        for word in words:
            for number in range(word >> 20):
                places.setdefault((word & 0xFFFFF) + number, next(words))
        edit = previous if previous < edit else 0
    texts, slides, objects, listing = [], 0, 0, -1
    for place in places.values():
        top, size = struct.unpack_from("<HI", data, place + 2)
        for kind, instance, start, length in (
            _records(data, place, place + 8 + size) if top in (1000, 1006) else ()
        ):
            listing = instance if kind == 4080 else listing
            slides += kind == 1011 and listing == 0
            objects += kind == 4044
            if kind in (4000, 4008):
                texts.append(data[start : start + length].decode("utf-16-le" if kind == 4000 else "latin-1"))
    images = max(0, _pictures(pictures) - objects)
    return Document(
        "olefile", " ".join(texts), slides=slides, images=images, parts={"embedded objects": objects}
    )


def read_excel(path: Path) -> Document:
    import xlrd

    try:
        book = xlrd.open_workbook(str(path), logfile=io.StringIO())
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise _locked() from None
        raise
    sheets = {}
    for sheet in book.sheets():
        cells: Cells = {}
        for y, row in enumerate(sheet.get_rows()):
            for x, cell in enumerate(row):
                if cell.ctype == xlrd.XL_CELL_TEXT:
                    cells[y, x] = cell.value
                elif cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE, xlrd.XL_CELL_BOOLEAN):
                    late = cell.ctype == xlrd.XL_CELL_DATE and book.datemode and cell.value >= 1
                    cells[y, x] = float(cell.value) + (1462 if late else 0)  # Mac workbooks count from 1904
        sheets[sheet.name] = cells
    document = Document("xlrd", sheets=sheets)
    if olefile.isOleFile(str(path)):
        with olefile.OleFileIO(str(path)) as ole:
            document.parts = _parts(ole)
            document.images = max(0, _pictures(_stream(ole, "Workbook")) - document.parts["embedded objects"])
    return document


def read_lotus(path: Path) -> Document | None:
    """WKS and WK1. The later versions have no reader outside LibreOffice."""
    data = path.read_bytes()
    if data[:4] != b"\0\0\2\0" or data[5] != 4:
        return None
    cells: Cells = {}
    position = formulas = 0
    while position + 4 <= len(data):
        kind, size = struct.unpack_from("<HH", data, position)
        body, position = data[position + 4 : position + 4 + size], position + 4 + size
        if kind == 1:
            break
        if kind in (13, 14, 15, 16):
            x, y = struct.unpack_from("<HH", body, 1)
            formulas += kind == 16
            if kind != 15:
                (value,) = struct.unpack_from("<h" if kind == 13 else "<d", body, 5)
                if abs(value) < float("inf"):  # the others stand for errors and text
                    cells[y, x] = float(value)
            elif body[5:6] != b"\\" and (label := body[6:].partition(b"\0")[0]).isascii():
                cells[y, x] = label.decode()
    return Document("built-in reader", sheets={"": cells}, formulas=formulas)

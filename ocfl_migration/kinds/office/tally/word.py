"""Word before OOXML, and Windows Write: their text and pictures. The names are those of [MS-DOC]."""

import re
import struct
from collections.abc import Iterator
from pathlib import Path

import olefile

from ....errors import needs_password
from .document import Document
from .ole import count_parts, count_pictures, stream_bytes

# Offsets in the FIB, the File Information Block at the start of a Word document.
_N_FIB_OFFSET = 2
_FLAGS_OFFSET = 10
_FC_CLX_OFFSET = 0x1A2  # lcbClx follows
#: The lowest nFib of Word 97 and later.
_N_FIB_OF_WORD_97 = 0xC0

# The FIB's flags.
_F_COMPLEX = 0x0004  # fast-saved, so that the text is in pieces
_F_ENCRYPTED = 0x0100
_F_WHICH_TBL_STM = 0x0200
_F_EXT_CHAR = 0x1000  # before Word 97, the text is in a double-byte code page

# A Clx is any number of Prcs and then a Pcdt. Each starts with a type of one byte and the size of its data.
_PRC_TYPE = 1
_PRC_HEADER_SIZE = 3
_PCDT_HEADER_SIZE = 5
# The Pcdt's data is the piece table: character positions (CPs), and a descriptor (Pcd) between each two.
_CP_SIZE = 4
_PCD_SIZE = 8
_PCD_FC_OFFSET = 2
_F_COMPRESSED = 1 << 30  # in a Pcd's fc: a byte for each character, at half the stated offset

_FIELD_BEGIN = "\x13"
_FIELD_END = "\x15"
_OPTIONAL_HYPHEN = "\x1f"

# Write's text runs from the end of its header to fcMac.
_WRITE_HEADER_SIZE = 128
_WRITE_FC_MAC_OFFSET = 14


def _without_fields(text: str) -> str:
    """Word's text without field codes and results, which a converter may work out anew."""
    shown = []
    depth = 0
    for piece in re.split(f"([{_FIELD_BEGIN}{_FIELD_END}])", text):
        if piece == _FIELD_BEGIN:
            depth += 1
        elif piece == _FIELD_END and depth:
            depth -= 1
        shown.append(" " if depth else piece)
    return "".join(shown).replace(_OPTIONAL_HYPHEN, "")


def _find_pcdt(main_stream: bytes, table_stream: bytes) -> bytes:
    clx_offset, clx_size = struct.unpack_from("<II", main_stream, _FC_CLX_OFFSET)
    rest = table_stream[clx_offset : clx_offset + clx_size]
    while rest[0] == _PRC_TYPE:
        (prc_size,) = struct.unpack_from("<H", rest, 1)
        rest = rest[_PRC_HEADER_SIZE + prc_size :]
    return rest


def _piece_text(main_stream: bytes, fc: int, characters: int) -> str:
    if fc & _F_COMPRESSED:
        offset = (fc & ~_F_COMPRESSED) // 2
        return main_stream[offset : offset + characters].decode("cp1252", "replace")
    return main_stream[fc : fc + 2 * characters].decode("utf-16-le", "replace")


def _pieces(main_stream: bytes, table_stream: bytes) -> Iterator[str]:
    """The text of each piece, in reading order."""
    pcdt = _find_pcdt(main_stream, table_stream)
    (table_size,) = struct.unpack_from("<I", pcdt, 1)
    piece_count = (table_size - _CP_SIZE) // (_CP_SIZE + _PCD_SIZE)
    positions = struct.unpack_from(f"<{piece_count + 1}I", pcdt, _PCDT_HEADER_SIZE)
    first_pcd = _PCDT_HEADER_SIZE + _CP_SIZE * len(positions)
    for index in range(piece_count):
        (fc,) = struct.unpack_from("<I", pcdt, first_pcd + _PCD_SIZE * index + _PCD_FC_OFFSET)
        yield _piece_text(main_stream, fc, characters=positions[index + 1] - positions[index])


def _ascii_words(data: bytes) -> str:
    """Text in a code page that the file does not name: only its plain ASCII words can be compared."""
    words = _without_fields(data.decode("latin-1")).split()
    return " ".join(word for word in words if word.isascii())


def _read_early_word(data: bytes) -> Document | None:
    """Before Word 97. The text is one run of ccpText bytes from fcMin, unless the flags say otherwise."""
    flags, fc_min, ccp_text = struct.unpack_from("<H12xI24xI", data, _FLAGS_OFFSET)
    if flags & _F_ENCRYPTED:
        raise needs_password()
    if flags & (_F_COMPLEX | _F_EXT_CHAR):
        return None
    return Document(reader="built-in reader", text=_ascii_words(data[fc_min : fc_min + ccp_text]))


def read_word(path: Path) -> Document | None:
    """The document, or None for one from before Word 97 whose text is not one plain run."""
    if not olefile.isOleFile(str(path)):
        return _read_early_word(path.read_bytes())
    with olefile.OleFileIO(str(path)) as ole:
        main_stream = stream_bytes(ole, "WordDocument")
        n_fib, flags = struct.unpack_from("<H6xH", main_stream, _N_FIB_OFFSET)
        if flags & _F_ENCRYPTED:
            raise needs_password()
        if n_fib < _N_FIB_OF_WORD_97:
            return _read_early_word(main_stream)

        table_stream = stream_bytes(ole, "1Table" if flags & _F_WHICH_TBL_STM else "0Table")
        text = "".join(_pieces(main_stream, table_stream))
        parts = count_parts(ole)
        pages = ole.get_metadata().num_pages
        data_stream = stream_bytes(ole, "Data")
    return Document(
        reader="olefile",
        text=_without_fields(text),
        pages=pages,
        images=count_pictures(main_stream, data_stream, embedded_objects=parts["embedded objects"]),
        parts=parts,
    )


def read_write(path: Path) -> Document | None:
    """A document of Windows Write or Word for DOS, or None if it has pictures, which lie in the text."""
    data = path.read_bytes()
    (text_end,) = struct.unpack_from("<I", data, _WRITE_FC_MAC_OFFSET)
    text = data[_WRITE_HEADER_SIZE:text_end]
    if b"\0" in text:
        return None
    return Document(reader="built-in reader", text=_ascii_words(text))

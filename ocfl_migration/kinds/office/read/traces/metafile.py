"""Metafiles of Windows and WordPerfect: the text in their records."""

import struct
from collections.abc import Iterator

from .....errors import unreadable
from .....limits import Limits
from ..code_pages import utf16
from ..drawing import bare_picture
from .model import Traces, ascii_of

# The names are those of [MS-WMF] and [MS-EMF].
_WMF_HEADERS = (b"\x01\x00\x09\x00", b"\x02\x00\x09\x00")
_WMF_HEADER_SIZE = 18
_WMF_RECORD = struct.Struct("<IH")  # its size in words, and its function
_META_EOF, _META_TEXTOUT, _META_EXTTEXTOUT, _META_CREATEFONTINDIRECT = 0, 0x0521, 0x0A32, 0x02FB
_CHARSET_OFFSET = 13
#: In these a byte is a symbol, or may be half of a character.
_OTHER_CHARSETS = (2, 128, 129, 130, 134, 136)
_HAS_RECTANGLE = 0x0006  # ETO_OPAQUE or ETO_CLIPPED
_ETO_GLYPH_INDEX = 0x0010

_EMF_RECORD = struct.Struct("<II")  # its type, and its size
_EMR_EOF, _EMR_EXTTEXTOUTW = 14, 84
_EMR_TEXT = struct.Struct("<44xIII")  # the count of characters, their offset, and the options

_WPG_HEADER = struct.Struct("<4xI2xB")  # where the records start, and the major version
_WPG_TEXT, _WPG_END = 0x0C, 0x10
_WPG_TEXT_OFFSET = 6
_WPG_BITMAPS = (0x0B, 0x14)
_WPG_2_END, _WPG_2_BITMAP, _WPG_2_TEXT = 0x02, 0x0E, 0x0F


def _cut_short(position: int) -> Exception:
    return unreadable(f"the metafile's records break off at byte {position:,}.")


def wmf_records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """The function and the parameters of each record, if it is a WMF."""
    position = len(data) - len(bare_picture(data))
    if not data.startswith(_WMF_HEADERS, position):
        return
    position += _WMF_HEADER_SIZE
    while position < len(data):  # some writers leave out the last record
        words, function = _WMF_RECORD.unpack(data[position : position + _WMF_RECORD.size].ljust(6, b"\0"))
        end = position + 2 * words
        if function == _META_EOF:
            return
        if not position + _WMF_RECORD.size <= end <= len(data):
            raise _cut_short(position)
        yield function, data[position + _WMF_RECORD.size : end]
        position = end


def read_wmf(data: bytes, limits: Limits) -> Traces:
    """Its words, unless it has a font whose bytes are not ASCII."""
    texts = []
    has_other_charsets = False
    for function, parameters in wmf_records(data):
        if function == _META_CREATEFONTINDIRECT:
            has_other_charsets |= parameters[_CHARSET_OFFSET] in _OTHER_CHARSETS
        elif function == _META_TEXTOUT:
            texts.append(parameters[2:][: int.from_bytes(parameters[:2], "little")])
        elif function == _META_EXTTEXTOUT:
            length, options = struct.unpack_from("<4xHH", parameters)
            texts.append(parameters[16 if options & _HAS_RECTANGLE else 8 :][:length])
    passages = list(map(ascii_of, texts))
    if has_other_charsets:
        return Traces(has_text=any(map(str.strip, passages)))
    return Traces(passages=list(dict.fromkeys(passages)))  # a text may be drawn twice, as its own shadow


def read_emf(data: bytes, limits: Limits) -> Traces:
    """The words that it has in Unicode."""
    passages = []
    position = record_type = 0
    while record_type != _EMR_EOF:
        record_type, size = _EMF_RECORD.unpack(data[position : position + _EMF_RECORD.size].ljust(8, b"\0"))
        if not _EMF_RECORD.size <= size <= len(data) - position:
            raise _cut_short(position)
        if record_type == _EMR_EXTTEXTOUTW:
            length, offset, options = _EMR_TEXT.unpack_from(data, position)
            if not options & _ETO_GLYPH_INDEX:
                passages.append(utf16(data[position + offset : position + min(offset + 2 * length, size)]))
        position += size
    return Traces(passages=list(dict.fromkeys(passages)))


def _wpg_length(data: bytes, position: int) -> tuple[int, int]:
    """A length of one, three or five bytes, and the position after it."""
    if data[position] != 0xFF:
        return data[position], position + 1
    (high,) = struct.unpack_from("<H", data, position + 1)
    if not high & 0x8000:
        return high, position + 3
    (low,) = struct.unpack_from("<H", data, position + 3)
    return (high & 0x7FFF) << 16 | low, position + 5


def _read_wpg_2(data: bytes, position: int) -> Traces:
    """A record has a class, a type, a count of further records that belong to it, and a length."""
    types = set()
    while (record_type := data[position + 1]) != _WPG_2_END:
        _, position = _wpg_length(data, position + 2)
        length, position = _wpg_length(data, position)
        types.add(record_type)
        position += length
    bitmaps = int(_WPG_2_BITMAP in types)
    return Traces(has_text=_WPG_2_TEXT in types, pictures=bitmaps, bitmaps=bitmaps)


def read_wpg(data: bytes, limits: Limits) -> Traces:
    """Whether it has text and a bitmap; and of version 1 the lines of text."""
    position, version = _WPG_HEADER.unpack_from(data)
    if version != 1:
        return _read_wpg_2(data, position)
    traces = Traces()
    while (record_type := data[position]) != _WPG_END:
        length, position = _wpg_length(data, position + 1)
        if record_type == _WPG_TEXT:
            traces.passages.append(ascii_of(data[position + _WPG_TEXT_OFFSET : position + length]))
        elif record_type in _WPG_BITMAPS:
            traces.pictures = traces.bitmaps = 1
        position += length
    return traces

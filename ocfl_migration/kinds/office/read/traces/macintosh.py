"""Word for Macintosh up to version 5, and Keynote '09."""

import struct
from collections.abc import Iterator

from lxml import etree

from .....limits import Limits
from ..package import parse_xml, read_members
from .model import Traces, ascii_of

#: The first two bytes of a document. Word 5 has those of Word 4.
_WORD_1, _WORD_4 = b"\xfe\x32", b"\xfe\x37"
_WORD_1_TEXT_START, _WORD_3_TEXT_START = 0x80, 0x100
_EARLY_TEXT_END_OFFSET = 14
#: Its flags, fcMin and ccpText.
_WORD_4_FIB = struct.Struct(">10xB9xI12xI")
_IS_FAST_SAVED = 0x20  # the text is then in pieces, among deleted ones

_KEY = "{http://developer.apple.com/namespaces/keynote2}"
_SF = "{http://developer.apple.com/namespaces/sf}"
_SFA = "{http://developer.apple.com/namespaces/sfa}"
_PLACEHOLDERS = (_KEY + "title-placeholder", _KEY + "body-placeholder")


def read_word(data: bytes, limits: Limits) -> Traces | None:
    """The ASCII words of the body, unless the document was fast-saved."""
    flags, start, length = _WORD_4_FIB.unpack_from(data)
    if flags & _IS_FAST_SAVED:
        return None
    if data.startswith(_WORD_4):
        return Traces(passages=[ascii_of(data[start : start + length])])
    (end,) = struct.unpack_from(">I", data, _EARLY_TEXT_END_OFFSET)
    start = _WORD_1_TEXT_START if data.startswith(_WORD_1) else _WORD_3_TEXT_START
    return Traces(passages=[ascii_of(data[start:end])])


def _passages(slide: etree._Element) -> Iterator[str]:
    """A slide has a title and a body even if its page does not use them, with their master's text."""
    used = {element.get(_SFA + "IDREF") for element in slide.iterfind(f"{_KEY}page//*")}
    for part in slide:
        if part.tag not in _PLACEHOLDERS or part.get(_SFA + "ID") in used:
            yield from (" ".join(paragraph.itertext()) for paragraph in part.iter(_SF + "p"))
            yield from (cell.get(_SFA + "s", "") for cell in part.iter(_SF + "ct"))


def read_keynote(data: bytes, limits: Limits) -> Traces:
    """The slides, with the words of their shapes, tables and notes."""
    root = parse_xml(read_members(data, limits)["index.apxl"])
    slides = root.findall(f"{_KEY}slide-list/{_KEY}slide")
    notes = root.iterfind(f"{_KEY}slide-list/{_KEY}slide/{_KEY}notes")
    return Traces(
        passages=[text for slide in slides for text in _passages(slide)],
        has_speaker_notes=any("".join(each.itertext()).strip() for each in notes),
        pages=len(slides),
    )

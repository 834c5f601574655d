"""The header and the pages of a .sas7bdat file."""

import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..binary import Cursor

MAGIC = bytes(12) + bytes.fromhex("c2ea8160b31411cfbd92080009c7318c181f1011")

_WIDE = 0x33
_DATA, _MIXED, _HAS_DELETED, _INDEX = 0x100, 0x200, 0x80, 0x8000
_TRUNCATED = 1
#: SAS's number for each encoding. 0 stands for that of whichever session wrote the file.
ENCODINGS = {
    20: "utf-8",
    28: "ascii",
    **{29 + offset: f"iso8859-{1 + offset}" for offset in range(10)},
    39: "iso8859-11",
    40: "iso8859-15",
    **dict(enumerate(("cp437", "cp850", "cp852", "cp857", "cp858", "cp862", "cp864", "cp865"), 41)),
    **dict(enumerate(("cp866", "cp869", "cp874", "cp921", "cp922", "cp1129", "cp720", "cp737"), 49)),
    **dict(enumerate(("cp775", "cp860", "cp863"), 57)),
    **{60 + offset: f"cp{1250 + offset}" for offset in range(9)},
    **dict(enumerate(("mac-roman", "mac-arabic", "mac-hebrew", "mac-greek", "mac-thai"), 69)),
    75: "mac-turkish",
    76: "mac-ukraine",
    118: "cp950",
    119: "euc-tw",
    123: "big5",
    125: "gb18030",
    126: "cp936",
    134: "euc-jp",
    136: "cp949",
    137: "cp942",
    138: "cp932",
    140: "euc-kr",
    141: "cp949",
    142: "cp949",
    163: "mac-iceland",
    167: "iso2022-jp",
    168: "iso2022-kr",
    205: "gb18030",
    227: "iso8859-14",
    242: "iso8859-13",
    245: "mac-croatian",
    246: "mac-cyrillic",
    247: "mac-romanian",
    248: "shift-jisx0213",
}


class Subheader(NamedTuple):
    """A piece of a page, which describes the table or is a row of a compressed one."""

    data: bytes
    compression: int
    can_be_row: bool


class Layout:
    """What the header says."""

    def __init__(self, cursor: Cursor) -> None:
        head = cursor.at(0, 288)
        if not head.startswith(MAGIC):
            raise ValueError("it does not start as a SAS data set does")
        self.order = "<" if head[37] == 1 else ">"
        #: The size of an offset or a count, and its code for `struct`.
        self.word, self.word_code = (8, "Q") if head[32] == _WIDE else (4, "I")
        shift = 4 * (head[35] == _WIDE)
        self.is_windows = head[39:40] == b"2"
        self.encoding = ENCODINGS.get(head[70], f"number {head[70]}" if head[70] not in (0, 204) else "")
        self.name = head[92:124]
        self.times: tuple[float, ...] = self.unpack("dd", head, 164 + shift)
        self.start, self.page_size, self.page_count = self.unpack("IIW", head, 196 + shift)
        self.release = head[212 + shift + self.word :][:8].decode("latin-1")
        if self.start < len(head) or self.page_size < 64:
            raise ValueError("its header or its pages are too small")

    def unpack(self, layout: str, data: bytes, offset: int) -> tuple[Any, ...]:
        """As `struct` does, with W for a word."""
        return struct.unpack_from(self.order + layout.replace("W", self.word_code), data, offset)

    def pages(self, cursor: Cursor) -> Iterator["Page"]:
        """In their order. Those that are an index of the compressed rows are passed over."""
        for number in range(self.page_count):
            page = Page(self, cursor.at(self.start + number * self.page_size, self.page_size))
            if not page.kind & _INDEX:
                yield page


class Page:
    """Subheaders, or rows, or both."""

    def __init__(self, layout: Layout, data: bytes) -> None:
        self._layout = layout
        self._data = data
        self.kind, self._blocks, self._pointers = layout.unpack("HHH", data, 4 * layout.word)
        if self.kind & 0xF00 == _DATA:
            self._pointers = 0

    def _pointer(self, number: int) -> int:
        return 4 * self._layout.word + 8 + 3 * self._layout.word * number

    def subheaders(self) -> Iterator[Subheader]:
        """Without those that were begun here and written again on the next page."""
        for number in range(self._pointers):
            offset, length, compression, kind = self._layout.unpack("WWBB", self._data, self._pointer(number))
            if length and compression != _TRUNCATED:
                if offset + length > len(self._data):
                    raise ValueError("a subheader runs past the end of its page")
                yield Subheader(self._data[offset : offset + length], compression, kind == 1)

    def rows(self, length: int, aligned: bool) -> Iterator[tuple[bytes, bool]]:
        """Each row that is no subheader, and whether it is marked as deleted."""
        if self.kind & 0xF00 not in (_DATA, _MIXED):
            return
        start = self._pointer(self._pointers)
        if start % 8 and (aligned or self._data[start : start + 4] in (bytes(4), b"    ")):
            start += 4
        count = self._blocks - self._pointers
        end = start + count * length
        if end > len(self._data):
            raise ValueError("the rows run past the end of their page")
        marks = end + self._layout.unpack("W", self._data, 3 * self._layout.word)[0]
        for number in range(count):
            deleted = self.kind & _HAS_DELETED and self._data[marks + number // 8] & (0x80 >> number % 8)
            yield self._data[start + number * length : start + (number + 1) * length], bool(deleted)

"""What the formulas of a workbook refer to by number: sheets, other workbooks, and names."""

import re
import struct
from dataclasses import dataclass, field
from typing import NamedTuple

from ..formulas import Sheets
from ..hyperlinks import target
from .biff import Record, Type, characters, string

#: In place of the length of a supporting book's path.
_THIS_BOOK = 0x0401
_ADD_INS = 0x3A01
_CONVERSATION = re.compile("([^\x01-\x08]+)\x03([^\x01-\x08]+)")
_NAME_OFFSET = 14
_F_HIDDEN_FUNCTION_OR_BUILTIN = 0x1 | 0x2 | 0x8 | 0x20


class DefinedName(NamedTuple):
    """A named range or formula."""

    name: str
    #: Whether an author has named it. Excel names print areas, filters and new functions for itself.
    is_authored: bool
    tokens: bytes
    constants: bytes


@dataclass
class _Book:
    address: str
    sheets: list[str]
    names: list[str] = field(default_factory=list)
    #: The program and the topic, if it is a link by Dynamic Data Exchange.
    conversation: tuple[str, ...] = ()


def _address(path: str) -> str:
    """A VirtualPath has control characters for a drive, a server, the root, and steps down and up."""
    path = path.removeprefix("\x01")
    if path.startswith("\x05"):  # a URL, after its length
        return target(path[2:].replace("\x03", "/"))
    path = re.sub("\x01(.)", r"\1:/", path.replace("\x01@", "//"))
    return target(path.translate({2: "/", 3: "/", 4: "../", 6: None, 7: None, 8: None}))


class LinkTable:
    """Read from the records of the workbook's globals."""

    def __init__(self, records: list[Record], sheet_names: list[str]) -> None:
        self.names: list[DefinedName] = []
        self._books: list[_Book] = []
        self._runs: list[tuple[int, int, int]] = []  # a book, with its first and last sheet
        for record in records:
            if record.type == Type.SUPPORTING_BOOK:
                self._books.append(self._book(record, sheet_names))
            elif record.type == Type.EXTERNAL_NAME and self._books:
                self._books[-1].names.append(string(record.data, 6, 1)[0])
            elif record.type == Type.EXTERNAL_SHEETS:
                self._runs += struct.iter_unpack("<Hhh", record.whole[2 : 2 + 6 * record.number(0)])
            elif record.type == Type.NAME:
                self.names.append(self._defined_name(record))

    @staticmethod
    def _book(record: Record, own_sheets: list[str]) -> _Book:
        if record.number(2) in (_THIS_BOOK, _ADD_INS):
            return _Book("", own_sheets if record.number(2) == _THIS_BOOK else [])
        data = record.whole
        path, position = string(data, 2)
        book = _Book(_address(path), [])
        if not record.number(0) and (found := _CONVERSATION.fullmatch(path)):
            book.conversation = found.groups()
        for _ in range(record.number(0)):
            sheet, position = string(data, position)
            book.sheets.append(sheet)
        return book

    @staticmethod
    def _defined_name(record: Record) -> DefinedName:
        data = record.whole
        name, start = characters(data, _NAME_OFFSET, data[3])
        end = start + record.number(4)
        return DefinedName(
            name, not record.number(0) & _F_HIDDEN_FUNCTION_OR_BUILTIN, data[start:end], data[end:]
        )

    def sheets(self, index: int) -> Sheets | None:
        """Where a reference leads. None if its sheet has been deleted."""
        book_index, first, last = self._runs[index]
        book = self._books[book_index]
        return Sheets(book.sheets[first], book.sheets[last], book.address) if min(first, last) >= 0 else None

    def dde_link(self, index: int, number: int) -> tuple[str, ...]:
        """The program, the topic and the item, if an external name is a link by Dynamic Data Exchange."""
        book = self._books[self._runs[index][0]]
        return (*book.conversation, book.names[number - 1]) if book.conversation else ()

    def external_name(self, index: int, number: int) -> str:
        """The name of a function of an add-in, or of a range in any workbook."""
        book = self._books[self._runs[index][0]]
        if book.names:
            return f"[{book.address}]{book.names[number - 1]}" if book.address else book.names[number - 1]
        return self.names[number - 1].name

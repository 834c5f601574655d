"""Word's text in reading order, with the properties of its characters."""

import struct
from bisect import bisect_right
from collections.abc import Iterator
from enum import IntEnum
from functools import cache
from typing import NamedTuple

from .....errors import unreadable
from ...story import Emphasis
from ..code_pages import utf16
from .fib import Entry, Fib, Table, plc_entries


class Sprm(IntEnum):
    """Single property modifiers."""

    DELETED = 0x0800
    INSERTED = 0x0801
    IS_FORM_DATA = 0x0806
    IS_OBJECT = 0x080A
    STRUCK = 0x0837
    HIDDEN = 0x083C
    IS_SPECIAL = 0x0855
    SCRIPT = 0x2A48
    DOUBLY_STRUCK = 0x2A53
    TITLE_PAGE = 0x300A
    CHARACTER_STYLE = 0x4A30
    DATA_OFFSET = 0x6A03
    SYMBOL = 0x6A09


#: The operand of each modifier.
Properties = dict[int, bytes]

#: By the top three bits of a modifier. The one that is missing has its size in its first byte.
_OPERAND_SIZES = {0: 1, 1: 1, 2: 2, 3: 4, 4: 2, 5: 2, 7: 3}
_TOGGLES = {
    Sprm.DELETED: Emphasis.DELETED,
    Sprm.INSERTED: Emphasis.INSERTED,
    Sprm.STRUCK: Emphasis.STRUCK,
    Sprm.DOUBLY_STRUCK: Emphasis.STRUCK,
    Sprm.HIDDEN: Emphasis.HIDDEN,
}
_AS_THE_STYLE = 0x80
_UNLIKE_THE_STYLE = 0x81
_SCRIPTS = {1: Emphasis.RAISED, 2: Emphasis.LOWERED}
_PAGE_SIZE = 512
_PRC_TYPE = 1
_PCD_SIZE = 8
_F_COMPRESSED = 1 << 30  # in a piece's offset: a byte for each character, at half the stated offset
#: A piece's Prm0 names one modifier by a number of its own.
_SHORT_MODIFIERS = {
    0x41: Sprm.DELETED,
    0x42: Sprm.INSERTED,
    0x57: Sprm.STRUCK,
    0x5C: Sprm.HIDDEN,
    0x68: Sprm.SCRIPT,
}
_NO_STYLE = 0xFFF
_PARAGRAPH_STYLE = 1
_CHARACTER_STYLE = 2
_WINDOWS_1252 = {code: bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(0x80, 0xA0)}


def properties_in(modifiers: bytes) -> Properties:
    """What a list of modifiers (a grpprl) sets."""
    found = {}
    position = 2
    while position < len(modifiers):
        sprm = int.from_bytes(modifiers[position - 2 : position], "little")
        size = _OPERAND_SIZES.get(sprm >> 13, modifiers[position] + 1)
        found[sprm] = modifiers[position : position + size]
        position += size + 2
    return found


def _emphasised(inherited: Emphasis, properties: Properties) -> Emphasis:
    switched_on = switched_off = Emphasis.NONE
    for sprm, emphasis in _TOGGLES.items():
        operand = properties.get(sprm, [_AS_THE_STYLE])[0]
        if operand == 1 or (operand == _UNLIKE_THE_STYLE and emphasis not in inherited):
            switched_on |= emphasis
        elif operand != _AS_THE_STYLE:
            switched_off |= emphasis
    if Sprm.SCRIPT in properties:
        switched_off |= Emphasis.RAISED | Emphasis.LOWERED
        switched_on |= _SCRIPTS.get(properties[Sprm.SCRIPT][0], Emphasis.NONE)
    return inherited & ~switched_off | switched_on


def _style_emphases(sheet: bytes) -> dict[int, Emphasis]:
    """That of each style, with what it inherits."""
    header_size, count, base_size = struct.unpack_from("<3H", sheet)
    position = 2 + header_size
    styles: dict[int, tuple[int, Properties]] = {}
    kinds: dict[int, int] = {}
    for number in range(count):
        size = int.from_bytes(sheet[position : position + 2], "little")
        style = sheet[position + 2 : position + 2 + size]
        position += 2 + size
        if len(style) < base_size + 2:
            continue
        (kind_and_base,) = struct.unpack_from("<H", style, 2)
        rest = style[base_size + 4 + 2 * struct.unpack_from("<H", style, base_size)[0] :]  # after its name
        if kind_and_base & 0xF == _PARAGRAPH_STYLE:  # the paragraph's modifiers come first, padded
            rest = rest[2 + (int.from_bytes(rest[:2], "little") + 1) // 2 * 2 :]
        if kind_and_base & 0xF in (_PARAGRAPH_STYLE, _CHARACTER_STYLE):
            kinds[number] = kind_and_base & 0xF
            styles[number] = kind_and_base >> 4, properties_in(rest[2:][: int.from_bytes(rest[:2], "little")])

    emphases: dict[int, Emphasis] = {}

    def resolved(number: int) -> Emphasis:
        if number not in emphases:
            emphases[number] = Emphasis.NONE  # ends a circle of bases
            base, properties = styles.get(number, (_NO_STYLE, {}))
            is_inherited = kinds.get(base) == kinds.get(number)  # a base of another kind is passed over
            emphases[number] = _emphasised(resolved(base) if is_inherited else Emphasis.NONE, properties)
        return emphases[number]

    return {number: resolved(number) for number in styles}


class _Formatting:
    """Modifiers by ranges of offsets in the main stream, from its formatted disk pages (FKPs)."""

    def __init__(self, fib: Fib, table: Table) -> None:
        self.entries: list[Entry] = []
        data_size = 1 if table == Table.CHARACTER_PAGES else 13
        for entry in fib.plc(table, 4):
            offset = _PAGE_SIZE * (int.from_bytes(entry.data, "little") & 0x3FFFFF)
            page = fib.main[offset : offset + _PAGE_SIZE]
            for start, end, data in plc_entries(page[: 4 + page[-1] * (4 + data_size)], data_size):
                stored = page[2 * data[0] :] if data[0] else b"\0"
                if table == Table.CHARACTER_PAGES:
                    self.entries.append(Entry(start, end, stored[1 : 1 + stored[0]]))
                else:  # only the number of the paragraph's style, which follows a size of one byte or two
                    self.entries.append(Entry(start, end, stored[1:3] if stored[0] else stored[2:4]))
        self.entries.sort()
        self._ends = [entry.end for entry in self.entries]

    def at(self, offset: int, limit: int) -> tuple[bytes, int]:
        """The data for an offset, and up to which offset it holds."""
        index = bisect_right(self._ends, offset)
        if index == len(self.entries):
            return b"", limit
        entry = self.entries[index]
        return (
            (entry.data, min(entry.end, limit)) if entry.start <= offset else (b"", min(entry.start, limit))
        )


class Piece(NamedTuple):
    """Characters that lie together in the main stream."""

    positions: range
    offsets: range
    width: int
    properties: Properties


class Characters(NamedTuple):
    """Characters that have the same properties."""

    position: int
    text: str
    emphasis: Emphasis
    properties: Properties


def _pieces(clx: bytes) -> Iterator[Piece]:
    modifier_lists = []
    position = 0
    while clx[position] == _PRC_TYPE:
        end = position + 3 + struct.unpack_from("<H", clx, position + 1)[0]
        modifier_lists.append(properties_in(clx[position + 3 : end]))
        position = end
    (size,) = struct.unpack_from("<I", clx, position + 1)
    for start, end, descriptor in plc_entries(clx[position + 5 :][:size], _PCD_SIZE):
        stated, prm = struct.unpack_from("<IH", descriptor, 2)
        offset, width = ((stated & ~_F_COMPRESSED) // 2, 1) if stated & _F_COMPRESSED else (stated, 2)
        properties: Properties = {}
        if prm & 1:
            properties = modifier_lists[prm >> 1]
        elif sprm := _SHORT_MODIFIERS.get(prm >> 1 & 0x7F):
            properties = {sprm: bytes([prm >> 8])}
        yield Piece(range(start, end), range(offset, offset + width * (end - start)), width, properties)


class Text:
    """All the characters of a document, by their positions."""

    def __init__(self, fib: Fib) -> None:
        self._main = fib.main
        self.pieces = list(_pieces(fib.table(Table.PIECES)))
        if any(piece.offsets.stop > len(fib.main) for piece in self.pieces):
            raise unreadable(f"its text is cut short, at byte {len(fib.main):,} of its main stream.")
        self._piece_ends = [piece.positions.stop for piece in self.pieces]
        self._characters = _Formatting(fib, Table.CHARACTER_PAGES)
        self._paragraphs = _Formatting(fib, Table.PARAGRAPH_PAGES)
        self._styles = _style_emphases(fib.table(Table.STYLES))
        self._properties_in = cache(properties_in)

    @property
    def formatted_offsets(self) -> list[range]:
        """Where the main stream has characters, whether a piece still uses them or not."""
        return [range(entry.start, entry.end) for entry in self._characters.entries]

    def _style(self, number: bytes) -> Emphasis:
        return self._styles.get(int.from_bytes(number, "little"), Emphasis.NONE) if number else Emphasis.NONE

    def _within(self, piece: Piece, start: int, end: int) -> Iterator[Characters]:
        offset = piece.offsets.start + piece.width * (start - piece.positions.start)
        last = offset + piece.width * (end - start)
        while offset < last:
            modifiers, stop = self._characters.at(offset, last)
            paragraph_style, stop = self._paragraphs.at(offset, stop)
            stop += (stop - offset) % piece.width
            properties = self._properties_in(modifiers) | piece.properties
            inherited = self._style(paragraph_style) | self._style(properties.get(Sprm.CHARACTER_STYLE, b""))
            data = self._main[offset:stop]
            text = utf16(data) if piece.width == 2 else data.decode("latin-1").translate(_WINDOWS_1252)
            position = piece.positions.start + (offset - piece.offsets.start) // piece.width
            yield Characters(position, text, _emphasised(inherited, properties), properties)
            offset = stop

    def stray_nulls(self) -> Iterator[int]:
        """The offset of each NUL that is not marked as special. One that is stands for the page's number."""
        for piece in self.pieces:
            low_bytes = self._main[piece.offsets.start : piece.offsets.stop : piece.width]
            found = self._within(piece, piece.positions.start, piece.positions.stop) if 0 in low_bytes else ()
            for characters in found:
                if "\0" not in characters.text or any(characters.properties.get(Sprm.IS_SPECIAL, b"")):
                    continue
                offset = piece.offsets[piece.width * (characters.position - piece.positions.start)]
                for character in characters.text:
                    if character == "\0":
                        yield offset
                    offset += piece.width * (2 if character > "\uffff" else 1)

    def between(self, start: int, end: int) -> Iterator[Characters]:
        """The characters from one position up to another."""
        for index in range(bisect_right(self._piece_ends, start), len(self.pieces)):
            piece = self.pieces[index]
            if piece.positions.start >= end:
                return
            yield from self._within(piece, max(start, piece.positions.start), min(end, piece.positions.stop))

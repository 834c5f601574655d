"""Memo files, which hold the long texts and the pictures of a table: .dbt and .fpt."""

import struct

from ..binary import Cursor

_DBASE_3_BLOCK = 512
_DBASE_4_MARK = b"\xff\xff\x08\x00"
_FOXPRO_TEXT = 1


class MemoError(Exception):
    """A memo cannot be read. Any offset in the message is one in the memo file."""


class MemoFile:
    """Memos by the number of their first block."""

    def __init__(self, cursor: Cursor, foxpro: bool, version: int) -> None:
        self._cursor = cursor
        self._foxpro = foxpro
        self._counted = bool(version & 0x08)  # dBase IV and later give a memo's length
        head = cursor.file.read(22)
        self._block = _DBASE_3_BLOCK
        if foxpro:
            self._block = int.from_bytes(head[6:8], "big")
        elif self._counted:
            self._block = int.from_bytes(head[20:22], "little") or _DBASE_3_BLOCK

    def read(self, block: int) -> tuple[bytes, bool]:
        """A memo, and whether it can be text."""
        start, end = block * self._block, f"the memo file ends at byte {self._cursor.size:,}"
        if not 0 < start < self._cursor.size:
            raise MemoError(f"there is no block {block:,}, and {end}")
        try:
            return self._read_at(start)
        except ValueError:
            raise MemoError(f"the memo at byte {start:,} is not complete where {end}") from None

    def _read_at(self, start: int) -> tuple[bytes, bool]:
        if self._foxpro:
            kind, length = struct.unpack(">II", self._cursor.at(start, 8))
            return self._cursor.take(length), kind == _FOXPRO_TEXT
        if self._counted and self._cursor.at(start, 4) == _DBASE_4_MARK:
            return self._cursor.take(self._cursor.number("I") - 8), True
        return self._up_to_end_mark(start), True

    def _up_to_end_mark(self, start: int) -> bytes:
        self._cursor.file.seek(start)
        pieces = []
        while data := self._cursor.file.read(_DBASE_3_BLOCK):
            piece, mark, _ = data.partition(b"\x1a")
            pieces.append(piece)
            if mark:
                return b"".join(pieces)
        raise ValueError("the memo has no end mark")

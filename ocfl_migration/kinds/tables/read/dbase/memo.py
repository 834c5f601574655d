"""Memo files, which hold the long texts and the pictures of a table: .dbt and .fpt."""

import struct

from ..binary import Cursor

_DBASE_3_BLOCK = 512
_DBASE_4_MARK = b"\xff\xff\x08\x00"
_FOXPRO_TEXT = 1


class MemoFile:
    """Memos by the number of their first block."""

    def __init__(self, cursor: Cursor, foxpro: bool, version: int) -> None:
        self._cursor = cursor
        self._foxpro = foxpro
        self._counted = bool(version & 0x08)  # dBase IV and later give a memo's length
        self._block = _DBASE_3_BLOCK
        if foxpro:
            self._block = int.from_bytes(cursor.at(6, 2), "big")
        elif self._counted:
            self._block = int.from_bytes(cursor.at(20, 2), "little") or _DBASE_3_BLOCK

    def read(self, block: int) -> tuple[bytes, bool]:
        """A memo, and whether it can be text."""
        start = block * self._block
        if not 0 < start < self._cursor.size:
            raise ValueError(f"its memo file has no block {block:,}")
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
        raise ValueError(f"the memo at byte {start:,} of its memo file has no end")

"""The records of a dBase or FoxPro table."""

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from .....errors import unreadable
from ...model import Cell, Database, Row, Type
from ..binary import Cursor, opened
from . import cells
from .header import Field, Header
from .memo import MemoError, MemoFile

END = b"\x1a"
_DELETED = b"*"
_NULL_FLAGS = "0"
_NULLABLE = 0x02


class Slot(NamedTuple):
    """A field's place in a record, and its bits among Visual FoxPro's null flags. A memo has no `decode`."""

    field: Field
    place: slice
    type: Type
    decode: cells.Decode | None
    short_bit: int
    null_bit: int


class Records:
    """Reads the rows."""

    def __init__(self, path: Path, header: Header, database: Database) -> None:
        self._path = path
        self._header = header
        self._code_page = database.code_page
        self._memo_path = database.memo_file
        self._notes = database.notes
        self._flags = slice(0)
        self.slots: list[Slot] = []
        offset, bit = 1, 1
        for field in header.fields:
            place = slice(offset, offset + field.length)
            offset += field.length
            if field.type == _NULL_FLAGS:
                self._flags = place
                continue
            short_bit = null_bit = 0
            if field.type in "VQ":
                short_bit, bit = bit, bit << 1
            if field.flags & _NULLABLE:
                null_bit, bit = bit, bit << 1
            self.slots.append(Slot(field, place, *self._decoder(field), short_bit, null_bit))

    def _decoder(self, field: Field) -> tuple[Type, cells.Decode | None]:
        if cells.is_memo(field, self._header):
            return Type.BINARY if cells.is_binary(field) else Type.TEXT, None
        return cells.decoder(field, self._header, self._code_page)

    def look_through(self, cursor: Cursor) -> bool:
        """Whether a row is deleted. Settles the columns' types. Leaves the cursor after the last record."""
        header, has_deleted = self._header, False
        typed = {place for place, slot in enumerate(self.slots) if slot.field.type in cells.IN_CHARACTERS}
        cursor.at(header.start, 0)
        for cursor.row in range(1, header.count + 1):
            record = cursor.take(header.record_length)
            if record.startswith(END):
                raise ValueError(f"the data end here, but the header counts {header.count:,} rows")
            if record[:1] not in b"* \0":
                raise ValueError("the row is marked neither as present nor as deleted")
            has_deleted |= record.startswith(_DELETED)
            typed -= {place for place in typed if self._becomes_text(place, record, cursor.row)}
        return has_deleted

    def _becomes_text(self, place: int, record: bytes, row: int) -> bool:
        """A column with a cell such as Inf or 19990230 is kept as text, so that no cell is altered."""
        slot = self.slots[place]
        assert slot.decode
        try:
            slot.decode(record[slot.place])
        except ValueError as error:
            if slot.null_bit & int.from_bytes(record[self._flags], "little"):
                return False
            self.slots[place] = slot._replace(type=Type.TEXT, decode=cells.as_written)
            self._notes.add(f"the column {self._name(slot)} is kept as text, because in row {row:,} {error}")
            return True
        return False

    def _name(self, slot: Slot) -> str:
        return slot.field.name.decode(self._code_page.name, "replace")

    def live(self) -> Iterator[Row]:
        return self._rows(deleted=False)

    def deleted(self) -> Iterator[Row]:
        return self._rows(deleted=True)

    def _rows(self, deleted: bool) -> Iterator[Row]:
        with ExitStack() as stack:
            memos = None
            if self._memo_path:
                memo_cursor = Cursor(stack.enter_context(self._memo_path.open("rb")))
                memos = MemoFile(memo_cursor, self._memo_path.suffix.lower() != ".dbt", self._header.version)
            cursor = stack.enter_context(opened(self._path, start=self._header.start))
            for cursor.row in range(1, self._header.count + 1):
                record = cursor.take(self._header.record_length)
                if record.startswith(_DELETED) == deleted:
                    yield self._row(record, cursor.row, memos)

    def _row(self, record: bytes, number: int, memos: MemoFile | None) -> Row:
        flags = int.from_bytes(record[self._flags], "little")
        row = []
        for slot in self.slots:
            try:
                row.append(self._cell(slot, record[slot.place], flags, memos))
            except MemoError as error:
                place = f"{self._name(slot)} in row {number:,}"
                raise unreadable(
                    f"its memo file is damaged, or is another table's: for {place}, {error}."
                ) from None
            except (ValueError, OverflowError) as error:
                raise ValueError(f"in the column {self._name(slot)}, {error}") from None
        return row

    def _cell(self, slot: Slot, data: bytes, flags: int, memos: MemoFile | None) -> Cell:
        if flags & slot.null_bit:
            return None
        if flags & slot.short_bit:
            data = data[: data[-1]]
        if slot.decode:
            return slot.decode(data)
        assert memos
        if not (block := cells.block_number(data)):
            # Where null has a flag of its own, a memo without a block is an empty one.
            return (b"" if slot.type is Type.BINARY else "") if slot.null_bit else None
        memo, is_text = memos.read(block)
        if not is_text or slot.type is not Type.TEXT:
            return memo
        # Text in a wrong code page has no zeros between its characters.
        if b"\0" in memo.rstrip(b"\0 ") and not self._code_page.can_decode(memo):
            self._notes.add(f"memos of the column {self._name(slot)} that are no text are kept as bytes")
            return memo
        return self._code_page.decode(memo)

"""A dBase or FoxPro table. Records that are marked as deleted form a second table."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from .....codes import ReasonCode
from .....errors import RefusedError, needs_password
from ...code_page import CodePage
from ...model import ONLY_TABLE, Cell, Column, Database, Row, Table, Type, stated
from ..binary import Cursor, as_base64, opened
from . import cells, code_pages
from .header import VISUAL_FOXPRO, Field, Header, read_header
from .memo import MemoFile

_NULL_FLAGS = "0"
_NULLABLE = 0x02
_DELETED, _END = b"*", b"\x1a"
_PADDING = b"\0 \x1a"
_LONGEST_REMNANT = 65_536
_FOXPRO = (*VISUAL_FOXPRO, 0xF5)


class _Slot(NamedTuple):
    """A field's place in a record, and its bits among Visual FoxPro's null flags. A memo has no `decode`."""

    field: Field
    place: slice
    type: Type
    decode: cells.Decode | None
    short_bit: int
    null_bit: int


def read(path: Path, encoding: str, companions: Mapping[str, Path]) -> Database:
    """`companions` are the files beside it, by their extension."""
    with opened(path) as cursor:
        header = read_header(cursor)
        if header.encrypted:
            raise needs_password()
        named = code_pages.of_cpg(companions["cpg"]) if "cpg" in companions else ""
        code_page = CodePage(named or code_pages.of_driver(header.driver, header.driver_name), encoding)
        memo_path = _memo_path(path, header, companions)
        records = _Records(path, header, code_page, memo_path)
        table = Table(ONLY_TABLE, [_column(slot, code_page) for slot in records.slots], records.live)
        table.properties = _properties(header, code_page)
        database = Database([table], code_page, memo_file=memo_path)
        for ending, companion in companions.items():
            if ending != "cpg" and companion != memo_path:
                database.doubts.add(f"the table does not use the .{ending} file beside it")
        if _has_deleted(cursor, header):
            database.tables.append(table.deleted_rows(records.deleted))
        table.properties |= stated(afterEndMark=as_base64(_remnant(cursor)))
        cursor.account_for_rest(database, _PADDING)
    return database


def _memo_path(path: Path, header: Header, companions: Mapping[str, Path]) -> Path | None:
    if not any(cells.is_memo(field, header) for field in header.fields):
        return None
    endings = ["fpt", "dbt"] if header.version in _FOXPRO else ["dbt", "fpt"]
    if path.suffix.lower() == ".dbc":
        endings = ["dct"]
    for ending in endings:
        if ending in companions:
            return companions[ending]
    raise RefusedError(
        f"it has memo fields, but no memo file. Add the .{endings[0]} file of the same name beside it.",
        code=ReasonCode.PART_MISSING,
    )


def _column(slot: _Slot, code_page: CodePage) -> Column:
    field = slot.field
    size = f"{field.length},{field.decimals}" if field.decimals else str(field.length)
    column = Column(code_page.decode(field.name), slot.type, f"{field.type}({size})")
    column.properties = stated(flags=field.flags or None)
    return column


def _properties(header: Header, code_page: CodePage) -> dict[str, object]:
    properties = stated(lastUpdate="{:02}-{:02}-{:02}".format(*header.updated))
    if header.version in VISUAL_FOXPRO and b"\0" not in header.rest:
        return properties | stated(container=code_page.decode(header.rest))
    return properties | stated(restOfHeader=as_base64(header.rest))


def _has_deleted(cursor: Cursor, header: Header) -> bool:
    """Leaves the cursor after the last record."""
    found = False
    cursor.at(header.start, 0)
    for cursor.row in range(1, header.count + 1):
        mark = cursor.take(header.record_length)[:1]
        if mark == _END:
            raise ValueError(f"the data end here, but the header counts {header.count:,} rows")
        if mark not in b"* \0":
            raise ValueError("the row is marked neither as present nor as deleted")
        found |= mark == _DELETED
    return found


def _remnant(cursor: Cursor) -> bytes:
    """dBase leaves what was there before behind its end mark. Without that mark it would be further rows."""
    start = cursor.file.tell()
    data = cursor.file.read(_LONGEST_REMNANT)
    if data.startswith(_END):
        return data[1:] if data.strip(_PADDING) else b""
    cursor.file.seek(start)
    return b""


class _Records:
    """Reads the rows."""

    def __init__(self, path: Path, header: Header, code_page: CodePage, memo_path: Path | None) -> None:
        self._path = path
        self._header = header
        self._code_page = code_page
        self._memo_path = memo_path
        self._flags = slice(0)
        self.slots: list[_Slot] = []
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
            self.slots.append(_Slot(field, place, *self._decoder(field), short_bit, null_bit))

    def _decoder(self, field: Field) -> tuple[Type, cells.Decode | None]:
        if cells.is_memo(field, self._header):
            return Type.BINARY if cells.is_binary(field) else Type.TEXT, None
        return cells.decoder(field, self._header, self._code_page)

    def live(self) -> Iterator[Row]:
        return self._rows(deleted=False)

    def deleted(self) -> Iterator[Row]:
        return self._rows(deleted=True)

    def _rows(self, deleted: bool) -> Iterator[Row]:
        with ExitStack() as stack:
            memo_cursor = stack.enter_context(opened(self._memo_path)) if self._memo_path else None
            cursor = stack.enter_context(opened(self._path, start=self._header.start))
            memos = None
            if self._memo_path and memo_cursor:
                memos = MemoFile(memo_cursor, self._memo_path.suffix.lower() != ".dbt", self._header.version)
            for cursor.row in range(1, self._header.count + 1):
                record = cursor.take(self._header.record_length)
                if record.startswith(_DELETED) == deleted:
                    flags = int.from_bytes(record[self._flags], "little")
                    yield [self._cell(slot, record[slot.place], flags, memos) for slot in self.slots]

    def _cell(self, slot: _Slot, data: bytes, flags: int, memos: MemoFile | None) -> Cell:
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
        return self._code_page.decode(memo) if is_text and slot.type is Type.TEXT else memo

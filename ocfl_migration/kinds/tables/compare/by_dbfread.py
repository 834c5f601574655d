"""dBase and FoxPro tables as dbfread reads them."""

import struct
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import dbfread
from dbfread.memo import DB4MemoFile

from ....verify.comparison import Comparison
from ..code_page import codec_of
from ..model import Cell, Database, Missing, Table, Type
from .cells import same_double
from .opinion import CannotRead, Opinion

_NULLABLE = 0x02
#: What programs write in place of a number or a date.
_PLACEHOLDER = b"*./- \0"
_DBASE_2_AND_7 = (0x02, 0x04, 0x8C)


class _Table(dbfread.DBF):  # type: ignore[misc]
    """dbfread looks for the memo file by the table's name, which it does not have in scratch space."""

    def __init__(self, path: str, database: Database) -> None:
        self._memo_file = database.memo_file
        code_page = database.code_page
        # Left to itself it reads the language driver, which a .cpg file or the rule may have to replace.
        super().__init__(path, code_page.name, ignorecase=False, parserclass=_Parser, recfactory=None)

    def _get_memofilename(self) -> str | None:
        return str(self._memo_file) if self._memo_file else None

    def _open_memofile(self) -> Any:
        if self._memo_file and self._memo_file.suffix.lower() != ".dbt":
            return dbfread.memo.VFPMemoFile(self.memofilename)
        if self._memo_file and self.header.dbversion & 0x08:
            return _CountedMemoFile(self.memofilename)
        return dbfread.memo.DB3MemoFile(self.memofilename) if self._memo_file else super()._open_memofile()


class _CountedMemoFile(DB4MemoFile):  # type: ignore[misc]
    """dbfread takes every block for 512 bytes, and forgets that a memo's length includes its head."""

    def __getitem__(self, index: int) -> bytes | None:
        if index <= 0:
            return None
        self._seek(20)
        self._seek(index * (struct.unpack("<H", self._read(2))[0] or 512))
        return bytes(self._read(dbfread.memo.DB4MemoHeader.read(self.file).length - 8))


class _Parser(dbfread.FieldParser):  # type: ignore[misc]
    """Keeps the digits of a decimal, which dbfread would make a double. Text is decoded later."""

    def decode_text(self, text: bytes) -> bytes:
        return bytes(text)

    def parseN(self, field: Any, data: bytes) -> Decimal | None:
        digits = data.strip(b" \0")
        if not digits.strip(_PLACEHOLDER):
            return None
        return Decimal(digits.decode().replace(",", "."))

    def parseL(self, field: Any, data: bytes) -> Any:
        return super().parseL(field, data.replace(b"\0", b" "))

    def parseD(self, field: Any, data: bytes) -> Any:
        return super().parseD(field, data.replace(b"\0", b" ")) if data.strip(_PLACEHOLDER) else None

    def parseX(self, field: Any, data: bytes) -> bytes | None:
        """No type of dBase: a number, a date or a logical value that is kept as text."""
        return data.strip(b" \0") or None

    def parseV(self, field: Any, data: bytes) -> bytes:
        return data

    def parseW(self, field: Any, data: bytes) -> Any:
        return self.parseG(field, data)

    parseF = parseN
    parseQ = parseV


def check(comparison: Comparison, database: Database) -> None:
    """The names of the columns, the code page, and every cell, also of the deleted rows."""
    opinion = Opinion(comparison, "dbfread")
    path = comparison.sources[0].path
    encoding = database.code_page.name

    def agree(cell: Cell, value: Any) -> bool:
        if isinstance(cell, str):
            return cell == (value or b"").decode(encoding, "ignore") and (value is not None or not cell)
        if isinstance(cell, bytes):  # it takes the padding off a field of characters, even a binary one
            return cell == value or cell.rstrip(b"\0 ") == (value or b"")
        if isinstance(cell, float):
            return isinstance(value, float) and same_double(cell, value)
        return value is None if isinstance(cell, Missing) else bool(cell == value)

    try:
        theirs = _open(str(path), database)
        fields, columns = [field for field in theirs.fields if field.type != "0"], database.tables[0].columns
        if [field.name for field in fields] != [column.name for column in columns]:
            opinion.disagrees("the names of the columns", "columns")
            return
        for field, column in zip(fields, columns, strict=True):
            if field.type in "NFDL" and column.type is Type.TEXT:
                field.type = "X"
        has_cpg = any(file.path.suffix.lower() == ".cpg" for file in comparison.sources)
        if not has_cpg and database.code_page.is_stated and _stated_by_driver(theirs) not in ("", encoding):
            opinion.disagrees(f"the code page: {_stated_by_driver(theirs)} or {encoding}", "code page")
        for table in database.tables:
            opinion.compare_rows(table, _rows(theirs, table), agree)
    except CannotRead as error:
        opinion.cannot_read(f"the table ({error})")


def _open(path: str, database: Database) -> Any:
    try:
        theirs = _Table(path, database)
        if 1 + sum(field.length for field in theirs.fields) != theirs.header.recordlen:
            raise ValueError("it finds other lengths of the fields than the records have")
        if len(theirs.records) + len(theirs.deleted) < theirs.header.numrecords:
            raise ValueError("it passes over rows that start with a zero")
        return theirs
    except (ValueError, struct.error) as error:
        with open(path, "rb") as file:
            is_other_layout = file.read(1)[0] in _DBASE_2_AND_7
        raise CannotRead("it knows neither dBase II nor dBase 7" if is_other_layout else error) from None


def _stated_by_driver(theirs: Any) -> str:
    try:
        return codec_of(dbfread.codepages.guess_encoding(theirs.header.language_driver))
    except LookupError:
        return ""


def _rows(theirs: Any, table: Table) -> Iterator[list[Any]]:
    try:
        for items in theirs.deleted if table.deleted else theirs.records:
            yield _with_null_flags(theirs, [value for _, value in items])
    except (ValueError, ArithmeticError, OSError, struct.error) as error:
        raise CannotRead(error) from None


def _with_null_flags(theirs: Any, values: list[Any]) -> list[Any]:
    """dbfread gives Visual FoxPro's hidden field as it is. Its bits say what is null, or shorter."""
    pairs = list(zip(theirs.fields, values, strict=True))
    flags = b"".join(value for field, value in pairs if field.type == "0")
    bits = (byte >> place & 1 for byte in flags for place in range(8))
    row = []
    for field, value in pairs:
        if field.type in "VQ" and next(bits, 0):
            value = value[: value[-1]]
        if field.reserved1 & _NULLABLE and next(bits, 0):
            value = None
        if field.type != "0":
            row.append(value)
    return row

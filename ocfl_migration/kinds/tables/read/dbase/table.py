"""A dBase or FoxPro table. Records that are marked as deleted form a second table."""

from collections.abc import Mapping
from pathlib import Path

from .....codes import ReasonCode
from .....errors import RefusedError, needs_password
from ...code_page import CodePage, RuleEncoding, codec_of
from ...model import ONLY_TABLE, Column, Database, Table, stated
from ..binary import Cursor, as_base64, opened
from . import cells, code_pages
from .header import VISUAL_FOXPRO, Header, read_header
from .records import END, Records, Slot

_PADDING = b"\0 \x1a"
_LONGEST_REMNANT = 65_536
_FOXPRO = (*VISUAL_FOXPRO, 0xF5)


def read(path: Path, encoding: RuleEncoding, companions: Mapping[str, Path]) -> Database:
    """`companions` are the files beside it, by their extension."""
    with opened(path) as cursor:
        header = read_header(cursor)
        if header.encrypted:
            raise needs_password()
        memo_path = _memo_path(path, header, companions)
        code_page = CodePage(_stated_encoding(header, companions, encoding), encoding)
        database = Database([], code_page, memo_file=memo_path)
        records = Records(path, header, database)
        has_deleted = records.look_through(cursor)
        table = Table(ONLY_TABLE, [_column(slot, code_page) for slot in records.slots], records.live)
        table.properties = _properties(header, code_page)
        database.tables.append(table)
        for ending, companion in companions.items():
            if ending != "cpg" and companion != memo_path:
                database.doubts.add(f"the table does not use the .{ending} file beside it")
        if has_deleted:
            database.tables.append(table.deleted_rows(records.deleted))
        table.properties |= stated(afterEndMark=as_base64(_remnant(cursor)))
        cursor.account_for_rest(database, _PADDING)
    return database


def _stated_encoding(header: Header, companions: Mapping[str, Path], given: RuleEncoding) -> str:
    named = code_pages.of_cpg(companions["cpg"]) if "cpg" in companions else ""
    if named and given.name and not codec_of(named):  # such as "System"
        return ""
    return named or code_pages.of_driver(header.driver, header.driver_name)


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


def _column(slot: Slot, code_page: CodePage) -> Column:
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


def _remnant(cursor: Cursor) -> bytes:
    """dBase leaves what was there before behind its end mark. Without that mark it would be further rows."""
    start = cursor.file.tell()
    data = cursor.file.read(_LONGEST_REMNANT)
    if data.startswith(END):
        return data[1:] if data.strip(_PADDING) else b""
    cursor.file.seek(start)
    return b""

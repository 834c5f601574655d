"""Access tables as mdbtools exports them.

It finds a row that has outgrown its page in another place than we do. Access gives the order of rows no
meaning, so the two readers' rows are compared as sets, by the sums of their digests.
"""

import csv
import hashlib
import io
import re
import secrets
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path

from ....errors import ConversionError, UnavailableError
from ....text import brief, counted
from ....tools.processes import piped
from ....verify.comparison import Comparison
from ..code_page import CodePage
from ..model import Cell, Column, Database, Table, Type
from ..tools import MDB_EXPORT
from .opinion import Opinion
from .outputs import long_csv_fields

_MOMENT = "%Y-%m-%dT%H:%M:%S"
#: It shows only the dates between these.
_FIRST_DAY, _LAST_DAY = datetime(1899, 12, 30), datetime(4637, 1, 1)
#: Its texts are C strings, and it takes UTF-16 for UCS-2.
_UNREAD_CHARACTERS = re.compile("[\0\U00010000-\U0010ffff]")
_UNREAD_TYPES = ("Calculated", "Date/Time Extended", "Large Number", "Big Binary")

#: A row in a form that both readers' cells can take. None is null.
_Texts = list[str | None]


@dataclass
class _Sums:
    rows: int
    by_column: list[int]
    by_row: int


def check(comparison: Comparison, database: Database) -> None:
    """The names of the columns, and every cell."""
    opinion = Opinion(comparison, "mdbtools")
    for table in database.tables:
        try:
            _check_table(
                opinion, table, _exported(comparison.sources[0].path, table.name, database.code_page)
            )
        except UnavailableError:
            raise
        except (ConversionError, ValueError, ArithmeticError, csv.Error) as error:
            opinion.cannot_read(f"{table.name} ({error})")


def _check_table(opinion: Opinion, table: Table, exported: Iterator[_Texts]) -> None:
    columns = table.columns
    unread = {place for place, column in enumerate(columns) if column.stored_as.startswith(_UNREAD_TYPES)}
    for row in table.rows():
        unread.update(place for place, cell in enumerate(row) if _is_beyond_it(cell))
    places = [place for place in range(len(columns)) if place not in unread]
    if unread:
        opinion.cannot_read(
            f"all of {brief(columns[place].name for place in sorted(unread))} in {table.name}"
        )
    if next(exported, None) != [column.name for column in columns]:
        opinion.disagrees(f"the columns of {table.name}", "columns")
        return
    theirs = _sums([_their_text(columns[place], row[place]) for place in places] for row in exported)
    ours = _sums([_our_text(columns[place], row[place]) for place in places] for row in table.rows())
    if ours.rows != theirs.rows:
        opinion.disagrees(f"{table.name}: {counted(theirs.rows, 'row')} or {ours.rows:,}", "rows")
    elif ours.by_row != theirs.by_row:
        sums = zip(places, ours.by_column, theirs.by_column, strict=True)
        names = [columns[place].name for place, one, other in sums if one != other]
        opinion.disagrees(f"{brief(names) or 'the rows'} in {table.name}")


def _is_beyond_it(cell: Cell) -> bool:
    if isinstance(cell, datetime):
        return not _FIRST_DAY <= cell < _LAST_DAY
    return isinstance(cell, str) and bool(_UNREAD_CHARACTERS.search(cell))


def _exported(path: Path, name: str, code_page: CodePage) -> Iterator[_Texts]:
    """The first row is the names of the columns."""
    null = secrets.token_hex(8)
    options = ["--bin=hex", f"--null={null}", f"--date-format={_MOMENT}", f"--datetime-format={_MOMENT}"]
    variables = ["LC_ALL=C.UTF-8", *([f"MDB_JET3_CHARSET={code_page.name}"] if code_page.is_given else [])]
    arguments = ["env", *variables, MDB_EXPORT.path(), *options, "--", str(path.absolute()), name]
    with piped(arguments) as stream, long_csv_fields():
        text = io.TextIOWrapper(stream, "utf-8", newline="")
        width = 0
        for row in csv.reader(text):
            width = width or len(row)
            if len(row) != width:
                raise ValueError("its export is no table")
            yield [None if cell == null else cell for cell in row]


def _our_text(column: Column, cell: Cell) -> str | None:
    """It prints 16 digits of a double and 8 of a single, a time to the second, and empty text as null."""
    if isinstance(cell, float):
        return repr(float(f"{cell:.{8 if column.stored_as == 'Single' else 16}g}"))
    if isinstance(cell, datetime):
        return (cell + timedelta(milliseconds=500)).isoformat(timespec="seconds")
    if isinstance(cell, Decimal):
        return str(cell.as_integer_ratio())
    if isinstance(cell, bytes):
        return cell.hex() or None
    if isinstance(cell, int):
        return str(int(cell))
    return str(cell) if cell else None


def _their_text(column: Column, text: str | None) -> str | None:
    if not text:
        return None
    if column.type is Type.FLOAT:
        return repr(float(text))
    if column.type is Type.DECIMAL:
        return str(Decimal(text).as_integer_ratio())
    return text.lower() if column.type is Type.BINARY else text


def _sums(rows: Iterable[_Texts]) -> _Sums:
    sums = _Sums(0, [], 0)
    for row in rows:
        sums.rows += 1
        sums.by_row += int.from_bytes(hashlib.blake2b(ascii(row).encode(), digest_size=16).digest())
        # These only serve to name the column, so a quick hash will do.
        before = sums.by_column or [0] * len(row)
        sums.by_column = [total + hash(text) for total, text in zip(before, row, strict=True)]
    return sums

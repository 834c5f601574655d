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
from ..model import Cell, Column, Database, Row, Table, Type
from ..tools import MDB_EXPORT
from .opinion import Opinion
from .outputs import long_csv_fields

_MOMENT = "%Y-%m-%dT%H:%M:%S"
#: It shows only the dates between these.
_FIRST_DAY, _LAST_DAY = datetime(1899, 12, 30), datetime(4637, 1, 1)
#: Its texts are C strings, and it takes UTF-16 for UCS-2.
_UNREAD_CHARACTERS = re.compile("[\0\U00010000-\U0010ffff]")
#: It cuts a value of this type short at its first zero.
_SHORT_BINARY = "Binary"
_SECOND = timedelta(seconds=1)
_UNREAD_TYPES = ("Calculated", "Date/Time Extended", "Large Number", "Big Binary")

#: A row in a form that both readers' cells can take. None is null.
_Texts = list[str | None]


@dataclass
class _Sums:
    rows: int
    by_column: list[int]
    by_row: int


def check(comparison: Comparison, database: Database) -> None:
    """The names of the columns and every cell, also in the lists of objects, so that none is overlooked."""
    opinion = Opinion(comparison, "mdbtools")
    for table in (*database.tables, *database.catalogues):
        try:
            view = _View(table)
            unread = [table.columns[place] for place in sorted(view.unread)]
            if table in database.catalogues:  # these are owners' numbers and the like
                unread = [column for column in unread if column.stored_as != _SHORT_BINARY]
            if unread:
                opinion.cannot_read(f"all of {brief(column.name for column in unread)} in {table.name}")
            exported = _exported(comparison.sources[0].path, table, database.code_page)
            _check_table(opinion, table, view, exported)
        except UnavailableError:
            raise
        except (ConversionError, ValueError, ArithmeticError, csv.Error) as error:
            opinion.cannot_read(f"{table.name} ({error})")


class _View:
    """As much of a table's cells as mdbtools shows, in one form for both readers."""

    def __init__(self, table: Table) -> None:
        self._columns = columns = table.columns
        self.unread = {
            place for place, each in enumerate(columns) if each.stored_as.startswith(_UNREAD_TYPES)
        }
        #: Each second that a time is halfway to. A double's last bit decides which way that is rounded.
        self._ties: set[datetime] = set()
        for row in table.rows():
            for place, cell in enumerate(row):
                if _is_beyond_it(columns[place], cell):
                    self.unread.add(place)
                elif isinstance(cell, datetime) and abs(cell.microsecond - 500_000) < 10:
                    self._ties.add(cell.replace(microsecond=0) + _SECOND)
        self.places = [place for place in range(len(columns)) if place not in self.unread]

    def ours(self, row: Row) -> _Texts:
        return [self._our_text(self._columns[place], row[place]) for place in self.places]

    def theirs(self, row: _Texts) -> _Texts:
        return [self._their_text(self._columns[place], row[place]) for place in self.places]

    def _second(self, moment: datetime) -> str:
        second = (moment + _SECOND / 2).replace(microsecond=0)
        while second in self._ties:
            second -= _SECOND
        return second.isoformat()

    def _our_text(self, column: Column, cell: Cell) -> str | None:
        """It prints 16 digits of a double and 8 of a single, a time to the second, and empty text as null."""
        if isinstance(cell, float):
            return repr(float(f"{cell:.{8 if column.stored_as == 'Single' else 16}g}"))
        if isinstance(cell, datetime):
            return self._second(cell)
        if isinstance(cell, Decimal):
            return str(cell.as_integer_ratio())
        if isinstance(cell, bytes):
            return cell.hex() or None
        if isinstance(cell, int):
            return str(int(cell))
        return str(cell) if cell else None

    def _their_text(self, column: Column, text: str | None) -> str | None:
        if not text:
            return None
        if column.type is Type.FLOAT:
            return repr(float(text))
        if column.type is Type.DATETIME:
            # It rounds the time of day by itself, and so makes 24:00:00 of a day's last half second.
            day, _, time = text.partition("T")
            hours, minutes, seconds = map(int, time.split(":"))
            return self._second(
                datetime.fromisoformat(day) + timedelta(hours=hours, minutes=minutes, seconds=seconds)
            )
        if column.type is Type.DECIMAL:
            return str(Decimal(text).as_integer_ratio())
        return text.lower() if column.type is Type.BINARY else text


def _is_beyond_it(column: Column, cell: Cell) -> bool:
    if isinstance(cell, datetime):
        return not _FIRST_DAY <= cell < _LAST_DAY
    if isinstance(cell, bytes):
        return column.stored_as == _SHORT_BINARY and b"\0" in cell
    return isinstance(cell, str) and bool(_UNREAD_CHARACTERS.search(cell))


def _check_table(opinion: Opinion, table: Table, view: _View, exported: Iterator[_Texts]) -> None:
    if next(exported, None) != [column.name for column in table.columns]:
        opinion.disagrees(f"the columns of {table.name}", "columns")
        return
    theirs = _sums(map(view.theirs, exported))
    ours = _sums(map(view.ours, table.rows()))
    if ours.rows != theirs.rows:
        opinion.disagrees(f"{table.name}: {counted(theirs.rows, 'row')} or {ours.rows:,}", "rows")
    elif ours.by_row != theirs.by_row:
        sums = zip(view.places, ours.by_column, theirs.by_column, strict=True)
        names = [table.columns[place].name for place, one, other in sums if one != other]
        opinion.disagrees(f"{brief(names) or 'the rows'} in {table.name}")


def _exported(path: Path, table: Table, code_page: CodePage) -> Iterator[_Texts]:
    """The first row is the names of the columns."""
    null = secrets.token_hex(8)
    options = ["--bin=hex", f"--null={null}", f"--date-format={_MOMENT}", f"--datetime-format={_MOMENT}"]
    variables = ["LC_ALL=C.UTF-8", *([f"MDB_JET3_CHARSET={code_page.name}"] if code_page.is_given else [])]
    arguments = ["env", *variables, MDB_EXPORT.path(), *options, "--", str(path.absolute()), table.name]
    with piped(arguments) as stream, long_csv_fields():
        text = io.TextIOWrapper(stream, "utf-8", newline="")
        # It does not quote the names, which may have commas and quotation marks.
        names = [column.name for column in table.columns]
        expected = ",".join(names) + "\n"
        if header := text.read(len(expected)):
            yield [*names] if header == expected else [header]
        for row in csv.reader(text):
            if len(row) != len(names):
                raise ValueError("its export is no table")
            yield [None if cell == null else cell for cell in row]


def _sums(rows: Iterable[_Texts]) -> _Sums:
    sums = _Sums(0, [], 0)
    for row in rows:
        sums.rows += 1
        sums.by_row += int.from_bytes(hashlib.blake2b(ascii(row).encode(), digest_size=16).digest())
        # These only serve to name the column, so a quick hash will do.
        before = sums.by_column or [0] * len(row)
        sums.by_column = [total + hash(text) for total, text in zip(before, row, strict=True)]
    return sums

"""The ways in which a file that a command made could hold a table."""

import codecs
import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from ..model import Table
from .outputs import Stored, long_csv_fields, sqlite_rows, sqlite_tables

Lines = Callable[[], Iterator[Sequence[Stored]]]

_DELIMITERS = ",;\t| "
_QUOTINGS: tuple[dict[str, Any], ...] = (
    {},
    {"escapechar": "\\"},
    {"quoting": csv.QUOTE_NONE},
    {"quotechar": "'"},
    {"skipinitialspace": True},
)


@dataclass
class Candidate:
    """A CSV file, or a table of SQLite."""

    name: str
    #: Its lines in each dialect that it may have. The first line may be the names of the columns.
    dialects: list[Lines]
    is_csv: bool
    is_unicode: bool = True


@dataclass
class Reading:
    """One dialect, and the place of each of a table's columns in a line. None where it has none."""

    lines: Lines
    places: list[int | None]
    has_header: bool
    #: How many cells the first line has, and how many of them are names of the table's columns.
    width: int
    named: int


def plain(name: Stored) -> str:
    """A name without what programs alter. LibreOffice adds the type of a dBase field."""
    return re.sub(r"[\W_]", "", re.sub(r",[A-Z](,[0-9]+)*$", "", str(name))).casefold()


def csv_candidate(path: Path) -> Candidate:
    """In any of the usual dialects."""
    encoding = _encoding(path)
    dialects: list[Lines] = [
        partial(_csv_lines, path, encoding, {"delimiter": delimiter, **quoting})
        for delimiter in _DELIMITERS
        for quoting in _QUOTINGS
    ]
    return Candidate(path.stem.removeprefix("output."), dialects, True, encoding != "latin-1")


def sqlite_candidates(path: Path) -> list[Candidate]:
    """Each of its tables."""
    return [Candidate(name, [partial(sqlite_rows, path, name)], False) for name in sqlite_tables(path)]


def _encoding(path: Path) -> str:
    with path.open("rb") as file:
        is_wide = file.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    encoding = "utf-16" if is_wide else "utf-8-sig"
    try:
        with path.open(encoding=encoding) as text:
            while text.read(1 << 20):
                pass
    except UnicodeError:
        return "latin-1"
    return encoding


def _csv_lines(path: Path, encoding: str, dialect: dict[str, Any]) -> Iterator[list[str]]:
    with path.open(encoding=encoding, newline="") as file, long_csv_fields():
        if not re.fullmatch(r"sep=.\s*", file.readline(10)):  # a hint for Excel
            file.seek(0)
        yield from csv.reader(file, **dialect)


def readings(table: Table, candidate: Candidate) -> list[Reading]:
    """The likeliest comes first."""
    found = [each for lines in candidate.dialects for each in _readings(table, lines, candidate.is_csv)]
    return sorted(found, key=lambda reading: (-reading.named, reading.places.count(None)))


def _readings(table: Table, lines: Lines, is_csv: bool) -> Iterator[Reading]:
    first, second = [*islice(lines(), 2), [], []][:2]
    unused: list[str | None] = [plain(name) for name in first]
    by_name: list[int | None] = []
    for name in (plain(column.name) for column in table.columns):
        place = unused.index(name) if name in unused else None
        by_name.append(place)
        if place is not None:
            unused[place] = None
    count = len(table.columns)
    named = count - by_name.count(None)
    reading = partial(Reading, lines, named=named)
    # A column that the command has renamed is one of those that are left.
    spare = [place for place, name in enumerate(unused) if name is not None]
    for skipped in range(2 if 0 < count - named < len(spare) else 1):  # the first may number the rows
        left = iter(spare[skipped:])
        places = [next(left, None) if place is None else place for place in by_name]
        yield reading(places, True, len(first))
        if is_csv and len(second) == len(first) + 1:  # R gives the numbers of the rows no name
            yield reading([place if place is None else place + 1 for place in places], True, len(second))
        if is_csv and not named:
            yield reading(places, False, len(first))

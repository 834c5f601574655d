"""What a file of tables holds, whatever its format."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time
from decimal import Decimal
from enum import StrEnum
from pathlib import Path
from typing import Any, NamedTuple

from .code_page import CodePage

#: The name of a file's only table. That of the file would not do, since one content can have several.
ONLY_TABLE = "data"


@dataclass(frozen=True)
class Missing:
    """A missing value that says why it is missing: Stata's `.a`, SAS's `.A`, or dBase's `***` and `-`."""

    tag: str


Cell = str | bytes | bool | int | float | Decimal | date | datetime | time | Missing | None
Row = list[Cell]
#: What only one format has, as JSON. It is carried into the output as it is.
Properties = dict[str, Any]


class Type(StrEnum):
    """What a column's cells are."""

    TEXT = "text"
    BINARY = "binary"
    BOOLEAN = "boolean"
    INTEGER = "integer"
    FLOAT = "float"
    DECIMAL = "decimal"
    DATE = "date"
    DATETIME = "datetime"
    TIME = "time"


class Clock(NamedTuple):
    """Statistical packages store a date or a time as a number, which counts units from an epoch."""

    shows: Type
    epoch: datetime
    microseconds: int


@dataclass
class Column:
    """A field or variable."""

    name: str
    type: Type
    #: The type in the source's own words, such as "N(8,2)".
    stored_as: str
    label: str = ""
    description: str = ""
    #: How the source's program shows it, such as "%td".
    display_format: str = ""
    clock: Clock | None = None
    value_labels: list[tuple[Cell, str]] = field(default_factory=list)
    #: Ordinary values that the author declared to be missing. An open end of a range is infinite.
    user_missing: list[Cell] = field(default_factory=list)
    missing_range: tuple[float, float] | None = None
    properties: Properties = field(default_factory=dict)


class ForeignKey(NamedTuple):
    """Columns whose values are those of some columns in another table."""

    columns: tuple[str, ...]
    table: str
    references: tuple[str, ...]


@dataclass
class Table:
    """Columns, and a way to read the rows, as often as needed and one at a time."""

    name: str
    columns: list[Column]
    rows: Callable[[], Iterator[Row]]
    label: str = ""
    primary_key: tuple[str, ...] = ()
    foreign_keys: list[ForeignKey] = field(default_factory=list)
    properties: Properties = field(default_factory=dict)
    #: Whether these are the rows that are marked as deleted in the table before it.
    deleted: bool = False

    def deleted_rows(self, rows: Callable[[], Iterator[Row]]) -> "Table":
        """A table for the rows of this one that are marked as deleted."""
        return Table("deleted", self.columns, rows, deleted=True)


@dataclass
class Database:
    """A whole file. Some of the findings are complete only when all the rows have been read."""

    tables: list[Table]
    code_page: CodePage
    #: The tables in which a database lists its objects. They are only for the second reader to check.
    catalogues: list[Table] = field(default_factory=list)
    memo_file: Path | None = None
    #: What belongs to no one table, such as queries.
    properties: Properties = field(default_factory=dict)
    #: What no table can hold, by name: forms and reports; macros and modules; and anything else.
    forms: list[str] = field(default_factory=list)
    code: list[str] = field(default_factory=list)
    other_parts: set[str] = field(default_factory=set)
    #: Mere structure: each part, and why it is no content.
    left_out: set[tuple[str, str]] = field(default_factory=set)
    #: Where the file contradicts itself, but can be read.
    doubts: set[str] = field(default_factory=set)
    #: What the record should say about how the file was read.
    notes: set[str] = field(default_factory=set)


def stated(**properties: Any) -> Properties:
    """Those of the properties that are not empty."""
    return {key: value for key, value in properties.items() if value not in (None, "", [], {})}

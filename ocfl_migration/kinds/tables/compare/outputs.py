"""Reading what a converter wrote: CSV files with their schemas, or an SQLite file with its own."""

import csv
import json
import sqlite3
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from ....codes import ReasonCode
from ....errors import RefusedError
from ....files import File
from ..formats import FORMATS
from ..model import Properties
from .sqlite_objects import DeclaredKeys, additions, declared_keys, quoted

#: A cell as its file has it. In CSV it is always text.
Stored = str | bytes | int | float | None

_SCHEMA_ENDING = ".schema.json"


@dataclass
class OutputTable:
    """A table of the output."""

    schema: Properties
    #: The first is the names of the columns.
    rows: Callable[[], Iterator[Sequence[Stored]]]
    is_csv: bool
    #: Those that SQLite itself has for the table.
    declared_keys: DeclaredKeys | None = None

    @property
    def fields(self) -> list[Properties]:
        """The schema's entry for each column."""
        return list(self.schema["fields"])


@dataclass
class Output:
    """All the outputs of one conversion."""

    tables: list[OutputTable] = field(default_factory=list)
    properties: Properties = field(default_factory=dict)
    #: Files that have no schema of ours.
    undescribed: list[File] = field(default_factory=list)
    #: Whatever else there is beside our tables, in words.
    additions: list[str] = field(default_factory=list)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (ValueError, RecursionError, csv.Error, sqlite3.Error) as error:
        message = f"the output is broken: {path.name}: {error}. Check the converter."
        raise RefusedError(message, code=ReasonCode.BROKEN_OUTPUT) from None


def read_output(files: Sequence[File]) -> Output:
    """A CSV file is paired with the schema of the same name."""
    output = Output()
    paths = {file.path.name: file.path for file in files}
    for file in files:
        with _reading(file.path):
            if FORMATS.group_of(file.pronom) == "sqlite":
                _add_sqlite(file, output)
            elif file.path.name.endswith(".database.json"):
                output.properties = _object(file.path.read_bytes())
            elif not file.path.name.endswith(_SCHEMA_ENDING):
                schema_path = paths.get(file.path.stem + _SCHEMA_ENDING)
                schema = _object(schema_path.read_bytes()) if schema_path else {}
                if "table" in schema:
                    output.tables.append(OutputTable(_checked(schema), partial(csv_rows, file.path), True))
                else:
                    output.undescribed.append(file)
            elif file.path.name.removesuffix(_SCHEMA_ENDING) + ".csv" not in paths:
                output.additions.append(f"the schema {file.path.name} without a table")
    return output


def _object(text: Any) -> Properties:
    value = json.loads(text) if isinstance(text, str | bytes) else None
    if not isinstance(value, dict):
        raise ValueError("its description is no JSON object")
    return value


def _checked(schema: Properties) -> Properties:
    """Has the shape that the comparison relies on."""
    fields = schema.get("fields")
    if not isinstance(fields, list) or not isinstance(schema.get("table"), str):
        raise ValueError("a schema lacks its table or its fields")
    for each in fields:
        if not isinstance(each, dict) or not all(isinstance(each.get(key), str) for key in ("name", "type")):
            raise ValueError("a field of its schema lacks its name or its type")
        for key, kind in (("missingValues", str), ("userMissing", str), ("valueLabels", dict)):
            if not isinstance(items := each.get(key, []), list) or not all(
                isinstance(x, kind) for x in items
            ):
                raise ValueError(f"a field of its schema has wrong {key}")
    return schema


def csv_rows(path: Path) -> Iterator[list[str]]:
    """All the lines of a CSV file."""
    with _reading(path), path.open(encoding="utf-8", newline="") as file, long_csv_fields():
        yield from csv.reader(file, strict=True)


@contextmanager
def long_csv_fields() -> Iterator[None]:
    """Python's reader stops at 128 kB, which a memo can exceed."""
    before = csv.field_size_limit(sys.maxsize)
    try:
        yield
    finally:
        csv.field_size_limit(before)


def _connect(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(f"{path.absolute().as_uri()}?immutable=1", uri=True)


def _add_sqlite(file: File, output: Output) -> None:
    with closing(_connect(file.path)) as connection:
        (verdict,) = connection.execute("PRAGMA integrity_check(1)").fetchone()
        if verdict != "ok":
            raise ValueError(verdict)
        names = {
            name for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
        }
        if not {"_schemas", "_database"} <= names:
            output.undescribed.append(file)
            return
        for (text,) in connection.execute("SELECT properties FROM _database"):
            output.properties = _object(text)
        listed = connection.execute("SELECT name, schema FROM _schemas").fetchall()
        schemas = {name: _checked(_object(text)) for name, text in listed if name in names}
        if len(schemas) < len(listed):
            output.additions.append("a schema without a table")
        output.additions += additions(connection, schemas.keys())
        source_names = {name: schema["table"] for name, schema in schemas.items()}
        for name, schema in schemas.items():
            keys = declared_keys(connection, name, source_names)
            output.tables.append(OutputTable(schema, partial(sqlite_rows, file.path, name), False, keys))


def sqlite_tables(path: Path) -> list[str]:
    """The names of its tables and views."""
    query = "SELECT name FROM sqlite_master WHERE type IN ('table', 'view') AND name NOT GLOB 'sqlite_*'"
    with _reading(path), closing(_connect(path)) as connection:
        return [name for (name,) in connection.execute(query)]


def sqlite_rows(path: Path, name: str) -> Iterator[Sequence[Stored]]:
    """The first is the names of the columns."""
    with _reading(path), closing(_connect(path)) as connection:
        cursor = connection.execute(f"SELECT * FROM {quoted(name)} NOT INDEXED")
        yield [column[0] for column in cursor.description]
        yield from cursor

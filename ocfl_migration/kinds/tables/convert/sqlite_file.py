"""Writing all the tables into one SQLite file, with their schemas."""

import math
import re
import sqlite3
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

from ....codes import ReasonCode
from ....errors import ConversionError, RefusedError
from ..model import Cell, Database, Type
from .names import unique_names
from .schema import as_json, referred_to, schema_of, text_of
from .survey import ColumnPlan, TablePlan

_OWN_TABLES = ["_schemas", "_database"]
#: A key that is declared INTEGER would become the row's number, and so reorder the rows. A decimal is TEXT,
#: because SQLite has no exact type for it.
_DECLARED = {Type.BINARY: "BLOB", Type.BOOLEAN: "INT", Type.INTEGER: "INT", Type.FLOAT: "REAL"}
_MOST_COLUMNS = 2000  # that SQLite opens, unless it was built for more


def write_sqlite_file(database: Database, plans: list[TablePlan], path: Path) -> None:
    """`_schemas` has a row for each table, and `_database` what belongs to none."""
    wanted = [re.sub(r"(?i)^(?=sqlite_)|\0|^$", "_", plan.table.name) for plan in plans]
    unique = unique_names([*_OWN_TABLES, *wanted])[len(_OWN_TABLES) :]
    names = {plan.table.name: name for plan, name in zip(plans, unique, strict=True)}
    try:
        with closing(sqlite3.connect(path)) as connection, connection:
            connection.execute("PRAGMA journal_mode = OFF")
            connection.execute("PRAGMA synchronous = OFF")
            connection.execute("CREATE TABLE _schemas (name TEXT PRIMARY KEY, schema TEXT)")
            connection.execute("CREATE TABLE _database (properties TEXT)")
            connection.execute("INSERT INTO _database VALUES (?)", [as_json(database.properties)])
            for plan, name in zip(plans, unique, strict=True):
                schema = schema_of(plan, plans, database.code_page, for_csv=False)
                connection.execute("INSERT INTO _schemas VALUES (?, ?)", [name, as_json(schema)])
                connection.execute(
                    f"CREATE TABLE {_quoted([name])} (\n  {_definition(plan, plans, names)}\n)"
                )
                _insert_rows(connection, plan, name)
    except sqlite3.Error as error:
        is_full = getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL
        code = ReasonCode.SCRATCH_FULL if is_full else ReasonCode.TARGET_CANNOT_HOLD
        remedy = "Make room in the scratch space." if is_full else "Keep the file as it is."
        raise ConversionError(f"SQLite cannot store it: {error}.", code=code, remedy=remedy) from None


def _quoted(names: Iterable[str]) -> str:
    return ", ".join('"' + name.replace('"', '""') + '"' for name in names)


def _declared(plan: ColumnPlan) -> str:
    """A column of REAL would drop the sign of a zero, and one without a type keeps it."""
    return "" if plan.has_negative_zero else _DECLARED.get(plan.type, "TEXT")


def _definition(plan: TablePlan, plans: list[TablePlan], names: dict[str, str]) -> str:
    table = plan.table
    if len(plan.columns) > _MOST_COLUMNS:
        raise RefusedError(
            f"it needs SQLite, which holds {_MOST_COLUMNS:,} columns, and it has {len(plan.columns):,}. "
            "Keep the file as it is.",
            code=ReasonCode.TARGET_CANNOT_HOLD,
        )
    lines = [f"{_quoted([column.name])} {_declared(column)}".rstrip() for column in plan.columns]
    if table.primary_key:
        lines.append(f"PRIMARY KEY ({_quoted(plan.names_of(table.primary_key))})")
    for key in table.foreign_keys:
        own, others = plan.names_of(key.columns), referred_to(key, plans).names_of(key.references)
        lines.append(
            f"FOREIGN KEY ({_quoted(own)}) REFERENCES {_quoted([names[key.table]])} ({_quoted(others)})"
        )
    return ",\n  ".join(lines)


def _insert_rows(connection: sqlite3.Connection, plan: TablePlan, name: str) -> None:
    places = ", ".join("?" * len(plan.columns))
    rows = ([_stored(cell) for cell in plan.written(row)] for row in plan.table.rows())
    connection.executemany(f"INSERT INTO {_quoted([name])} VALUES ({places})", rows)


def _stored(cell: Cell) -> str | bytes | int | float | None:
    if isinstance(cell, float):
        return "NaN" if math.isnan(cell) else cell  # SQLite would make it NULL
    return cell if cell is None or isinstance(cell, bytes | int) else text_of(cell)

"""What an SQLite file of ours declares, beside its schemas and its rows."""

import re
import sqlite3
from collections.abc import Collection, Iterator, Mapping
from itertools import groupby
from operator import itemgetter

#: The primary key; and for each foreign key its columns, the other table, and the columns there.
DeclaredKeys = tuple[list[str], list[tuple[list[str], str, list[str]]]]

_OWN_COLUMNS = {"_schemas": ["name", "schema"], "_database": ["properties"]}
_QUOTED = re.compile(r'"[^"]*"')
#: Any other word would be a default, a collation, a check or the like.
_WORDS = {"CREATE", "TABLE", "TEXT", "INT", "REAL", "BLOB", "PRIMARY", "FOREIGN", "KEY", "REFERENCES"}


def quoted(name: str) -> str:
    """A name for SQL."""
    return '"' + name.replace('"', '""') + '"'


def additions(connection: sqlite3.Connection, described: Collection[str]) -> Iterator[str]:
    """All that is neither a table with a schema nor one of our two. A key's own index has no SQL."""
    objects = connection.execute("SELECT type, name, sql FROM sqlite_master WHERE sql NOT NULL").fetchall()
    for kind, name, sql in objects:
        if kind != "table" or name not in (*described, *_OWN_COLUMNS):
            yield f"the {kind} {name}"
            continue
        columns = [each for (each,) in connection.execute("SELECT name FROM pragma_table_info(?)", [name])]
        words = set(re.findall(r"\w+", _QUOTED.sub(" ", sql))) - _WORDS - {name, *columns}
        if words or columns != _OWN_COLUMNS.get(name, columns):
            yield f"more in the definition of {name}"
    if connection.execute("SELECT count(*) FROM _database").fetchone()[0] > 1:
        yield "a second row in _database"


def declared_keys(connection: sqlite3.Connection, name: str, source_names: Mapping[str, str]) -> DeclaredKeys:
    """`source_names` has what each table is called in the source."""
    primary = connection.execute("SELECT name FROM pragma_table_info(?) WHERE pk ORDER BY pk", [name])
    query = 'SELECT id, "table", "from", coalesce("to", 0) FROM pragma_foreign_key_list(?) ORDER BY id, seq'
    foreign = []
    for (_, other), group in groupby(connection.execute(query, [name]), itemgetter(0, 1)):
        pairs = list(group)
        own, others = [each[2] for each in pairs], [str(each[3]) for each in pairs]
        foreign.append((own, source_names.get(other, other), others))
    return [column for (column,) in primary], sorted(foreign)

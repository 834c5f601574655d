"""What Access's system tables say about queries, relationships and linked tables."""

from collections.abc import Iterable
from typing import Any

from ...model import ForeignKey, Properties, Table, stated
from ..binary import as_base64

#: A row of a system table, by the names of its columns.
Record = dict[str, Any]

#: Access stores no SQL, but a row for each clause of a query.
_CLAUSES = {
    0: "start",
    1: "type",
    2: "parameter",
    3: "options",
    4: "database",
    5: "from",
    6: "column",
    7: "join",
    8: "where",
    9: "group by",
    10: "having",
    11: "order by",
    255: "end",
}
_NOT_ENFORCED = 0x02
_RELATIONSHIP_FLAGS = {
    0x01: "oneToOne",
    0x100: "cascadeUpdates",
    0x1000: "cascadeDeletes",
    0x2000: "cascadeNull",
    0x1000000: "leftJoin",
    0x2000000: "rightJoin",
}


def clauses(records: Iterable[Record]) -> list[Properties]:
    """The definition of a query, from its rows of MSysQueries."""
    ordered = sorted(records, key=lambda record: (record["Attribute"], record["Order"] or b""))
    return [_clause(record) for record in ordered]


def _clause(record: Record) -> Properties:
    extra = record.get("LvExtra")
    return stated(
        clause=_CLAUSES.get(record["Attribute"], record["Attribute"]),
        expression=record["Expression"],
        name1=record["Name1"],
        name2=record["Name2"],
        flag=record["Flag"],
        extra=as_base64(extra) if isinstance(extra, bytes) else extra,
    )


def link(entry: Record) -> Properties:
    """Where the rows of a linked table are, from its row of MSysObjects."""
    return stated(database=entry["Database"], connection=entry["Connect"], table=entry["ForeignName"])


def relationships(records: Iterable[Record], tables: dict[str, Table]) -> Properties:
    """All, by their names. Those that Access enforces between these tables also become foreign keys."""
    by_name: dict[str, list[Record]] = {}
    for record in sorted(records, key=lambda record: record["icolumn"]):
        by_name.setdefault(record["szRelationship"], []).append(record)
    found = {}
    for name, pairs in by_name.items():
        owner, other, flags = pairs[0]["szObject"], pairs[0]["szReferencedObject"], pairs[0]["grbit"]
        if owner.startswith("MSys") and owner not in tables:
            continue
        columns = [pair["szColumn"] for pair in pairs]
        references = [pair["szReferencedColumn"] for pair in pairs]
        found[name] = {
            "table": owner,
            "fields": columns,
            "references": {"table": other, "fields": references},
        }
        found[name]["enforced"] = not flags & _NOT_ENFORCED
        found[name] |= {word: True for flag, word in _RELATIONSHIP_FLAGS.items() if flags & flag}
        if found[name]["enforced"]:
            _add_foreign_key(tables, owner, columns, other, references)
    return found


def _add_foreign_key(
    tables: dict[str, Table], owner: str, columns: list[str], other: str, references: list[str]
) -> None:
    """Access ignores the case of names, and a relationship keeps that which they once had."""
    by_name = {name.casefold(): table for name, table in tables.items()}
    if (child := by_name.get(owner.casefold())) and (parent := by_name.get(other.casefold())):
        child.foreign_keys.append(ForeignKey(_spelt(columns, child), parent.name, _spelt(references, parent)))


def _spelt(names: list[str], table: Table) -> tuple[str, ...]:
    by_name = {column.name.casefold(): column.name for column in table.columns}
    return tuple(by_name[name.casefold()] for name in names)

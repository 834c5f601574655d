"""The good pairs of tables, and ways to edit their outputs. An edit is given the folder of those."""

import json
import sqlite3
from contextlib import closing, contextmanager

from tests.kinds.tables import access_files, statistics_files, xbase_files


def ledger(path, end=b"\x1a", first=b"Rent"):
    columns = [("TITLE", "C", 12), ("SUM", "N", 20, 2), ("DAY", "D", 8)]
    rows = [
        [first, b"12345678901234567.10", b"19990314"],
        [b"Struck out", b"1.00", b"19990315"],
        ["Café".encode("cp1252"), b"-42.00", b""],
        [b"Post", b"***", b"19990401"],
        [b"Twice", b"2.00", b"19990402"],
    ]
    return xbase_files.dbf(path, columns, rows, deleted={1, 4}, end=end)


def poll(path):
    variables = [
        {"name": b"AGE", "label": b"Age in years", "range": (-9, -1), "missing": [99]},
        {"name": b"VOTE", "labels": {1: b"yes", 2: b"no"}},
        {"name": b"AT", "format": statistics_files.SPSS_DATETIME},
    ]
    return statistics_files.sav(path, variables, [[0.1 + 0.2, 1, 13140748800.5], [99, 2, 13140748801]])


#: By the key of a pair: its source's name, and what writes it.
SOURCES = {
    "ledger": ("ledger.dbf", ledger),
    "formula": ("formula.dbf", lambda path: ledger(path, first=b"=1+1")),
    "poll": ("poll.sav", poll),
    "shop": ("shop.mdb", access_files.shop),
    "shop in SQLite": ("shop.mdb", lambda path: access_files.shop(path, note="=1+1")),
}
SALES = "output.Sales_1999_Q1"


def source_of(folder):
    return folder.with_name(folder.name.removesuffix("-outputs"))


def replace(path, old, new):
    assert old.encode() in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode(), 1))


@contextmanager
def editing(path):
    value = json.loads(path.read_text("utf-8"))
    yield value
    path.write_text(json.dumps(value))


def execute(folder, script):
    with closing(sqlite3.connect(folder / "output.sqlite")) as connection:
        connection.executescript(script)

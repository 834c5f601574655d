"""The outputs of a user's command: never verified, and refused for what they plainly lack."""

import sqlite3
from contextlib import closing

import pytest

from tests.kinds.tables import access_files, statistics_files, xbase_files
from tests.kinds.tables.verdicts import judged
from tests.support.verdicts import found

GOOD = "TOWN,SUM,DAY\n Köln,1.5,1999-03-14\nJena,,\n"


def losses(source, written):
    """`written` is the bytes of a CSV file, or the SQL that makes a database."""
    folder = source.with_name("out")
    folder.mkdir(exist_ok=True)
    if isinstance(written, bytes):
        (folder / "output.csv").write_bytes(written)
    else:
        with closing(sqlite3.connect(folder / "output.sqlite")) as connection:
            connection.executescript(f"PRAGMA synchronous = OFF; {written}")
    verdict = judged(source, folder)
    assert (bool(verdict.refusal), verdict.verified) == (bool(found(verdict, "lost")), False)
    return set(found(verdict, "lost"))


@pytest.fixture(params=[xbase_files.WINDOWS_1252, 0])
def sales(request, tmp_path):
    rows = [[b" K\xf6ln", b"1.50", b"19990314"], [b"Jena", b"", b""]]
    columns = [("TOWN", "C", 9), ("SUM", "N", 6, 2), ("DAY", "D", 8)]
    return xbase_files.dbf(tmp_path / "a.dbf", columns, rows, driver=request.param)


def test_a_faithful_csv_file_passes_in_any_dialect(sales):
    for text in (
        GOOD,
        "\ufefftown,sum,day\r\n Köln,1.50,03/14/99\r\nJena,NA,NA\r\n\r\n",
        " Köln;1,5;14.03.1999\nJena;;\n",
        'sep=;\n"TOWN,C,9";"SUM,N,6,2";"DAY,D"\n" Köln";1,50;14 Mar 1999\nJena;;\n',
        '"","TOWN","SUM","DAY"\n"1"," Köln",1.5,1999/03/14\n"2","Jena",NA,NA\n',
        '"TOWN" "SUM" "DAY"\n"1" " Köln" 1.5 19990314\n"2" "Jena" NA NA\n',
        "DAY\tTOWN\tTotal\n1999-03-14 00:00:00\t Köln\t1.5e0\n\\N\tJena\t\\N\n",
    ):
        assert losses(sales, text.encode()) == set(), text
    for encoding in ("utf-16", "cp850"):
        assert losses(sales, GOOD.encode(encoding)) == set()


def test_a_csv_file_is_refused_for_what_it_plainly_lacks(sales):
    for text, lost in (
        ("TOWN,SUM\n Köln,1.5\nJena,\n", "columns"),
        ("junk\nx\nx\n", "columns"),
        ("", "columns"),
        (GOOD.replace("Jena,,", "Jena,"), "rows"),
        (GOOD.replace("Jena,,\n", ""), "rows"),
        (GOOD.replace("Jena", "Jen"), "cell values"),
        (GOOD.replace("Jena", "JENA"), "cell values"),
        (GOOD.replace("Jena,", "Jena,0"), "cell values"),
        (GOOD.replace("1.5", "banana"), "cell values"),
        (GOOD.replace("1.5", "2").replace(",", ";"), "cell values"),
        (GOOD.replace("03-14", "03-15"), "cell values"),
        (GOOD.replace("1999-03-14", ""), "cell values"),
    ):
        assert losses(sales, text.encode()) == {lost}, text


@pytest.mark.parametrize(
    ("line", "is_lost"),
    [
        (" a,0.333333333333333,1999-03-14T13:00:05", False),
        (" a,0.3333333333333333,3/14/1999 1:00:05 PM", False),
        (" a,0.3333333333333333,13140795605", False),
        ("a,0.3333333333333333,1999-03-14T13:00:05", True),
        (" a,0.33333333333333,1999-03-14T13:00:05", True),
        (" a,banana,1999-03-14T13:00:05", True),
        (" a,0.3333333333333333,1999-01-01T13:00:05", True),
        (" a,0.3333333333333333,1999-03-14T13:00:07", True),
        (" a,0.3333333333333333,1999-03-14", True),
    ],
)
def test_doubles_and_times(tmp_path, line, is_lost):
    variables = [{"name": b"T", "width": 2}, {"name": b"N"}]
    variables.append({"name": b"AT", "format": statistics_files.SPSS_DATETIME})
    source = statistics_files.sav(tmp_path / "a.sav", variables, [[b" a", 1 / 3, 13140795605]])
    assert losses(source, f"T,N,AT\n{line}\n".encode()) == ({"cell values"} if is_lost else set())


def test_a_lone_csv_file_cannot_hold_labels_or_two_tables(tmp_path):
    poll = statistics_files.sav(tmp_path / "a.sav", [{"name": b"N", "labels": {1: b"yes"}}], [[1]])
    assert losses(poll, b"N\n1\n") == losses(poll, b"N\nyes\n") == {"labels"}
    assert "tables" in losses(access_files.shop(tmp_path / "a.mdb"), b"N\n1\n")


@pytest.mark.parametrize(
    ("spoil", "lost"),
    [
        ("", set()),
        ("ALTER TABLE b RENAME TO other; CREATE TABLE notes (text)", set()),
        ("DELETE FROM a", {"rows"}),
        ("DROP TABLE b", {"tables"}),
        ("DROP TABLE b; CREATE TABLE x (y)", {"rows"}),
        ("UPDATE a SET n = 77 WHERE n = 1", {"cell values"}),
        ("ALTER TABLE a DROP COLUMN t", {"columns"}),
    ],
)
def test_sqlite_without_our_schemas(tmp_path, spoil, lost):
    tables = {"A": ({"N": access_files.LONG, "T": access_files.TEXT}, [[1, "x"], [2, None]])}
    tables["B"] = ({"T": access_files.TEXT}, [["y"]])
    script = "CREATE TABLE a (n, t); INSERT INTO a VALUES (2, NULL), (1, 'x'); CREATE TABLE b AS SELECT 'y' t"
    assert losses(access_files.mdb(tmp_path / "a.mdb", tables), f"{script}; {spoil}") == lost

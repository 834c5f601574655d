"""Tables in an object, by the set `tables` and by a user's command."""

import pytest

from ocfl_migration import migrate
from tests.kinds.tables import access_files, statistics_files, xbase_files
from tests.kinds.tables.verdicts import judged
from tests.support.helpers import assert_valid, by_path, needs
from tests.support.objects import make_object
from tests.support.verdicts import found


def test_the_set_migrates_tables_and_leaves_a_shapefile_alone(tmp_path):
    needs("mdb-export")
    (block,) = xbase_files.dbt(tmp_path / "notes.DBT", [b"a memo"])
    xbase_files.dbf(tmp_path / "notes.dbf", [("NOTE", "M", 10)], [[b"%d" % block]], version=0x83)
    xbase_files.texts(tmp_path / "roads.dbf", [b"A7"])
    (tmp_path / "roads.shp").write_bytes(b"\0\0\x27\x0a" + bytes(96))
    access_files.shop(tmp_path / "shop.mdb", note="=1+1")
    statistics_files.sav(tmp_path / "poll.zsav", [{"name": b"N"}], [[1]], compression=2)
    obj = tmp_path / "object"
    make_object(obj, {path.name: path.read_bytes() for path in tmp_path.iterdir()})

    files = by_path(migrate(obj, rules="tables", jobs=1))

    assert {
        name: [(each.path, each.verification == "verified") for each in files[name].outputs]
        for name in files
        if "DBT" not in name
    } == {
        "notes.dbf": [("notes.csv", True), ("notes.schema.json", True)],
        "poll.zsav": [("poll.csv", True), ("poll.schema.json", True)],
        "shop.mdb": [("shop.sqlite", True)],
        "roads.dbf": [],
        "roads.shp": [],
    }
    assert_valid(obj)


@pytest.mark.parametrize(
    ("written", "lost"),
    [
        (b"TOWN,SUM\nUlm,1.5\nJena,\n", set()),
        (b"\xef\xbb\xbftown,sum\r\nUlm,1.50\r\nJena,NA\r\n\r\n", set()),
        (b"Ulm;1,5\nJena;\n", set()),
        (b"\xff\xfeT\0", set()),
        (b'TOWN,SUM\n"Ulm', set()),
        (b"TOWN,SUM\nUlm,2\nJena,\n", {"cell values"}),
        (b"TOWN,SUM\nUlm,1.5\nJen,\n", {"cell values"}),
        (b"TOWN,SUM\nUlm,1.5\n", {"rows"}),
    ],
)
def test_a_lone_csv_file_is_never_verified_and_is_refused_for_what_it_plainly_lacks(tmp_path, written, lost):
    rows = [[b"Ulm", b"1.50"], [b"Jena", b""]]
    source = xbase_files.dbf(tmp_path / "a.dbf", [("TOWN", "C", 9), ("SUM", "N", 6, 2)], rows)
    (tmp_path / "out").mkdir()
    (tmp_path / "out/output.csv").write_bytes(written)
    verdict = judged(source, tmp_path / "out")
    assert (set(found(verdict, "lost")), bool(verdict.refusal), verdict.verified) == (lost, bool(lost), False)


def test_a_lone_csv_file_cannot_hold_labels_or_two_tables(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/output.csv").write_text("N\n1\n")
    poll = statistics_files.sav(tmp_path / "a.sav", [{"name": b"N", "labels": {1: b"yes"}}], [[1]])
    assert "labels" in found(judged(poll, tmp_path / "out"), "lost")
    assert "tables" in found(judged(access_files.shop(tmp_path / "a.mdb"), tmp_path / "out"), "lost")

"""Tables in an object, by the set `tables`."""

from ocfl_migration import migrate
from tests.kinds.tables import access_files, statistics_files, xbase_files
from tests.support.helpers import assert_valid, by_path, needs
from tests.support.objects import make_object


def test_the_set_migrates_tables_and_leaves_those_of_maps_alone(tmp_path):
    needs("mdb-export")
    (block,) = xbase_files.dbt(tmp_path / "notes.DBT", [b"a memo"])
    xbase_files.dbf(tmp_path / "notes.dbf", [("NOTE", "M", 10)], [[b"%d" % block]], version=0x83)
    xbase_files.texts(tmp_path / "roads.dbf", [b"A7"])
    (tmp_path / "roads.shp").write_bytes(b"\0\0\x27\x0a" + bytes(96))
    xbase_files.texts(tmp_path / "lakes.dbf", [b"Constance"])
    (tmp_path / "lakes.tab").write_text("!table\n!version 300\n")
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
        "lakes.dbf": [],
        "lakes.tab": [],
        "roads.dbf": [],
        "roads.shp": [],
    }
    assert_valid(obj)

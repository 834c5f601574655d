"""A table goes in with its memo file, and comes out as several files with one stem."""

import csv

import bagit
import pytest

from ocfl_migration import RuleError, check, load_rules, migrate, plan
from tests.kinds.tables import xbase_files
from tests.support.helpers import (
    assert_gocfl_reads,
    assert_premis_is_valid,
    assert_records_fit_schemas,
    assert_valid,
    by_path,
    cli,
    job,
    python,
)
from tests.support.objects import TIFF, add_version, files_in, lines, make_object, picture, state
from tests.support.packages import checked_out

TABLES = {"id": "t", "formats": ["dbase"], "converter": "tables"}
REPLACE = TABLES | {"strategy": "replace"}


@pytest.fixture
def notes(tmp_path):
    """Makes the bytes of a table and its memo file. The table's are the same for any short memo."""

    def make(memo=b"first"):
        (block,) = xbase_files.dbt(tmp_path / "made.dbt", [memo])
        table = xbase_files.dbf(tmp_path / "made.dbf", [("NOTE", "M", 10)], [[b"%d" % block]], version=0x83)
        return table.read_bytes(), (tmp_path / "made.dbt").read_bytes()

    return make


def pair(stem, files):
    return dict(zip((f"{stem}.dbf", f"{stem}.dbt"), files, strict=True))


def cells(obj, name):
    with open(state(obj)[name], encoding="utf-8", newline="") as stream:
        return [cell for (cell,) in csv.reader(stream)][1:]


def test_both_are_sources_and_both_are_replaced(tmp_path, pool, notes):
    obj = make_object(tmp_path / "o", dict(zip(("Ä.dbf", "a\u0308.DBT"), notes(), strict=True)))
    assert {file.outcome for file in plan(obj, REPLACE, jobs=1).files} == {"planned"}
    assert [file.outcome for file in job(obj, pool, REPLACE).files] == ["migrated"] * 2
    assert set(state(obj)) == {"Ä.csv", "Ä.schema.json"}
    assert cells(obj, "Ä.csv") == ["first"]
    assert [line["migration"]["sourceNames"] for line in lines(obj)] == [["Ä.dbf", "a\u0308.DBT"]] * 2
    assert_valid(obj)
    assert_records_fit_schemas(obj)
    assert_gocfl_reads(obj)
    assert check(obj, strict=True, jobs=1).ok
    assert_premis_is_valid(cli("report", obj, "--format", "premis").stdout)


def test_equal_tables_keep_their_own_memos_and_a_changed_memo_is_migrated_again(tmp_path, pool, notes):
    obj = make_object(tmp_path / "o", pair("x/a", notes(b"first")) | pair("y/a", notes(b"other")))
    job(obj, pool, TABLES)
    assert (cells(obj, "x/a.csv"), cells(obj, "y/a.csv")) == (["first"], ["other"])
    rerun = {file.path: file.code for file in job(obj, pool, TABLES).files}
    assert {rerun[name] for name in ("x/a.dbf", "x/a.dbt", "y/a.dbf", "y/a.dbt")} == {"already-migrated"}

    add_version(obj, {"x/a.dbt": notes(b"third")[1]})
    assert {file.path for file in job(obj, pool, TABLES).files if file.outputs} == {"x/a.dbf", "x/a.dbt"}
    assert cells(obj, "x/a.csv") == ["third"]
    assert {name for name in state(obj) if name.startswith("x/")} == {
        "x/a.dbf",
        "x/a.dbt",
        "x/a.csv",
        "x/a.schema.json",
    }


def test_a_corrected_memo_may_come_in_another_letter_case(tmp_path, pool, notes):
    obj = make_object(tmp_path / "o", pair("a", notes(b"first")))
    job(obj, pool, TABLES)
    add_version(obj, {"a.dbt": None, "A.DBT": notes(b"other")[1]})
    assert job(obj, pool, TABLES).ok
    assert cells(obj, "a.csv") == ["other"]


def test_a_rule_that_names_the_kind_is_told_its_groups():
    with pytest.raises(RuleError, match="Name some of its groups: xbase, database, statistics"):
        load_rules(TABLES | {"formats": ["tables"]})


def test_an_unknown_encoding_ends_the_call_before_any_file_is_read():
    with pytest.raises(RuleError, match="klingon"):
        load_rules(TABLES | {"options": {"encoding": "klingon"}})


def test_a_table_without_its_memo_file_is_refused(tmp_path, pool, notes):
    table, memo = notes()
    obj = make_object(tmp_path / "o", {"a.dbf": table, "elsewhere/a.dbt": memo})
    assert job(obj, pool, TABLES).files[0].code == "part-missing"


@pytest.mark.parametrize("strategy", ["replace", "folder"])
def test_the_two_are_never_parted(tmp_path, pool, notes, strategy):
    obj = make_object(tmp_path / "o", pair("a", notes()) | {"read me.txt": b"The long texts are in a.dbt."})
    job(obj, pool, TABLES | {"strategy": strategy})
    assert set(state(obj)) == {"a.dbf", "a.dbt", "a.csv", "a.schema.json", "read me.txt"}


def test_a_command_finds_the_memo_file_beside_its_source(tmp_path, pool, notes):
    code = "import dbfread; open(destination, 'w').write('NOTE\\n' + list(dbfread.DBF(source))[0]['NOTE'])"
    rule = {"id": "c", "formats": ["dbase"], "command": python(code), "extension": "csv"}
    obj = make_object(tmp_path / "o", pair("a", notes()))
    file = job(obj, pool, rule | {"strategy": "replace", "replace_unverified": True}).files[0]
    assert "; unverified: " in file.reason
    assert cells(obj, "a.csv") == ["first"]
    assert {"a.dbf", "a.dbt"} <= set(state(obj))  # nothing has shown that the memo is in the output


def test_a_schema_never_takes_the_stem_of_another_csv_file(tmp_path, pool, notes):
    obj = make_object(tmp_path / "o", pair("a", notes()) | {"a.csv": b"mine\n"})
    file = next(file for file in job(obj, pool, TABLES).files if file.path == "a.dbf")
    assert [output.path for output in file.outputs] == ["a.dbf.csv", "a.dbf.schema.json"]


def test_a_shapefile_keeps_its_table(tmp_path, pool):
    table = xbase_files.texts(tmp_path / "t.dbf", [b"A7"]).read_bytes()
    obj = make_object(tmp_path / "o", {"ROADS.DBF": table, "roads.shp": b"\0\0\x27\x0a" + bytes(96)})
    file = job(obj, pool, REPLACE).files[0]
    assert (file.code, file.reason) == ("part-of-another", "a part of roads.shp")
    assert by_path(plan(obj, "default", jobs=1))["ROADS.DBF"].rule_in_all == ""


def test_a_redo_gives_each_part_its_earlier_name(tmp_path, pool):
    table = xbase_files.texts(tmp_path / "t.dbf", [b"caf\x82", b"gone"], driver=0, deleted=[1]).read_bytes()
    obj = make_object(tmp_path / "o", {"a.dbf": table, "a.csv": b"mine\n"})
    job(obj, pool, REPLACE | {"options": {"encoding": "cp1252"}})
    before = set(state(obj))
    assert len(before) == 5
    job(obj, pool, REPLACE | {"options": {"encoding": "cp850"}}, redo="t")
    assert set(state(obj)) == before
    assert (cells(obj, "a.dbf.csv"), cells(obj, "a.dbf.deleted.csv")) == (["café"], ["gone"])


def test_a_bag_lists_every_part(tmp_path, pool, notes):
    (tmp_path / "bag").mkdir()
    for name, content in pair("a", notes()).items():
        (tmp_path / "bag" / name).write_bytes(content)
    bagit.make_bag(str(tmp_path / "bag"), checksums=["sha256"])
    obj = make_object(tmp_path / "o", files_in(tmp_path / "bag"))
    job(obj, pool, REPLACE)
    bag = bagit.Bag(str(checked_out(obj)))
    bag.validate()
    assert {"data/a.csv", "data/a.schema.json"} <= set(bag.payload_files())


def test_a_cell_of_html_makes_no_web_page_of_its_table(tmp_path):
    page = "<html><img src='a.bmp'></html>"
    table = xbase_files.texts(tmp_path / "t.dbf", [page.encode()]).read_bytes()
    obj = make_object(tmp_path / "o", {"t.dbf": table, "a.bmp": picture()})
    output = by_path(migrate(obj, TABLES, jobs=1))["t.dbf"].outputs[0]
    assert (output.path, output.pronom, output.verification) == ("t.csv", "x-fmt/18", "verified")
    migrate(obj, TIFF | {"strategy": "replace"}, jobs=1)
    assert cells(obj, "t.csv") == [page]
    assert "a.bmp" in state(obj)

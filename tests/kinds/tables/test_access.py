"""Microsoft Access."""

import json
import shutil
import struct

import pytest

from ocfl_migration import ReasonCode, RefusedError
from ocfl_migration.kinds.tables.code_page import CodePage
from ocfl_migration.kinds.tables.read.access.cells import read_row
from ocfl_migration.kinds.tables.read.access.definitions import Field
from ocfl_migration.kinds.tables.read.access.pages import Header, Pages
from ocfl_migration.kinds.tables.read.binary import opened
from tests.kinds.tables import access_files as files
from tests.kinds.tables.verdicts import converted, judged, lines, schema, selected, verified
from tests.support.helpers import shared
from tests.support.verdicts import found


def test_each_table_becomes_a_csv_file_with_its_keys(tmp_path):
    folder = verified(files.shop(tmp_path / "a.mdb"))
    assert lines(folder, "output.Towns") == [["Id", "Town"], ["7", "Göttingen"], ["3", "Łódź"]]
    assert lines(folder, "output.Sales_1999_Q1")[1:] == [
        ["2", "7", "-1250.5000", "0.30000000000000004", "1999-03-14T18:00:00", "true", "paid late"],
        ["1", "3", "922337203685477.5807", "1e-07", "1899-12-31T12:00:00", "false", ""],
        ["5", "", "", "", "", "false", "\\N"],
    ]
    sales = schema(folder, "output.Sales_1999_Q1")
    assert (sales["table"], sales["primaryKey"]) == ("Sales 1999/Q1", ["Id"])
    assert sales["foreignKeys"] == [
        {"fields": ["TownId"], "reference": {"resource": "Towns", "fields": ["Id"]}}
    ]
    database = json.loads((folder / "output.database.json").read_text())
    assert database["queries"]["Unpaid"]["clauses"][2] == {"clause": "where", "expression": "Paid=False"}
    assert database["relationships"]["TownsSales"]["cascadeUpdates"] is True


def test_one_formula_sends_all_the_tables_into_sqlite(tmp_path):
    folder = verified(files.shop(tmp_path / "a.mdb", note="=1+1"))
    assert selected(folder, 'SELECT Id, Note FROM "Sales 1999/Q1"') == [(2, "=1+1"), (1, ""), (5, None)]
    assert selected(folder, "SELECT \"table\" FROM pragma_foreign_key_list('Sales 1999/Q1')") == [("Towns",)]
    assert selected(folder, "PRAGMA foreign_key_check") == []


@pytest.mark.parametrize("cell", ["a", "=a"])
def test_any_name_of_a_table_stays_text(tmp_path, cell):
    names = ['a"; DROP TABLE b', "../up", "a b", "A_B", "sqlite_master", "_schemas", "表" * 64]
    folder = verified(files.mdb(tmp_path / "a.mdb", {name: ({"T": files.TEXT}, [[cell]]) for name in names}))
    stored = [path.name.casefold() for path in folder.iterdir()]
    assert len(set(stored)) == (1 if cell == "=a" else 2 * len(names))
    assert max(len(name.removeprefix("output.").encode()) for name in stored) <= 100


def test_any_name_of_a_column_is_verified(tmp_path):
    columns = {"f (a, b)": files.TEXT, '"q': files.TEXT, "长,短": files.LONG}
    folder = verified(files.mdb(tmp_path / "a.mdb", {"T": (columns, [["x", "y", 1]])}))
    assert lines(folder) == [list(columns), ["x", "y", "1"]]


def test_forms_and_code_are_named(tmp_path):
    objects = [(files.FORM, "Entry"), (files.REPORT, "Year"), (files.MODULE, "Tax"), (77, "New")]
    source = files.shop(tmp_path / "a.mdb", objects)
    assert found(judged(source, converted(source)), "lost") == {
        "forms and reports": "the form Entry; the report Year",
        "macros and modules": "the module Tax",
        "other parts": "the object New, of the unknown type 77",
    }


def test_decimals_and_compressed_text(tmp_path):
    decimal = b"\x80" + struct.pack("<4I", 0, 1, 0, 5)
    text = b"\xff\xfecaf\xe9 \0" + "Łó".encode("utf-16-le") + b"\0dz"
    source = files.mdb(tmp_path / "a.mdb", {"T": ({"D": files.DECIMAL, "T": files.TEXT}, [[decimal, text]])})
    assert lines(verified(source))[1] == ["-1844674407370955.1621", "café Łódz"]


@pytest.mark.parametrize(
    ("kind", "cell", "text"), [(files.DATE, -1.25, "1899-12-29T06:00:00"), (files.TEXT, "a😀", "a😀")]
)
def test_what_mdbtools_cannot_read_is_unverified(tmp_path, kind, cell, text):
    source = files.mdb(tmp_path / "a.mdb", {"T": ({"C": kind}, [[cell]])})
    folder = converted(source)
    verdict = judged(source, folder)
    assert (lines(folder)[1], verdict.refusal, verdict.verified) == ([text], "", False)


def test_a_name_that_looks_like_an_option_is_none(tmp_path):
    source = files.mdb(tmp_path / "a.mdb", {"--version": ({"T": files.TEXT}, [["a"]])})
    assert judged(source, converted(source)).refusal == ""


def test_a_calculated_memo_is_a_long_value_whatever_its_column_says(tmp_path):
    text = "Wayne".encode("utf-16-le")
    result = struct.pack("<16xI", len(text)) + text
    field = Field("All", files.TEXT, 0, 0, 0, 0, flags=0, more_flags=0xC0, offset=0, length=0)
    with opened(files.mdb(tmp_path / "a.mdb", {})) as cursor:
        pages = Pages(cursor, Header(cursor), CodePage("utf-16-le"))
        assert read_row(files.row({"All": files.MEMO}, [result]), [field], {"All": files.MEMO}, pages) == [
            "Wayne"
        ]


def test_a_table_that_our_reader_overlooks_is_noticed(tmp_path, monkeypatch):
    rows, hidden = Pages.rows, "Hidden".encode("utf-16-le")
    monkeypatch.setattr(Pages, "rows", lambda *all: (row for row in rows(*all) if hidden not in row))
    source = files.mdb(
        tmp_path / "a.mdb", {name: ({"T": files.TEXT}, [["a"]]) for name in ("Seen", "Hidden")}
    )
    assert "disagree about MSysObjects" in judged(source, converted(source)).refusal


def test_times_between_seconds_and_on_the_first_day_are_verified(tmp_path):
    times = [[36233 + (second + 0.5) / 86400] for second in range(40)] + [
        [36233 + 86399.75 / 86400],
        [0.5],
        [0.0],
    ]
    written = lines(verified(files.mdb(tmp_path / "a.mdb", {"T": ({"At": files.DATE}, times)})))
    assert written[-4:] == [
        ["1999-03-14T00:00:39.500000"],
        ["1999-03-14T23:59:59.750000"],
        ["1899-12-30T12:00:00"],
        ["1899-12-30T00:00:00"],
    ]


def test_a_password_is_respected(tmp_path):
    with pytest.raises(RefusedError) as refusal:
        converted(files.mdb(tmp_path / "a.mdb", {}, password="secret"))
    assert refusal.value.code == ReasonCode.NEEDS_PASSWORD


@pytest.mark.parametrize(
    "name", ["Old Access files2/acc95.mdb", "Old Access files2/acc97.mdb", "Old Access/reviews.mdb"]
)
def test_real_databases(tmp_path, name):
    source = shutil.copyfile(shared(f"data/corpus/office-examples/{name}"), tmp_path / "a.mdb")
    verdict = judged(source, converted(source), ["forms and reports", "macros and modules"])
    assert (verdict.refusal, verdict.verified) == ("", True)

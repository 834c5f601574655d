"""NARA's two CSV files, as spreadsheets save them."""

import csv
import io

import pytest

from ocfl_migration import UsageError, check
from ocfl_migration.risks.levels import load_risks
from tests.support.helpers import cli, shared
from tests.support.objects import make_object, picture

MATRIX = [
    ["Risk Level", "NARA Format ID", "Format Name", "1.2: Is it open, and published; or not?"],
    ["High Risk", "NF1", "Bitmap, old; très", "No"],
    ["Low Risk", "NF2", "TIFF", "Yes"],
]
PLANS = [
    ["NARA Format ID", "Notes", "PRONOM URL"],
    ["NF1", "Two\nlines, with a comma", "https://example.org/PRONOM/fmt/116"],
    ["NF2", "", "https://example.org/PRONOM/fmt/353"],
]
EXPECTED = {
    "fmt/116": {
        "name": "Bitmap, old; très",
        "risk": "high",
        "is_standard": False,
        "open_specification": False,
    },
    "fmt/353": {"name": "TIFF", "risk": "low", "open_specification": True},
}


def release(folder, matrix=MATRIX, plans=PLANS, delimiter=",", encoding="utf-8", above=""):
    folder.mkdir()
    for name, rows in (("Risk_Matrix_20270101_Labeled", matrix), ("PreservationActionPlan_20270101", plans)):
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter).writerows(rows)
        (folder / f"NARA_{name}.csv").write_bytes((above + text.getvalue()).encode(encoding))
    return folder


@pytest.mark.parametrize(
    "saved",
    [
        {},
        {"delimiter": ";", "encoding": "utf-8-sig"},
        {"delimiter": "\t", "encoding": "utf-16"},
        {"delimiter": ";", "above": "sep=;\r\n"},
        {"above": "Our copy of the matrix,,\r\n\r\n"},
        {"matrix": [*MATRIX, [], ["", "", "", ""]]},
    ],
    ids=str,
)
def test_a_release_opens_as_a_spreadsheet_saves_it(tmp_path, saved):
    assert load_risks(release(tmp_path / "nara", **saved)).formats == EXPECTED


@pytest.mark.parametrize("delimiter", [";", "\t"])
def test_the_real_release_with_another_delimiter(tmp_path, delimiter):
    for path in shared("data/nara").glob("*.csv"):
        with open(path, encoding="utf-8-sig", newline="") as old, open(tmp_path / path.name, "w") as new:
            csv.writer(new, delimiter=delimiter).writerows(csv.reader(old))
    assert load_risks(tmp_path) == load_risks()


@pytest.mark.parametrize(
    ("saved", "cause"),
    [
        ({"matrix": []}, "Labeled.csv is empty"),
        ({"plans": []}, "Plan_20270101.csv is empty"),
        ({"matrix": MATRIX[:1]}, "Labeled.csv has a header, but no rows"),
        ({"plans": PLANS[:1]}, "Plan_20270101.csv has a header, but no rows"),
        ({"matrix": MATRIX[1:]}, "Labeled.csv has no header"),
        ({"plans": [PLANS[0], ["NF9", "", "fmt/116"]]}, "rates no format"),
        ({"matrix": [MATRIX[0], ["Hoch", "NF1", "Bitmap"]]}, "NF1 the risk level 'Hoch'"),
        ({"encoding": "cp1252"}, "line 2 is not UTF-8"),
    ],
)
def test_files_that_rate_nothing_never_switch_the_alarm_off(tmp_path, saved, cause):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    with pytest.raises(UsageError, match=cause):
        check(obj, risk="high", risks=release(tmp_path / "nara", **saved))


def test_the_command_fails_for_an_empty_file(tmp_path):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    done = cli("check", obj, "--risk", "high", "--risks", release(tmp_path / "nara", matrix=[]), code=2)
    assert "is empty" in done.stderr


@pytest.mark.parametrize("saved", [{"matrix": MATRIX[:2]}, {"plans": PLANS[:2]}], ids=["matrix", "plans"])
def test_a_file_that_is_cut_short_is_completed_with_a_warning(tmp_path, caplog, saved):
    risks = load_risks(release(tmp_path / "nara", **saved))
    assert [risks.level(puid) for puid in ("fmt/116", "fmt/353", "x-fmt/8")] == ["high", "low", "high"]
    assert risks.source.endswith("2027-01-01, completed from 2026-03-20")
    assert "differ by 1 format, so one may be cut short" in caplog.text

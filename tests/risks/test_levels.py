"""Risk levels, the survey and the alert."""

import json

from ocfl_migration import check, migrate
from ocfl_migration.risks.levels import CRITERIA as FORMAT_CRITERIA
from ocfl_migration.risks.levels import load_risks
from tests.support.helpers import cli, shared
from tests.support.objects import make_object, picture


def test_the_shipped_facts_are_those_of_the_release():
    shipped = load_risks()
    assert shipped == load_risks(shared("data/nara"))
    assert "2026-03-20" in shipped.source
    assert [shipped.level(puid) for puid in ("fmt/116", "fmt/353", "x-fmt/8", "fmt/999999")] == [
        "moderate",
        "low",
        "high",
        "unknown",
    ]
    assert "life_time" not in shipped.formats["fmt/353"]
    assert shipped.gain("fmt/116", "fmt/999999") == (None, 0)
    assert len(FORMAT_CRITERIA) == 22


def test_survey_and_alert(tmp_path, bitmap_root):
    make_object(bitmap_root / "locked", {"a.pdf": shared("data/traps/owner-password.pdf").read_bytes()})
    rows = {row["pronom"]: row for row in json.loads(cli("plan", bitmap_root, "--json").stdout)["formats"]}
    bitmaps = rows["fmt/116"]
    assert (bitmaps["format"], bitmaps["files"], bitmaps["objects"], bitmaps["risk"]) == (
        "Windows Bitmap 3.0",
        41,
        5,
        "moderate",
    )
    assert bitmaps["bytes"] == 40 * len(picture()) + len(picture(size=(300, 300)))
    assert (bitmaps["no_rule"], rows["x-fmt/111"]["no_rule"]) == (0, 1)
    assert rows["fmt/20"]["property_risks"] == {"encrypted": 1, "fonts not embedded": 1}
    assert [
        (each.code, "encrypted" in each.message) for each in check(bitmap_root, risk="high").findings
    ] == [("M007", True)]
    obj = bitmap_root / "o0"
    (tmp_path / "risks.toml").write_text('["fmt/116"]\nrisk = "High"')
    assert [check(obj, risk="high", risks=facts).ok for facts in (None, tmp_path / "risks.toml")] == [
        True,
        False,
    ]
    assert not check(obj, rules="images").ok
    migrate(obj, "images")
    assert check(obj, risk="moderate", rules="images").ok

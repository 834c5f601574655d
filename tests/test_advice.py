"""Risks, trials and the advisor."""

import json
import tomllib

import pytest

from ocfl_migration import UsageError, advise, check, load_rules, migrate, trial
from ocfl_migration.advice.advisor import CRITERIA, rank
from ocfl_migration.results import Measurement
from ocfl_migration.risks.levels import CRITERIA as FORMAT_CRITERIA
from ocfl_migration.risks.levels import Risks, load_risks
from tests.helpers import cli, pixels, python, shared
from tests.objects import TIFF, broken_picture, make_object, make_root, picture, snapshot, state

PNG = {"id": "PNG#01", "formats": ["bmp", "gif"], "converter": "png"}


@pytest.fixture
def root(tmp_path):
    folder = make_root(tmp_path / "root")
    for number in range(4):
        make_object(folder / f"o{number}", {f"{n}.bmp": picture(10 * number + n) for n in range(10)})
    make_object(
        folder / "rare",
        {"large.bmp": picture(size=(300, 300)), "a.gif": picture(form="GIF"), "a.txt": b"words\n"},
    )
    return folder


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


def test_survey_and_alert(tmp_path, root):
    make_object(root / "locked", {"a.pdf": shared("data/traps/owner-password.pdf").read_bytes()})
    rows = {row["pronom"]: row for row in json.loads(cli("plan", root, "--json").stdout)["formats"]}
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
    assert [(each.code, "encrypted" in each.message) for each in check(root, risk="high").findings] == [
        ("M007", True)
    ]
    obj = root / "o0"
    (tmp_path / "risks.toml").write_text('["fmt/116"]\nrisk = "High"')
    assert [check(obj, risk="high", risks=facts).ok for facts in (None, tmp_path / "risks.toml")] == [
        True,
        False,
    ]
    assert not check(obj, rules="images").ok
    migrate(obj, "images")
    assert check(obj, risk="moderate", rules="images").ok


def test_the_sample_is_seeded_and_spreads_over_formats_sizes_and_objects(root):
    def drawn(seed):
        return [(each.object_id, each.path) for each in trial(root, TIFF, sample=6, seed=seed).attempts]

    first = drawn(1)
    assert first == drawn(1) != drawn(2)
    assert {"large.bmp", "a.gif"} <= {path for _, path in first}
    assert len({identifier for identifier, _ in first}) == 5


def test_the_projection_matches_the_run(tmp_path, root):
    result = trial(root, [TIFF, PNG], sample=8, keep=tmp_path / "kept")
    assert [(each.route, each.tried, each.passed, each.files) for each in result.routes] == [
        ("tiff", 8, 8, 42),
        ("png", 8, 8, 42),
    ]
    large = next(each for each in result.attempts if each.path == "large.bmp")
    assert pixels(large.outputs[0].path) == pixels(state(root / "rare")["large.bmp"])
    actual = sum(output.size for file in migrate(root, TIFF).files for output in file.outputs)
    assert result.routes[0].projected_bytes == pytest.approx(actual, rel=0.02)
    assert result.routes[0].projected_seconds > sum(
        each.measurement.seconds for each in result.attempts if each.rule == "TIFF#01"
    )


def test_a_route_that_passed_becomes_a_rule(tmp_path, root):
    import tomli_w

    lossy = {
        "id": "mine",
        "formats": ["bmp", "pcx"],
        "command": python("from PIL import Image; Image.open(source).save(destination)"),
    }
    (tmp_path / "in.toml").write_text(
        tomli_w.dumps({"rule": [lossy | {"extension": "jpg", "fallback": [{"converter": "png"}]}]})
    )
    cli("trial", root, "--rules", tmp_path / "in.toml", "--sample", 3, "--write-rules", tmp_path / "out.toml")
    (rule,) = tomllib.loads((tmp_path / "out.toml").read_text())["rule"]
    assert (rule["converter"], rule["pronoms"], len(rule["evidence"]["passed"])) == ("png", ["fmt/116"], 3)
    assert migrate(root, load_rules(tmp_path / "out.toml")).counts["migrated"] == 41


def test_a_ranking_worked_by_hand():
    def one(route, target, seconds, size, kept, cost, available=True, succeeded=True):
        return Measurement(route, "old", target, available, succeeded, seconds, 1000, size, 1, kept, cost)

    measurements = [
        one("quick", "x", 1, 3000, 0.5, 0),
        one("quick", "x", 0.5, 1000, 1.0, 0),
        one("careful", "y", 10, 1000, 1.0, 4),
        one("careful", "", 0, 0, None, 4, available=False, succeeded=False),
        one("middle", "z", 2, 1500, 0.875, 1),
        one("middle", "", 2, 0, None, 1, succeeded=False),
    ]
    old = {"is_standard": False, "drm_support": False}
    risks = Risks(
        "", {"old": old, "x": old | {"drm_support": True}, "y": old | {"is_standard": True}, "z": {}}
    )
    # Averages:  availability stability throughput cost size files kept  gain
    # quick      1            1         1500       0    2    1     0.75  -0.5
    # careful    0.5          1         100        4    1    1     1      0.5
    # middle     1            0.5       500        1    1.5  1     0.875 unknown
    scaled = {
        "quick": [1, 1, 1, 1, 0, 1, 0, 0],
        "careful": [0, 1, 0, 0, 1, 1, 1, 1],
        "middle": [1, 0, 400 / 1400, 0.75, 0.5, 1, 0.5],
    }
    even = dict.fromkeys(CRITERIA, 1)
    for score in rank(measurements, even, risks):
        assert [score.scaled[name] for name in CRITERIA if name in score.scaled] == pytest.approx(
            scaled[score.route]
        )
        assert (score.score, score.measurements) == (pytest.approx(sum(scaled[score.route]) / 8), 2)
    for priority, winner in (("throughput", "quick"), ("kept", "careful")):
        best = rank(measurements, even | {priority: 3}, risks)[0]
        assert (best.route, best.score) == (winner, pytest.approx(0.7))


def test_trials_and_runs_feed_the_advisor(tmp_path):
    obj, ledger = (
        make_object(tmp_path / "o", {"a.bmp": picture(), "cut.bmp": broken_picture(1)}),
        tmp_path / "ledger",
    )
    trial(obj, TIFF, ledger=ledger)
    migrate(obj, TIFF, ledger=ledger)
    (ranking,) = advise("bmp", ledger=ledger)
    assert [(each.route, each.measurements, each.score is None) for each in ranking.routes] == [
        ("tiff", 4, False),
        ("png", 0, True),
    ]
    assert ranking.routes[0].averages["stability"] == 0.5
    assert "untried" in cli("advise", "fmt/116", "--ledger", ledger).stdout
    with pytest.raises(UsageError, match="Did you mean 'throughput'"):
        advise(ledger=ledger, weights={"thruput": 2})
    ledger.write_bytes(b"no database" * 100)
    assert "Delete it" in cli("run", obj, "--rules", "images", "--ledger", ledger, code=2).stderr


def test_reading_commands_leave_the_archive_as_it_was(tmp_path, root):
    migrate(root / "rare", TIFF)
    before = snapshot(root)
    cli("trial", root, "--html", tmp_path / "trial.html", "--keep", tmp_path / "kept")
    cli("plan", root)
    cli("advise")
    cli("check", root)
    for form in ("text", "json", "csv", "premis", "html"):
        cli("report", root, "--format", form)
    cli("report", root, "--output", root / "report.txt", code=2)
    cli("trial", root, "--keep", root / "kept", code=2)
    assert snapshot(root) == before

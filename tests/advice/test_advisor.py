"""Ranking routes by their measurements."""

import pytest

from ocfl_migration import UsageError, advise, migrate, trial
from ocfl_migration.advice.advisor import CRITERIA, rank
from ocfl_migration.results import Measurement
from ocfl_migration.risks.levels import Risks
from tests.support.helpers import cli
from tests.support.objects import TIFF, broken_picture, make_object, picture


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
    tried, *untried = ((each.route, each.measurements, each.score is None) for each in ranking.routes)
    assert tried == ("tiff", 4, False)
    assert ("png", 0, True) in untried
    assert advise(["bmp"], ledger=ledger) == [ranking]
    assert {each.score for each in advise("fmt/116")[0].routes} == {None}
    assert ranking.routes[0].averages["stability"] == 0.5
    assert "untried" in cli("advise", "fmt/116", "--ledger", ledger).stdout
    with pytest.raises(UsageError, match="Did you mean 'throughput'"):
        advise(ledger=ledger, weights={"thruput": 2})
    ledger.write_bytes(b"no database" * 100)
    assert "Delete it" in cli("run", obj, "--rules", "images", "--ledger", ledger, code=2).stderr

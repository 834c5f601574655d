"""Verdicts of this release and of the first can be told apart, in the records and in every report."""

import csv
import json

import pytest

from ocfl_migration import report
from tests.support.helpers import FIXTURES, assert_records_fit_schemas, job
from tests.support.objects import lines, make_object, picture


@pytest.fixture
def fresh(tmp_path, pool):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(), "cut.bmp": picture(1)[:200]})
    job(obj, pool)
    return obj


def test_each_line_states_the_edition(fresh):
    assert [line["migration"]["checks"] for line in lines(fresh)] == [2, 2]
    assert_records_fit_schemas(fresh)


def test_reports_state_it(tmp_path, fresh):
    for obj, edition in ((fresh, 2), (FIXTURES / "format-1/archive/default", 1)):
        for name in ("r.csv", "r.json", "r.xml"):
            report(obj, tmp_path / name)
        rows = csv.DictReader((tmp_path / "r.csv").read_text("utf-8").splitlines())
        assert {row["checks"] for row in rows if row["verification"]} == {str(edition)}
        assert f'"checks": {edition}' in json.dumps(json.loads((tmp_path / "r.json").read_text("utf-8")))
        assert f"checks of edition {edition}" in (tmp_path / "r.xml").read_text("utf-8")

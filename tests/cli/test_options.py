"""Where the command keeps its ledger, and what it does without one."""

import os

import pytest

from ocfl_migration.archive.ledger import Ledger
from tests.support.helpers import cli
from tests.support.objects import broken_picture, make_object, picture, snapshot


@pytest.fixture
def obj(tmp_path, monkeypatch):
    monkeypatch.delenv("OCFL_MIGRATION_LEDGER")
    monkeypatch.delenv("XDG_STATE_HOME", raising=False)
    monkeypatch.setenv("HOME", "/proc/self")  # nobody can write there, not even root
    return make_object(tmp_path / "o", {"a.bmp": picture()})


@pytest.mark.parametrize("options", [[], ["--failed", "skip"]])
def test_a_read_only_home_costs_the_ledger_and_not_the_run(obj, options):
    (warning,) = cli("run", obj, "--rules", "images", *options).stderr.splitlines()
    assert "without a ledger" in warning
    assert "--ledger" in warning
    assert (obj / "v2/content/a.tif").exists()


def test_a_trial_and_the_advisor_go_on_too(obj):
    assert "1 of 1" in cli("trial", obj).stdout
    assert "untried" in cli("advise", "fmt/116").stdout


@pytest.mark.parametrize("options", [["--failed", "only"], ["--ledger", "/proc/self/ledger.sqlite"]])
def test_a_ledger_that_was_asked_for_is_required(obj, options):
    before = snapshot(obj)
    assert "ledger" in cli("run", obj, "--rules", "images", *options, code=2).stderr
    assert snapshot(obj) == before


def test_the_default_ledger_is_in_the_home_but_never_in_the_archive(obj, tmp_path):
    cut = make_object(tmp_path / "cut", {"a.bmp": broken_picture()})
    cli("run", cut, "--rules", "images", code=1, env=os.environ | {"HOME": str(tmp_path)})
    with Ledger(tmp_path / ".local/state/ocfl-migration/ledger.sqlite") as ledger:
        assert ledger.failures(str(cut)) == {"a.bmp"}
    done = cli("run", obj, "--rules", "images", env=os.environ | {"HOME": str(obj)})
    assert "inside the archive" in done.stderr
    assert not (obj / ".local").exists()

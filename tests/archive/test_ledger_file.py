"""Ledgers of every format keep opening."""

import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial

import pytest

from ocfl_migration import UsageError, load_rules
from ocfl_migration.archive.ledger import Ledger
from ocfl_migration.pipeline.settings import Mode, Settings
from tests.support import warm
from tests.support.helpers import FIXTURES
from tests.support.objects import TIFF, make_object, picture

RUN = Settings(mode=Mode.RUN, rules=load_rules(TIFF), failed="skip", refresh=True)


def rows(path, query):
    with closing(sqlite3.connect(path)) as db, db:
        return db.execute(query).fetchall()


@pytest.fixture
def first_format(tmp_path):
    return shutil.copyfile(FIXTURES / "format-1/ledger.sqlite", tmp_path / "ledger")


def test_format_1_opens_whole(first_format):
    rows(first_format, "INSERT INTO failures VALUES (CAST('/archive/broken' AS BLOB), '', '', 'not valid')")
    failures = rows(first_format, "SELECT * FROM failures")
    measurements = rows(first_format, "SELECT * FROM measurements")
    with Ledger(first_format) as ledger:
        for location, path, rule, reason in failures:
            (failure,) = ledger.past_failures(location.decode())
            assert (failure.path, "".join(failure.rules), failure.reason) == (path, rule, reason)
            failed, memory = ledger.recall(location.decode(), RUN)
            assert (failed, memory.refusals) == ({path}, {})
    assert (len(failures), len(measurements)) == (3, 4)
    assert rows(first_format, "SELECT * FROM measurements") == measurements
    assert rows(first_format, "PRAGMA user_version") == [(2,)]


def test_several_runs_may_open_it_at_once(first_format):
    def failures(_):
        with Ledger(first_format) as ledger:
            return ledger.failures("/archive/default")

    with ThreadPoolExecutor(6) as threads:
        assert list(threads.map(failures, range(6))) == [{"cut.bmp"}] * 6


def test_one_that_can_only_be_read_is_left_as_it_is(first_format, monkeypatch, caplog):
    connect = partial(sqlite3.connect, uri=True)
    monkeypatch.setattr(sqlite3, "connect", lambda path, **_: connect(path and f"file:{path}?mode=ro"))
    with Ledger(first_format) as ledger:
        assert ledger.failures("/archive/default") == {"cut.bmp"}
    assert "was not updated" in caplog.text
    assert first_format.read_bytes() == (FIXTURES / "format-1/ledger.sqlite").read_bytes()


def test_a_plan_leaves_the_format_as_it_is(first_format, tmp_path):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    assert warm.plan(obj, TIFF, ledger=first_format, failed="skip").counts["planned"] == 1
    assert rows(first_format, "PRAGMA user_version") == [(1,)]


def test_a_later_format_is_not_touched(first_format):
    rows(first_format, "PRAGMA user_version = 3")
    with pytest.raises(UsageError, match="of format 3, from a later release"):
        Ledger(first_format)


def test_the_sample_of_format_2_opens_whole(tmp_path):
    with Ledger(shutil.copyfile(FIXTURES / "ledger-2/ledger.sqlite", tmp_path / "ledger")) as ledger:
        failures = ledger.past_failures("/archive/pictures")
        assert [(each.path, *each.rules, each.is_redo, each.outcome, each.code) for each in failures] == [
            ("a.tif", "TIFF#01", True, "refused", "too-much-growth"),
            ("cut.bmp", "PNG#01", False, "failed", "unreadable"),
            ("cut.bmp", "TIFF#01", False, "failed", "unreadable"),
        ]
        failed, memory = ledger.recall("/archive/pictures", RUN)
        assert (failed, len(memory.refusals)) == ({"cut.bmp"}, 1)
        _, memory = ledger.recall("/archive/derivate", RUN)
        assert b'"pronom":"fmt/116"' in memory.waiting_formats["v1/content/files/scan.dat"].body
        assert len(memory.confirmed) == 1
        assert len(list(ledger.measurements("fmt/116"))) == 5

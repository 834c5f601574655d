"""What a run remembers outside the archive."""

from dataclasses import replace

import pytest

from ocfl_migration import load_rules, migrate
from ocfl_migration.archive.finished import WaitingObject, finished_results
from ocfl_migration.archive.ledger import Ledger
from ocfl_migration.pipeline.run_object import run_with_memory
from ocfl_migration.pipeline.settings import Adoption, Mode, Undo, make_settings
from ocfl_migration.store.target import open_target
from tests.support import warm
from tests.support.helpers import by_path
from tests.support.objects import TIFF, add_version, broken_picture, make_object, picture

PNG = {"id": "PNG#01", "formats": ["bmp"], "converter": "png"}


def test_the_ledger_lets_a_rerun_take_or_skip_the_failures(tmp_path):
    obj, ledger = make_object(tmp_path / "o", {"cut.bmp": broken_picture()}), tmp_path / "ledger.sqlite"
    migrate(obj, TIFF, ledger=ledger)
    add_version(obj, {"new.bmp": picture(1)})

    def outcomes(**options):
        return {
            file.path: file.outcome
            for file in migrate(obj, TIFF, ledger=ledger, **options).files
            if file.path.endswith("bmp")
        }

    assert outcomes(failed="only") == {"cut.bmp": "failed", "new.bmp": "skipped"}
    assert outcomes(failed="skip") == {"cut.bmp": "skipped", "new.bmp": "migrated"}
    assert outcomes(failed="skip")["cut.bmp"] == "skipped"
    ledger.unlink()
    assert outcomes(failed="skip")["cut.bmp"] == "failed"


def remembered(ledger, obj):
    with Ledger(ledger) as opened:
        return {(each.path, *sorted(each.rules)) for each in opened.past_failures(str(obj))}


def test_a_run_with_other_rules_keeps_the_failures_of_these(tmp_path):
    files = {"cut.bmp": broken_picture(), "cut.gif": picture(form="GIF")[:-60] + b"\0;"}
    obj, ledger = make_object(tmp_path / "o", files), tmp_path / "ledger"
    warm.migrate(obj, TIFF, ledger=ledger)
    assert remembered(ledger, obj) == {("cut.bmp", "TIFF#01"), ("cut.gif", "TIFF#01")}

    assert warm.migrate(obj, PNG, ledger=ledger, failed="only").counts["objects"] == 0
    assert by_path(warm.migrate(obj, PNG, ledger=ledger, failed="skip"))["cut.bmp"].outcome == "failed"
    assert remembered(ledger, obj) == {("cut.bmp", "TIFF#01"), ("cut.gif", "TIFF#01"), ("cut.bmp", "PNG#01")}
    assert warm.migrate(obj, TIFF, ledger=ledger, failed="only").counts["failed"] == 2

    add_version(obj, {"cut.bmp": picture(), "cut.gif": None})
    assert warm.migrate(obj, PNG, ledger=ledger).ok
    assert remembered(ledger, obj) == {("cut.bmp", "TIFF#01")}
    assert warm.migrate(obj, TIFF, ledger=ledger, failed="only").counts["migrated"] == 1
    assert remembered(ledger, obj) == set()


def test_an_object_that_has_failed_waits_for_each_rule_of_that_run(tmp_path):
    obj, ledger = make_object(tmp_path / "o", {"a.bmp": picture()}), tmp_path / "ledger"
    (obj / "v1/content/a.bmp").write_bytes(picture(1))
    assert warm.migrate(obj, [PNG, TIFF], ledger=ledger).counts["errors"] == 1
    (obj / "v1/content/a.bmp").write_bytes(picture())
    assert warm.migrate(obj, PNG, ledger=ledger, failed="only").counts["migrated"] == 1
    assert remembered(ledger, obj) == {("", "TIFF#01")}
    assert warm.migrate(obj, TIFF, ledger=ledger, failed="only").counts["migrated"] == 1
    assert remembered(ledger, obj) == set()


def test_runs_that_share_a_ledger_leave_each_others_failures(tmp_path, pool):
    obj, path = make_object(tmp_path / "o", {"cut.bmp": broken_picture()}), tmp_path / "ledger"
    storage = open_target(obj)
    warm.migrate(obj, TIFF, ledger=path)
    settings = make_settings(Mode.RUN, storage, load_rules(TIFF), failed="only")
    with Ledger(path) as slow_run:
        failed, memory = slow_run.recall(storage.url, settings)
        warm.migrate(obj, PNG, ledger=path)
        slow_run.note(*run_with_memory(storage, failed, memory, settings, pool), settings)
    assert remembered(path, obj) == {("cut.bmp", "TIFF#01"), ("cut.bmp", "PNG#01")}


def test_a_plan_makes_no_ledger(tmp_path):
    assert warm.plan(make_object(tmp_path / "o", {"a.bmp": picture()}), ledger=tmp_path / "ledger").ok
    assert not (tmp_path / "ledger").exists()


@pytest.mark.parametrize(
    "work",
    [{"undo": Undo("TIFF#01")}, {"adoption": Adoption("a", {})}, {"redo_failed": True}, {"refresh": True}],
)
def test_no_object_is_finished_for_work_that_no_plan_shows(tmp_path, work):
    storage = open_target(make_object(tmp_path / "o", {"a.txt": b"words\n"}))
    warm.index(tmp_path / "o")
    settings, batch = make_settings(Mode.RUN, storage, load_rules(TIFF)), [WaitingObject(storage, ())]
    assert finished_results(batch, settings) != [None]
    assert finished_results(batch, replace(settings, **work)) == [None]

"""The fate of an original, decided without a worker or an object."""

import itertools

import pytest

from ocfl_migration import load_rules
from ocfl_migration.pipeline.content import LogicalFile
from ocfl_migration.pipeline.jobs import Job
from ocfl_migration.pipeline.originals import Fate, fate_of
from ocfl_migration.records.succession import Successor
from tests.support.objects import TIFF

LINKED = "a script refers to it"


def job_for(strategy, *names, earlier=(), derived=False, **keys):
    (rule,) = load_rules(TIFF | {"strategy": strategy} | keys)
    return Job(
        rule,
        [LogicalFile(name, f"v1/content/{name}") for name in names],
        names=[names[0]],
        earlier_outputs={names[0]: [Successor(name, None, name, names, False) for name in earlier]},
        is_redo=bool(earlier),
        derived={names[0]} if derived else set(),
    )


def fate(job, verified=True, linked=()):
    return fate_of(job, job.names[0], verified=verified, must_stay=dict.fromkeys(linked, LINKED))


@pytest.mark.parametrize(("verified", "linked"), list(itertools.product([True, False], [[], ["a.bmp"]])))
def test_add_never_touches_a_name(verified, linked):
    assert fate(job_for("add", "a.bmp"), verified, linked) == Fate()


def test_replace_removes_a_verified_original_and_the_files_merged_with_it():
    assert fate(job_for("replace", "a.bmp")) == Fate(leaving=("a.bmp",))
    assert fate(job_for("replace", "1.bmp", "2.bmp")) == Fate(leaving=("1.bmp", "2.bmp"))


@pytest.mark.parametrize("earlier", [(), ["a.tif"]])
def test_an_unverified_output_replaces_nothing_unless_the_rule_says_so(earlier):
    careful = fate(job_for("replace", "a.bmp", "b.bmp", earlier=earlier), verified=False)
    assert careful.leaving == ()
    assert "replace_unverified" in careful.why_kept
    bold = fate(job_for("replace", "a.bmp", earlier=earlier, replace_unverified=True), verified=False)
    assert bold == Fate(leaving=tuple(earlier or ["a.bmp"]))


def test_a_name_that_a_reference_needs_stays_whatever_the_rule_says():
    job = job_for("replace", "1.bmp", "2.bmp", replace_unverified=True)
    assert fate(job, linked=["2.bmp"]) == Fate(leaving=("1.bmp",), why_kept=LINKED)
    assert fate(job, verified=False, linked=["1.bmp", "2.bmp"]) == Fate(why_kept=LINKED)
    assert fate(job, linked=["other.bmp"]) == Fate(leaving=("1.bmp", "2.bmp"))
    assert fate(job_for("folder", "d/a.bmp"), linked=["d/a.bmp"]) == Fate(why_kept=LINKED)


@pytest.mark.parametrize("verified", [True, False])
def test_folder_moves_the_original_once_and_never_drops_it(verified):
    moved = Fate(leaving=("d/a.bmp",), moved_to="d/a.bmp/a.bmp")
    assert fate(job_for("folder", "d/a.bmp"), verified) == moved
    assert fate(job_for("folder", "d/a.bmp/a.bmp"), verified) == Fate()
    assert fate(job_for("folder", "d/a.bmp/v2.a.png", derived=True), verified) == Fate()


def test_a_users_file_that_only_looks_like_an_output_is_moved():
    assert fate(job_for("folder", "d/v2.a.bmp")).moved_to == "d/v2.a.bmp/v2.a.bmp"


@pytest.mark.parametrize("strategy", ["add", "replace", "folder"])
def test_a_redo_removes_earlier_outputs_and_never_the_original(strategy):
    job = job_for(strategy, "a.bmp", earlier=["a.tif", "a.png"])
    assert fate(job) == Fate(leaving=("a.tif", "a.png"))
    assert fate(job, linked=["a.png"]) == Fate(leaving=("a.tif",), why_kept=LINKED)


def with_memo(strategy, **keys):
    job = job_for(strategy, "a.dbf", "a.dbt", **keys)
    job.companions = ["a.dbt"]
    return job


def test_a_file_and_its_companions_leave_together_or_not_at_all():
    assert fate(with_memo("replace")) == Fate(leaving=("a.dbf", "a.dbt"))
    assert fate(with_memo("replace"), linked=["a.dbf"]) == Fate(why_kept=LINKED)
    assert fate(with_memo("replace"), linked=["a.dbt"]) == Fate(why_kept=LINKED)
    assert fate(with_memo("replace", replace_unverified=True), verified=False).leaving == ()
    assert fate(with_memo("folder")).leaving == ()
    shared = with_memo("replace")
    shared.shares_companions = True
    assert fate(shared).leaving == ()

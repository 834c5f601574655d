"""A file that the storage keeps offline costs that file, and nothing once it is restored."""

import errno
import io

import pytest

from ocfl_migration import check, index, report
from ocfl_migration.archive.ledger import Ledger
from ocfl_migration.cli import main
from ocfl_migration.pipeline.run_object import run_object
from ocfl_migration.pipeline.settings import Mode, make_settings
from ocfl_migration.risks.levels import load_risks
from ocfl_migration.risks.survey import Survey
from ocfl_migration.rules.load.rule_sets import load_rules
from ocfl_migration.store.backends.local import LocalStorage
from tests.support import warm
from tests.support.helpers import assert_gocfl_reads, assert_valid, by_path, job
from tests.support.objects import TIFF, files_in, lines, make_object, picture, snapshot

REMEDY = "it is in Glacier. Restore the key, and run again."


class Archive(LocalStorage):
    """A folder that workers cannot reach, and that does not hand out the files with these names."""

    def __init__(self, folder, *names, number=errno.ENODATA):
        super().__init__(str(folder))
        self.names, self.number = names, number

    def local_path(self, path):
        return None

    def open(self, path):
        if path.rpartition("/")[2] in self.names:
            raise OSError(self.number, REMEDY)
        return super().open(path)


def assert_archived(file):
    assert (file.outcome, file.code) == ("failed", "storage-failed")
    assert file.reason.endswith(f"it could not be fetched: {REMEDY}")


def two_pictures(tmp_path):
    return make_object(tmp_path / "o", {"a.bmp": picture(1), "cold.bmp": picture(2)})


@pytest.mark.parametrize("indexed", [False, True], ids=["in indexing", "in conversion"])
def test_the_rest_is_migrated_and_the_file_after_its_restore(tmp_path, pool, indexed):
    files = {f"{n}.bmp": picture(n) for n in range(16)}  # enough for batches
    obj = make_object(tmp_path / "o", files | {"5-cold.bmp": picture(99)})
    if indexed:
        warm.index(obj)
    result = job(Archive(obj, "5-cold.bmp"), pool)
    assert_archived(by_path(result)["5-cold.bmp"])
    assert {file.path for file in result.files if file.outcome == "migrated"} == set(files)
    assert (result.ok, result.version) == (False, "v2")
    assert "cold" not in str(lines(obj))
    assert ("cold" in str(lines(obj, "indexer"))) == indexed
    assert not any(b"Glacier" in content for content in files_in(obj).values())
    assert_valid(obj)
    assert_gocfl_reads(obj)

    before = snapshot(obj)
    assert_archived(by_path(job(Archive(obj, "5-cold.bmp"), pool))["5-cold.bmp"])
    assert snapshot(obj) == before

    restored = job(Archive(obj), pool)
    assert (restored.ok, by_path(restored)["5-cold.bmp"].outcome) == (True, "migrated")
    assert_valid(obj)
    assert_gocfl_reads(obj)
    assert check(obj).ok


def test_any_other_failure_of_the_storage_stops_the_indexing(tmp_path, pool):
    obj = two_pictures(tmp_path)
    before = snapshot(obj)
    assert job(Archive(obj, "cold.bmp", number=errno.EIO), pool).error.code == "storage-failed"
    assert snapshot(obj) == before


@pytest.mark.slow
def test_the_exit_status_and_the_ledger(tmp_path, monkeypatch, capsys):
    obj, ledger = two_pictures(tmp_path), tmp_path / "ledger.sqlite"
    with monkeypatch.context() as patch:
        patch.setattr("ocfl_migration.store.target._from_path", lambda path: Archive(path, "cold.bmp"))
        assert main(["run", str(obj), "--rules", "images", "--jobs", "1", "--ledger", str(ledger)]) == 1
    assert f"cold.bmp: it could not be fetched: {REMEDY}" in capsys.readouterr().out
    with Ledger(ledger) as remembered:
        assert remembered.failures(str(obj)) == {"cold.bmp"}
    assert warm.migrate(obj, "images", ledger=ledger, failed="only").counts["migrated"] == 1


def test_index_stores_the_lines_of_the_others(tmp_path):
    obj = two_pictures(tmp_path)
    result = index(Archive(obj, "cold.bmp"), jobs=1)
    (file,) = result.files
    assert_archived(file)
    assert (file.path, result.ok) == ("cold.bmp", False)
    assert [line["Path"] for line in lines(obj, "indexer")] == ["v1/content/a.bmp"]
    assert warm.index(obj).counts["indexed"] == 1
    assert check(obj).ok


@pytest.mark.parametrize("indexed", [False, True])
def test_a_plan_does_not_take_it_for_unreadable_or_for_a_file_without_a_rule(tmp_path, pool, indexed):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(), "cold.pdf": picture(form="PDF")})
    if indexed:
        warm.index(obj)
    storage = Archive(obj, "cold.pdf")
    result = run_object(storage, (), make_settings(Mode.PLAN, storage, load_rules(TIFF), survey=True), pool)
    planned, archived = result.files
    assert_archived(archived)
    assert (planned.outcome, archived.risks) == ("planned", ())
    survey = Survey(load_risks(None))
    survey.add(result.files)
    assert sum(row.no_rule for row in survey.rows) == 0


def test_a_condition_that_has_to_be_measured(tmp_path, pool):
    obj = two_pictures(tmp_path)
    warm.index(obj)
    files = by_path(job(Archive(obj, "cold.bmp"), pool, TIFF | {"where": {"width": "> 1"}}))
    assert_archived(files["cold.bmp"])
    assert files["a.bmp"].outcome == "migrated"


@pytest.mark.parametrize("digests", [True, pytest.param(False, marks=pytest.mark.slow)])
def test_check_judges_the_other_files(tmp_path, digests):
    obj = two_pictures(tmp_path)
    (checked,) = check(Archive(obj, "cold.bmp"), risk="low", digests=digests, jobs=1).objects
    about_it = [finding for finding in checked.findings if "cold.bmp" in finding.message]
    assert {finding.code for finding in about_it} == {"M009"}
    assert all(finding.message.endswith(REMEDY) for finding in about_it)
    assert [finding.message[:5] for finding in checked.findings if finding.code == "M007"] == ["a.bmp"]


def test_a_book_is_not_made_without_it(tmp_path, pool):
    obj = make_object(tmp_path / "o", {"b/1.bmp": picture(1), "b/2": picture(2)})
    rule = {"id": "book", "formats": ["bmp"], "converter": "images-pdf", "collect": "folder"}
    assert [file.code for file in job(Archive(obj, "2"), pool, rule).files] == [
        "part-missing",
        "storage-failed",
    ]


def test_a_document_is_not_merged_without_it(tmp_path, pool):
    document = b'<?xml version="1.0"?><doc><img src="a.png"/><img src="cold.png"/></doc>'
    files = {"doc.xml": document, "a.png": picture(1, "PNG"), "cold.png": picture(2, "PNG")}
    obj = make_object(tmp_path / "o", files)
    rule = {"id": "embed", "formats": ["xml"], "converter": "embed", "collect": "references"}
    result = job(Archive(obj, "cold.png"), pool, rule | {"collect_formats": ["png"]})
    assert_archived(by_path(result)["doc.xml"])
    assert result.version is None


@pytest.mark.slow
def test_a_report_does_without_the_pictures_of_an_archived_original(tmp_path, pool):
    obj = two_pictures(tmp_path)
    job(obj, pool)
    page = io.StringIO()
    assert report(Archive(obj, "cold.bmp"), page, format="html", jobs=1).ok
    assert "cold.tif" in page.getvalue()

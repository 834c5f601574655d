"""`undo` as a call and as a command."""

import json
import logging

import pytest

from ocfl_migration import UsageError, undo
from tests.support.helpers import cli, job
from tests.support.objects import TIFF, add_version, files_in, make_object, make_root, picture, snapshot
from tests.support.packages import write_files
from tests.support.undoing import payload, undone

REPLACE = TIFF | {"strategy": "replace"}
FILES = {"a.bmp": picture(0), "b.bmp": picture(1), "page.html": b'<!DOCTYPE html><html><img src="a.bmp">'}


@pytest.fixture
def root(tmp_path, pool):
    folder = make_root(tmp_path / "root")
    for name, rule in (("one", REPLACE), ("two", REPLACE), ("other", REPLACE | {"id": "Other#01"})):
        job(make_object(folder / name, FILES), pool, rule)
    return folder


@pytest.mark.parametrize(
    ("rule", "file", "words"),
    [
        ("TIFF#1", None, "these ids: Other#01, TIFF#01."),
        ("TIFF#01", ["a.tif", "b.tiff"], "no file 'b.tiff'.* such as b.tif"),
        ("TIFF#01", "page.html", "no file 'page.html'"),
        ("TIFF#01", [], "Leave it out"),
        ("TIFF#01", 3, "as text"),
        ("references", None, "is no rule"),
        (None, None, "needs the id"),
    ],
)
def test_a_slip_stops_the_call_before_it_writes(root, rule, file, words):
    before = snapshot(root)
    with pytest.raises(UsageError, match=words):
        undo(root, rule, file=file)
    assert snapshot(root) == before


def test_a_root_is_undone_with_one_warning_and_a_second_call_passes(root, caplog):
    add_version(root / "one", {"a.tif": None, "c.tif": payload(root / "one")["a.tif"]})
    other = snapshot(root / "other")
    with caplog.at_level(logging.WARNING):
        first = undo(root, "TIFF#01", file=["c.tif", "b.bmp"], jobs=1)
        second = undo(root, "TIFF#01", file=["c.tif", "b.bmp"], jobs=1)
    assert (first.counts["versions"], second.counts["versions"], second.ok) == (2, 0, True)
    assert payload(root / "two").keys() == {"a.tif", "b.bmp", "page.html"}
    assert snapshot(root / "other") == other
    assert ["will migrate these files again" in each.message for each in caplog.records] == [True]


def test_the_command_previews_and_reports_a_conflict(root):
    add_version(root / "two", {"b.bmp": picture(2)})
    before = snapshot(root)
    preview = cli("undo", root, "--rule", "TIFF#01", "--dry-run", "--jobs", 1, code=1).stdout
    assert "planned   a.tif: back to a.bmp" in preview
    assert "refused   b.tif: its original cannot come back as b.bmp" in preview
    assert snapshot(root) == before
    done = cli("undo", root / "one", "--rule", "TIFF#01", "--json", "--message", "Back", "--jobs", 1)
    assert json.loads(done.stdout)["counts"]["undone"] == 3
    assert payload(root / "one") == FILES


@pytest.mark.slow
def test_on_s3(tmp_path, pool, bucket):
    for path, content in files_in(make_object(tmp_path / "o", FILES)).items():
        bucket.write(f"o/{path}", content)
    assert job(bucket.target("o"), pool, REPLACE).version == "v2"
    assert undone(bucket.target("o"), pool, "TIFF#01", "b.bmp").version == "v3"
    assert undone(bucket.target("o"), pool).version == "v4"
    assert payload(write_files(tmp_path / "fetched", bucket.read("o"))) == FILES

"""A failure that may pass is followed by a better line, and no failure fills a record on every run."""

import json

import pytest

from ocfl_migration import check, index, migrate
from ocfl_migration.archive.finished import WaitingObject, finished_results
from ocfl_migration.errors import ConversionError
from ocfl_migration.indexer.failures import describe, may_pass
from ocfl_migration.pipeline.settings import Mode, make_settings
from ocfl_migration.rules.load.rule_sets import load_rules
from ocfl_migration.store.target import open_target
from ocfl_migration.tools.processes import run
from tests.support import warm
from tests.support.helpers import assert_gocfl_reads, assert_records_fit_schemas, assert_valid, by_path
from tests.support.objects import TIFF, add_version, lines, make_object, picture, record_configs, snapshot
from tests.support.servers import serving
from tests.support.tika import LOCKED, METADATA, answering, tika

TEXT = {"pronom": "x-fmt/111", "pronoms": ["x-fmt/111"], "mimetype": "text/plain", "size": 6}


def latest(obj):
    return {line["Path"].rpartition("/")[2]: line["Indexer"] for line in lines(obj, "indexer")}


def assert_sound(obj):
    assert_valid(obj)
    assert_records_fit_schemas(obj)
    assert_gocfl_reads(obj)
    assert check(obj).ok


def with_stored_line(tmp_path, name, content, body, *actions):
    """An object that an earlier release has indexed."""
    configs = record_configs("extension", actions=["siegfried", *actions])
    obj = make_object(tmp_path / "o", {name: content}, configs=configs)
    record = obj / "extensions/NNNN-indexer/metadata/indexer_v1.jsonl"
    record.parent.mkdir()
    record.write_text(json.dumps({"Path": f"v1/content/{name}", "Indexer": body}) + "\n")
    return obj


@pytest.mark.parametrize(
    ("cause", "passing"),
    [
        ("no Tika server is set. Name one in OCFL_MIGRATION_TIKA, such as http://localhost:9998.", True),
        ("the Tika server in OCFL_MIGRATION_TIKA does not answer (ReadTimeout).", True),
        ("the Tika server answered HTTP 429.", True),
        ("the Tika server answered HTTP 503.", True),
        ("Expecting value: line 1 column 1 (char 0)", True),
        ("ffprobe is not installed. Install it with: apt-get install ffmpeg", True),
        ("/usr/bin/convert cannot be started: Permission denied.", True),
        ("ffprobe timed out after 300 s. Raise the rule's timeout.", True),
        ("convert was killed by signal 9 (Killed): no message", True),
        ("convert exited with 1: unable to write pixel cache: No space left on device", True),
        ("[Errno 5] Input/output error", True),
        ("the Tika server answered HTTP 422.", False),
        ("the Tika server answered HTTP 415.", False),
        ("convert exited with 1: convert: unexpected end-of-file `file0.bmp'", False),
        ("its result of 45,002 bytes does not fit a line", False),
    ],
)
def test_the_failures_that_release_0_1_stored(cause, passing):
    assert may_pass(cause) == passing


@pytest.mark.parametrize(
    ("command", "timeout", "temporary"),
    [
        (["no-such-program"], 60, True),
        (["sleep", "60"], 0, True),
        (["sh", "-c", "kill -9 $$"], 60, True),
        (["false"], 60, False),
    ],
)
def test_how_a_program_failed_decides(command, timeout, temporary):
    with pytest.raises(ConversionError) as caught:
        run(command, timeout)
    assert describe(caught.value).startswith("temporary: ") == temporary


@pytest.mark.parametrize("place", ["extension", pytest.param("path", marks=pytest.mark.slow)])
def test_an_outage_is_corrected_by_one_later_line(tmp_path, monkeypatch, place):
    configs = record_configs(place, actions=["siegfried", "tika"])
    files = {"a.txt": b"words\n", "b.txt": LOCKED}
    if place == "path":
        files["metadata/indexer_v1.jsonl"] = b""  # gocfl needs one, and a closed version cannot get it
    obj = make_object(tmp_path / "o", files, configs=configs)
    behaviours = [answering(503)]
    with serving(lambda handler: behaviours[-1](handler)) as server:
        monkeypatch.setenv("OCFL_MIGRATION_TIKA", server.url)
        assert "`ocfl-migrate index` will try it again" in index(obj, jobs=1).objects[0].warnings[0]
        before = snapshot(obj)
        assert len(index(obj, jobs=1).objects[0].warnings) == 2
        assert (snapshot(obj), len(server.requests)) == (before, 4)

        behaviours.append(tika(3))
        assert index(obj, jobs=1).counts["indexed"] == 2
        before = snapshot(obj)
        assert index(obj, jobs=1).objects[0].warnings == ()
        assert (snapshot(obj), len(server.requests)) == (before, 6)
    assert latest(obj)["a.txt"]["metadata"]["tika"] == [METADATA]
    assert [body.get("errors") for body in latest(obj).values()] == [
        None,
        {"tika": "the Tika server answered HTTP 422."},
    ]
    assert_sound(obj)


def test_a_run_asks_again_when_it_writes_a_version(tmp_path, monkeypatch):
    stored = TEXT | {"errors": {"tika": "the Tika server answered HTTP 429."}}
    obj = with_stored_line(tmp_path, "a.txt", b"words\n", stored, "tika")
    with serving(tika(4)) as server:
        monkeypatch.setenv("OCFL_MIGRATION_TIKA", server.url)
        (idle,) = migrate(obj, TIFF, jobs=1).objects
        assert (idle.version, server.requests) == (None, [])
        assert "the index lacks the action tika for 1 file: `ocfl-migrate index`" in idle.warnings[0]
        add_version(obj, {"b.bmp": picture()})
        assert migrate(obj, TIFF, jobs=1).objects[0].version == "v3"
    assert [line["Path"] for line in lines(obj, "indexer", "v3")] == ["v1/content/a.txt", "v3/content/b.tif"]
    assert "errors" not in latest(obj)["a.txt"]
    assert_sound(obj)


@pytest.mark.slow
def test_without_a_server_the_line_waits_and_nothing_is_read(tmp_path, monkeypatch):
    monkeypatch.delenv("OCFL_MIGRATION_TIKA", raising=False)
    configs = record_configs("extension", actions=["tika"])
    obj = make_object(tmp_path / "o", {"a.txt": b"words\n"}, configs=configs)
    assert index(obj, jobs=1).ok
    assert latest(obj)["a.txt"]["errors"]["tika"].startswith("temporary: no Tika server is set.")
    (obj / "v1/content/a.txt").write_bytes(b"other\n")  # reading it would be an error
    (again,) = index(obj).objects
    assert (again.ok, again.indexed) == (True, 0)
    assert "for 1 file: no Tika server is set. Name one in OCFL_MIGRATION_TIKA" in again.warnings[0]


def test_a_later_line_never_lacks_what_the_stored_one_has(tmp_path, monkeypatch):
    stored = TEXT | {"metadata": {"fulltext": "words\n"}, "errors": {"tika": "temporary: busy"}}
    obj = with_stored_line(tmp_path, "a.txt", b"words\n", stored, "tika", "fulltext")
    with serving(tika(3), tika(3), answering(422)) as server:
        monkeypatch.setenv("OCFL_MIGRATION_TIKA", server.url)
        assert index(obj, jobs=1).counts["indexed"] == 0
    assert [request.path for request in server.requests] == ["/meta", "/version", "/tika"]


@pytest.mark.parametrize("mode", [Mode.INDEX, Mode.RUN])
@pytest.mark.parametrize(("cause", "finished"), [("temporary: killed", False), ("not well-formed", True)])
def test_an_object_with_a_line_that_waits_is_not_passed_over(tmp_path, mode, cause, finished):
    obj = with_stored_line(tmp_path, "a.txt", b"words\n", TEXT | {"errors": {"xml": cause}}, "xml")
    storage = open_target(obj)
    (result,) = finished_results([WaitingObject(storage, ())], make_settings(mode, storage, load_rules(TIFF)))
    assert (result is not None) == finished


@pytest.mark.parametrize(
    "stored",
    [
        {"errors": {"siegfried": "the process working on it was killed by signal 9 (Killed)."}},
        {"metadata": {"siegfried": [{"ID": "UNKNOWN", "Warning": "no match; read: input/output error"}]}},
    ],
    ids=["killed", "not read"],
)
def test_a_stored_failure_of_siegfried_is_corrected(tmp_path, stored):
    obj = with_stored_line(tmp_path, "a.bmp", picture(), {"pronom": "", "size": 630} | stored)
    assert warm.plan(obj, TIFF).counts["planned"] == 1
    assert [warm.index(obj).counts["indexed"] for _ in range(2)] == [1, 0]
    assert latest(obj)["a.bmp"]["pronom"] == "fmt/116"
    assert_sound(obj)


def in_workers(tmp_path, monkeypatch, code):
    (tmp_path / "sitecustomize.py").write_text(code)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))


@pytest.mark.slow
def test_siegfried_crashing_every_time_fails_the_file_and_writes_once(tmp_path, monkeypatch):
    obj = with_stored_line(tmp_path, "a.bmp", picture(), {"size": 630, "errors": {"siegfried": "killed"}})
    in_workers(tmp_path, monkeypatch, "import os, pygfried\npygfried.identify_many = lambda _: os._exit(3)")
    before = snapshot(obj)
    result = index(obj, jobs=1)
    assert (result.ok, by_path(result)["a.bmp"].code) == (False, "identification-failed")
    assert snapshot(obj) == before


@pytest.mark.slow
def test_a_worker_lost_in_another_action_does_not_cost_the_format(tmp_path, monkeypatch):
    configs = record_configs("extension", actions=["siegfried", "xml"])
    obj = make_object(tmp_path / "o", {"a.xml": b'<?xml version="1.0"?><a/>'}, configs=configs)
    with monkeypatch.context() as patch:
        in_workers(
            tmp_path, patch, "import os, lxml.etree\nlxml.etree.iterparse = lambda *_, **__: os._exit(3)"
        )
        assert index(obj, jobs=1).ok
    assert latest(obj)["a.xml"]["pronom"] == "fmt/101"
    assert latest(obj)["a.xml"]["errors"]["xml"].startswith(
        "temporary: the process working on it exited with 3"
    )
    assert warm.index(obj).counts["indexed"] == 1
    assert latest(obj)["a.xml"]["metadata"]["xml"]["element"] == "a"

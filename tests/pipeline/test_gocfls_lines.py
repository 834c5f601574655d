"""gocfl's lines state no logical paths, and its commands may have written anything."""

import hashlib
import json

import pytest

from ocfl_migration import history, undo
from tests.archive.verify_again.earlier import verified
from tests.pipeline.test_renewals import PNG, shown, stored
from tests.support.helpers import assert_valid, by_path, copied, job, python, shared
from tests.support.objects import (
    TIFF,
    add_version,
    inventory,
    lines,
    make_object,
    picture,
    record_configs,
    state,
)
from tests.support.warm import plan

OWN = PNG | {"id": "G#1"}
STRATEGIES = ["add", "replace", "folder"]
SOURCES = {"a": picture(1), "b": picture(2), "c": picture(3)}


def png(seed):
    return picture(seed, "PNG", dpi=(96, 96))


def as_gocfl_left_it(tmp_path, strategy, others=(), **outputs):
    """`outputs` has what its command made of each source, by their stem."""
    sources = {f"{stem}.bmp": SOURCES[stem] for stem in outputs}
    obj = make_object(tmp_path / "o", sources, configs=record_configs("path"))
    known = {key: paths[0] for key, paths in inventory(obj)["manifest"].items()}
    edit, record = {}, ""
    for stem, content in outputs.items():
        name = f"{stem}.bmp/v2.{stem}.png" if strategy == "folder" else f"{stem}.png"
        edit[name] = content
        if strategy != "add":
            edit[f"{stem}.bmp"] = None
        if strategy == "folder":
            edit[f"{stem}.bmp/{stem}.bmp"] = SOURCES[stem]
        path = known.setdefault(hashlib.sha512(content).hexdigest(), f"v2/content/{name}")
        record += json.dumps({"path": path, "migration": {"source": f"v1/content/{stem}.bmp", "id": "G#1"}})
        record += "\n"
    return add_version(obj, edit | dict(others) | {"metadata/migration_v2.jsonl": record.encode()})


def pngs(obj):
    return {name[-5]: seeds for name, seeds in shown(obj).items() if name.endswith(".png")}


@pytest.mark.parametrize("strategy", ["add", "replace"])
def test_redo_failed_takes_just_the_wrong_outputs(tmp_path, pool, strategy):
    obj = as_gocfl_left_it(tmp_path, strategy, {"new.bmp": picture(5)}, a=png(1), b=png(3))
    file = by_path(job(obj, pool, TIFF, redo="failed"))["b.png"]
    assert (file.outcome, file.code) == ("refused", "would-lose")
    assert "none of these rules makes such a file" in file.reason
    assert job(obj, pool, PNG, redo="failed").ok
    assert pngs(obj) == {"a": "1", "b": "2"}
    assert stored(obj, "a.png") == png(1)
    assert job(obj, pool, PNG, redo="failed").version is None


def test_outputs_are_followed_through_the_owners_edits(tmp_path, pool):
    obj = as_gocfl_left_it(tmp_path, "add", a=png(1), b=png(2))
    add_version(obj, {"a.bmp": picture(4), "b.png": None})
    job(obj, pool, OWN)
    assert shown(obj) == {"a.bmp": "4", "a.png": "4", "b.bmp": "2", "b.png": "2"}


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("content", [b"", png(1)], ids=["empty", "the first picture"])
def test_equal_outputs_each_have_their_own_source(tmp_path, pool, strategy, content):
    obj = as_gocfl_left_it(tmp_path, strategy, a=content, b=content, c=content)
    assert {each.original[-5] for each in history(obj) if each.steps} == set("abc")
    assert verified(obj, pool)[1]["failed"] == (2 if content else 3)
    undone = copied(obj, tmp_path / "undone")
    assert undo(undone, "G#1", jobs=1).ok
    assert shown(undone) == {"a.bmp": "1", "b.bmp": "2", "c.bmp": "3"}
    assert job(obj, pool, OWN, redo="failed").ok
    assert pngs(obj) == {"a": "1", "b": "2", "c": "3"}


def test_the_owners_empty_files_are_no_copies_of_an_empty_output(tmp_path, pool):
    obj = as_gocfl_left_it(tmp_path, "add", {"d/.keep": b""}, a=b"")
    add_version(obj, {"errors.txt": b""})
    assert job(obj, pool, OWN, redo="failed").version
    assert stored(obj, "errors.txt") == stored(obj, "d/.keep") == b"" != stored(obj, "a.png")


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_an_original_is_not_taken_for_the_output_that_merely_copies_it(tmp_path, pool, strategy):
    obj = as_gocfl_left_it(tmp_path, strategy, a=SOURCES["a"])
    names = set(state(obj))
    assert job(obj, pool, OWN, redo="failed").version
    assert set(state(obj)) == names
    assert all(stored(obj, name) == SOURCES["a"] for name in names if name.endswith(".bmp"))
    assert verified(obj, pool) == ([], {"passed": 1})
    assert_valid(obj)


def test_a_loss_that_a_rule_has_come_to_allow_gets_into_a_record(tmp_path, pool):
    obj = as_gocfl_left_it(tmp_path, "add", a=picture(1, "PNG"))
    command = python("from PIL import Image; Image.open(source).save(destination)")
    rule = {"id": "G#1", "formats": ["bmp"], "command": command, "extension": "png"}
    assert not job(obj, pool, rule, redo="failed").ok
    for version in ("v3", None):
        assert job(obj, pool, rule | {"allow_loss": ["resolution"]}, redo="failed").version == version
    assert verified(obj, pool) == ([], {"passed": 1})


def test_a_source_that_was_indexed_as_unknown_asks_for_a_refresh(tmp_path, pool):
    unknown = {"Path": "v1/content/a.bmp", "Indexer": {"pronom": "UNKNOWN", "size": len(picture(1))}}
    index = {"metadata/indexer_v2.jsonl": json.dumps(unknown).encode() + b"\n"}
    obj = as_gocfl_left_it(tmp_path, "add", index, a=png(2))
    assert "index --refresh" in by_path(job(obj, pool, OWN, redo="failed"))["a.png"].reason


def test_gocfls_own_objects_count_as_done(tmp_path):
    root = copied(shared("data/gocfl-style"), tmp_path / "gocfl")
    objects = [path.parent for path in root.rglob("0=ocfl_object_*") if lines(path.parent)]
    migrated = {line["migration"]["source"] for obj in objects for line in lines(obj)}
    done = [file for obj in objects for file in plan(obj, []).files if file.has_successor]
    assert 0 < len(done) <= len(migrated)

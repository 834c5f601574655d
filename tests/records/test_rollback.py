"""A rollback removes version directories, and leaves the records that lie outside them."""

import json
import shutil

import pytest

from ocfl_migration import check, history
from tests.support.helpers import assert_records_fit_schemas, assert_valid, by_path, job
from tests.support.objects import TIFF, add_version, files_in, make_object, picture, record_configs, state
from tests.support.warm import index


def roll_back_to_v1(obj):
    for version in obj.glob("v[2-9]"):
        shutil.rmtree(version)
    for name in ("inventory.json", "inventory.json.sha512"):
        shutil.copyfile(obj / "v1" / name, obj / name)


def without_digests(obj):
    """As release 0.1 wrote its run files."""
    for path in obj.glob("extensions/**/*.run.json"):
        run = json.loads(path.read_bytes())
        del run["inventory"]
        path.write_text(json.dumps(run))


@pytest.mark.parametrize("configs", [(), record_configs("extension", "gzip")])
@pytest.mark.parametrize("by_release_0_1", [False, True])
@pytest.mark.parametrize("owner_adds", [None, {"b.txt": b"words\n"}])
def test_the_rerun_migrates_and_keeps_the_left_overs(tmp_path, pool, configs, by_release_0_1, owner_adds):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()}, configs=configs)
    job(obj, pool)
    if by_release_0_1:
        without_digests(obj)
    left_over = set(files_in(obj / "extensions").values())
    roll_back_to_v1(obj)
    if owner_adds:
        add_version(obj, owner_adds)
    assert not any(lineage.steps for lineage in history(obj))
    assert {finding.code for finding in check(obj).findings} - {"M005"} == {"M012"}

    assert job(obj, pool).version == ("v3" if owner_adds else "v2")
    assert "a.tif" in state(obj)
    assert left_over <= set(files_in(obj / "extensions").values())
    assert job(obj, pool).version is None
    assert check(obj, strict=True).ok
    assert_valid(obj)
    assert_records_fit_schemas(obj)


@pytest.mark.parametrize("later_versions", [0, 1])
def test_a_line_is_not_believed_of_other_bytes_at_the_same_path(tmp_path, pool, later_versions):
    obj = add_version(make_object(tmp_path / "o", {"a.txt": b"words\n"}), {"b": b"more words\n"})
    index(obj)
    roll_back_to_v1(obj)
    add_version(obj, {"b": picture()})
    if later_versions:
        add_version(obj, {"c.txt": b"last words\n"})
    assert by_path(job(obj, pool, TIFF))["b"].outcome == "migrated"
    assert check(obj, strict=True).ok


def test_an_altered_record_is_not_taken_for_a_left_over(tmp_path, pool):
    obj = add_version(make_object(tmp_path / "o", {"a.txt": b"words\n"}), {"b.txt": b"more words\n"})
    index(obj)
    without_digests(obj)
    record = obj / "extensions/NNNN-indexer/metadata/indexer_v2.jsonl"
    record.write_bytes(record.read_bytes().replace(b"b.txt", b"c.txt"))
    assert {"M004", "M010"} <= {finding.code for finding in check(obj).findings}

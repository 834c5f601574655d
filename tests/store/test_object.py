"""Any valid object is extended by its own conventions, and no invalid one is touched."""

import hashlib
import json

import pytest

from ocfl_migration import InvalidObjectError, check
from tests.support.backends import backend_for
from tests.support.helpers import assert_gocfl_reads, assert_valid, cli, copied, job, ocfl_codes, shared
from tests.support.objects import (
    TIFF,
    add_version,
    files_in,
    inventory,
    make_object,
    make_root,
    picture,
    snapshot,
    state,
    write_inventory,
)
from tests.support.warm import migrate, plan


def official(*kinds):
    found = shared("data/ocfl-fixtures").glob("1.?/*-objects/*")
    return {
        f"{path.parts[-3]}-{path.name}": path
        for path in sorted(found)
        if path.parent.name.startswith(kinds) and path.is_dir()
    }


def test_all_good_and_warn_fixtures_take_a_migration(tmp_path):
    root, before = make_root(tmp_path / "root"), {}
    for name, path in official("good", "warn").items():
        obj = add_version(copied(path, root / name), {"added/picture.bmp": picture()})
        before[obj] = ocfl_codes(obj), files_in(obj), inventory(obj), set(state(obj))
    assert len(before) == 49
    assert migrate(root, TIFF).counts["versions"] == 49
    for obj, (codes, files, old, names) in before.items():
        assert_valid(obj, codes)
        now, new = files_in(obj), inventory(obj)
        assert all(now[path] == data for path, data in files.items() if not path.startswith("inventory.json"))
        assert set(state(obj)) == names | {"added/picture.tif"}
        assert [new.get(key) for key in ("type", "digestAlgorithm", "contentDirectory")] == [
            old.get(key) for key in ("type", "digestAlgorithm", "contentDirectory")
        ]
        assert len(new["head"]) == len(old["head"])
        if all(map(str.isupper, old["manifest"])):
            assert all(map(str.isupper, new["manifest"]))
        output = state(obj)["added/picture.tif"].relative_to(obj).as_posix()
        for block in new.get("fixity", {}).values():
            assert any(output in paths for paths in block.values())
        assert check(obj).ok
    assert_gocfl_reads(*before)


def test_all_bad_fixtures_fail_check_and_are_left_alone(tmp_path):
    bad = official("bad")
    assert len(bad) == 107
    assert [name for name, path in bad.items() if check(path).ok] == []
    root = make_root(tmp_path / "root")
    for name, path in bad.items():
        copied(path, root / name)
    before = snapshot(root)
    result = migrate(
        root,
        {
            "id": "text",
            "pronoms": ["x-fmt/111"],
            "command": ["sh", "-c", 'echo x > "$0"', "{destination}"],
            "extension": "log",
        },
    )
    assert snapshot(root) == before
    assert all(isinstance(each.error, InvalidObjectError) for each in result.objects)
    assert len(result.objects) > 100  # the rest have nothing that marks them as objects


def test_good_fixtures_pass_check_and_warn_fixtures_fail_it_only_when_strict():
    assert [name for name, path in official("good", "warn").items() if not check(path).ok] == []
    assert [name for name, path in official("warn").items() if check(path, strict=True).ok] == []


def test_damaged_source_refuses_the_object_even_when_it_was_indexed(tmp_path):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(1), "b.bmp": picture(2)})
    cli("index", obj)
    (obj / "v1/content/a.bmp").write_bytes(picture(3))
    before = snapshot(obj)
    assert "[E092] v1/content/a.bmp" in cli("run", obj, "--rules", "images", code=1).stdout
    assert snapshot(obj) == before


def test_mutable_head_is_refused(tmp_path):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    (obj / "extensions/0005-mutable-head/head").mkdir(parents=True)
    before = snapshot(obj)
    for call in (plan, migrate):  # at once, and not only by the commit
        assert "the object has a mutable head" in str(call(obj, TIFF).objects[0].error)
    assert snapshot(obj) == before


def test_last_zero_padded_version_is_refused(tmp_path):
    obj = make_object(tmp_path / "o", {})
    data = inventory(obj)
    (obj / "v1").rename(obj / "v01")
    write_inventory(obj, data | {"head": "v01", "versions": {"v01": data["versions"]["v1"]}})
    for number in range(8):
        add_version(obj, {"a.bmp": picture(number)})
    assert "zero padding" in str(migrate(obj, TIFF).objects[0].error)


def test_fixity_of_extension_algorithms_is_extended(tmp_path):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    fixity = {
        "size": {str(len(picture())): ["v1/content/a.bmp"]},
        "md5": {hashlib.md5(picture()).hexdigest().upper(): ["v1/content/a.bmp"]},
    }
    write_inventory(obj, inventory(obj) | {"fixity": fixity})
    assert migrate(obj, TIFF).ok
    output = (obj / "v2/content/a.tif").read_bytes()
    assert "v2/content/a.tif" in inventory(obj)["fixity"]["size"][str(len(output))]
    assert inventory(obj)["fixity"]["md5"][hashlib.md5(output).hexdigest().upper()] == ["v2/content/a.tif"]
    assert check(obj).ok


def test_message_and_user(tmp_path):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    cli(
        "run",
        obj,
        "--rules",
        "images",
        "--message",
        'Größe "x"',
        "--user",
        "Archive",
        "--address",
        "desk@example.org",
    )
    version = inventory(obj)["versions"]["v2"]
    assert (version["message"], version["user"]) == (
        'Größe "x"',
        {"name": "Archive", "address": "mailto:desk@example.org"},
    )
    assert (
        json.loads((obj / "v2/content/metadata/migration_v2.run.json").read_text())["agent"]
        == version["user"]
    )
    assert_valid(obj)


@pytest.mark.parametrize("link", ["v1/content/a.bmp", "v1/content", "v1", "extensions", "inventory.json"])
def test_links_never_lead_outside(tmp_path, link):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    (obj / "extensions").mkdir()
    (tmp_path / "outside").mkdir()
    (obj / link).symlink_to((obj / link).rename(tmp_path / "outside/moved"))
    before = snapshot(tmp_path)
    assert "E090" in str(migrate(obj, TIFF).objects[0].error)
    assert "E090" in {finding.code for finding in check(obj).findings}
    assert snapshot(tmp_path) == before


def test_manifest_path_never_leads_outside(tmp_path):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    (obj / "v1/content/a.bmp").rename(tmp_path / "a.bmp")
    data = inventory(obj)
    write_inventory(
        obj, data | {"manifest": {key: ["v1/content/../../../a.bmp"] for key in data["manifest"]}}
    )
    assert "E099" in str(migrate(obj, TIFF).objects[0].error)
    assert not check(obj).ok


def test_a_finished_object_whose_inventory_was_changed_is_not_called_finished(tmp_path, pool):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    job(obj, pool)
    with open(obj / "inventory.json", "a") as stream:
        stream.write(" ")
    assert "[E060]" in str(job(obj, pool).error)


def test_nothing_is_built_on_a_record_that_was_changed(tmp_path, pool):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    job(obj, pool)
    record = obj / "v2/content/metadata/migration_v2.jsonl"
    record.write_text(record.read_text().replace("TIFF#01", "TIFF#02").replace('"tiff"', '"other"'))
    before = snapshot(obj)
    assert "[E092] v2/content/metadata/migration_v2.jsonl" in str(job(obj, pool).error)
    assert snapshot(obj) == before


def test_a_damaged_download_refuses_the_object(request, tmp_path, pool):
    obj = make_object(tmp_path / "o", {"a.bmp": picture(1)})
    (obj / "v1/content/a.bmp").write_bytes(picture(2))
    target = backend_for("fsspec", request, tmp_path).put(obj)
    assert "[E092] v1/content/a.bmp" in str(job(target, pool).error)


def test_an_invalid_object_gets_no_index_file_even_if_no_content_is_read(tmp_path, pool):
    obj = make_object(tmp_path / "o", {"a.txt": b"words\n"})
    job(obj, pool)
    add_version(obj, {"b.txt": b"words\n"})  # it stores nothing, so its index file would be empty
    (obj / "v2/stray").write_text("")
    before = snapshot(obj)
    assert "not valid OCFL" in str(job(obj, pool).error)
    assert snapshot(obj) == before

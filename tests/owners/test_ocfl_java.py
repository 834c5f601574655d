"""Roots that ocfl-java wrote. It opens and validates them with its default settings."""

import shutil

import pytest

from ocfl_migration import check, history, load_rules, prepare
from ocfl_migration.pipeline.open_object import open_records
from ocfl_migration.pipeline.settings import Mode, make_settings
from ocfl_migration.pipeline.stages import ObjectPipeline
from ocfl_migration.store.backends.base import Locking
from ocfl_migration.store.backends.local import LocalStorage
from ocfl_migration.store.commit import commit
from tests.support.faults import Faults
from tests.support.helpers import assert_valid, cli, job, slow
from tests.support.objects import TIFF, files_in, picture, snapshot, write_configs
from tests.support.owners import OwnerError, archival_group, binary
from tests.support.warm import index, migrate, plan

REPLACE = TIFF | {"strategy": "replace"}
RECORDS = {"metadata/migration_v2.jsonl", "metadata/migration_v2.run.json"}


def codes(target, **options):
    return {finding.code for finding in check(target, **options).findings}


@pytest.mark.parametrize(("rule", "names"), [(TIFF, {"a.bmp", "a.tif"}), (REPLACE, {"a.tif"})])
@pytest.mark.parametrize("whole_root", [slow(True), False])
def test_it_opens_what_we_migrated_and_we_go_on_after_its_own_version(root, rule, names, whole_root):
    obj = root.write("urn:example:a", {"a.bmp": picture()})
    target = root.path if whole_root else obj
    (planned,) = plan(target, rule).objects
    assert (planned.owner, planned.owner_sign) == ("ocfl-java", "ocfl_extensions_1.0.md in the storage root")
    assert migrate(target, rule).ok
    assert root.read()["urn:example:a"].keys() == names | RECORDS
    assert not (obj / "extensions").exists()
    assert check(target, strict=True).ok

    root.write("urn:example:a", {"b.bmp": picture(1)})
    assert check(target).ok
    assert migrate(target, rule).counts["migrated"] == 1
    assert root.read()["urn:example:a"]["b.tif"].startswith((b"II", b"MM"))
    assert check(target, strict=True).ok
    assert_valid(obj)


def test_an_object_with_nothing_to_migrate_gets_no_write_unless_it_is_indexed(root):
    obj = root.write("urn:example:a", {"a.txt": b"words\n"})
    before = snapshot(root.path), obj.stat().st_mtime_ns
    assert migrate(root.path, TIFF).ok
    assert (snapshot(root.path), obj.stat().st_mtime_ns) == before
    assert index(root.path).counts["indexed"] == 1
    assert (obj / "logs/NNNN-indexer/metadata/indexer_v1.jsonl").exists()
    assert root.read() == {"urn:example:a": {"a.txt": b"words\n"}}


def test_prepare_puts_nothing_below_extensions(root):
    with prepare(root.write("urn:example:a", {"a.bmp": picture()}), TIFF) as ready:
        assert {path.partition("/")[0] for path in ready.extension_files} == {"logs"}


@pytest.mark.parametrize("repair", [index, lambda target: migrate(target, TIFF)])
@pytest.mark.parametrize("extensions", [slow(None), "gocfl"])
def test_folders_that_lock_it_out_are_found_and_moved(root, repair, extensions):
    """As a plain object's they lie just where release 0.1 put them."""
    obj = root.write("urn:example:a", {"data/a.bmp": picture()})
    migrate(obj, TIFF, owner="plain", extensions=extensions)
    with pytest.raises(OwnerError, match=r"NNNN|0011"):
        root.read()
    assert codes(obj, owner="plain") == set()
    assert (codes(obj), check(obj).ok) == ({"M011"}, False)
    before = files_in(obj / "extensions")

    (result,) = repair(root.path).objects
    assert (result.version, "was moved to logs/" in result.warnings[0]) == (None, True)
    assert files_in(obj / "logs") == before
    assert "data/a.tif" in root.read()["urn:example:a"]
    assert codes(obj) == set()
    assert any(lineage.steps for lineage in history(obj))


def test_only_our_folders_are_moved(root):
    obj = root.write("urn:example:a", {"a.bmp": picture()})
    gocfl = {
        "extensionName": "NNNN-indexer",
        "storageType": "extension",
        "storageName": "",
        "compress": "none",
    }
    others = [{"extensionName": name} for name in ("0001-digest-algorithms", "NNNN-content-subpath")]
    write_configs(obj / "extensions", [gocfl, *others])
    (obj / "extensions/NNNN-indexer/indexer_v1.jsonl").write_text(
        '{"Path": "v1/content/a.bmp", "Indexer": {"pronom": "fmt/116", "size": 630}}\n'
    )
    before = snapshot(obj / "extensions")
    assert migrate(obj, TIFF).counts["migrated"] == 1
    assert snapshot(obj / "extensions") == before
    assert (obj / "logs/NNNN-indexer/indexer_v2.jsonl").exists()
    assert "M011" not in codes(obj)


def test_a_second_set_of_our_folders_is_kept_beside_the_first(root):
    obj = root.write("urn:example:a", {"a.txt": b"words\n"})
    index(obj, owner="plain", user="first")
    (obj / "extensions").rename(root.path.parent / "first")
    index(obj, owner="plain", user="second")
    (root.path.parent / "first").rename(obj / "logs")
    contents = {*files_in(obj / "extensions").values(), *files_in(obj / "logs").values()}
    index(obj)
    assert set(files_in(obj / "logs").values()) == contents
    assert root.read() and check(obj, strict=True).ok


def test_a_fedora_object_that_got_a_version_is_named_and_the_manuals_remedy_works(root):
    obj = root.write_resources(*binary("scan", picture()))
    migrate(obj, REPLACE, owner="plain")
    assert sum("Roll it back" in finding.message for finding in check(obj).findings) == 1
    (result,) = migrate(obj, REPLACE).objects
    assert (result.error.code, "v2" in str(result.error)) == ("owner-not-served", True)
    with pytest.raises(OwnerError):
        root.read_resources()
    root.roll_back("info:fedora/scan", "v1")  # which needs the folders moved
    assert migrate(obj, REPLACE).counts["migrated"] == 1
    assert root.read_resources()["scan"]["mimeType"] == "image/tiff"
    assert check(obj).ok


@pytest.mark.slow
def test_the_owner_can_be_named(root):
    obj = root.write("urn:example:a", {"a.bmp": picture()})
    assert "Did you mean 'fedora'?" in cli("plan", obj, "--owner", "Fedor", code=2).stderr
    alone = shutil.copytree(obj, root.path.parent / "alone")
    assert plan(alone, TIFF).objects[0].owner == "plain"
    cli("run", alone, "--rules", "images", "--owner", "ocfl-java")
    assert plan(alone, TIFF).objects[0].owner_sign == "our folders in logs/"
    assert not (alone / "extensions").exists()


def each_fault(root, obj, monkeypatch, action, step):
    """Copies of the object, each after `action` has met a fault from which the storage did not recover."""
    faults = Faults(monkeypatch, "local")
    at = 1
    while True:
        copy = root.at(shutil.copytree(root.path, root.path.parent / f"copy{at}"))
        folder = copy.path / obj.relative_to(root.path)
        reached = faults.during(lambda folder=folder: action(folder), at, lasting=True)
        yield copy, folder
        shutil.rmtree(copy.path)
        if not reached:
            assert at > 50
            return
        at += step


@pytest.mark.parametrize(
    ("owner", "rule", "step"),
    [
        ("fedora", TIFF, 23),
        slow("fedora", TIFF, 1),
        slow("fedora", REPLACE, 1),
        slow("ocfl-java", TIFF, 1),
        slow("ocfl-java", REPLACE, 1),
    ],
)
def test_a_fault_at_each_step_of_the_commit(root, pool, monkeypatch, owner, rule, step):
    if owner == "fedora":
        obj = root.write_resources(archival_group("book"), *binary("book/a.bmp", picture(), "book"))
    else:
        obj = root.write("urn:example:a", {"a.bmp": picture()})
    storage = LocalStorage(str(obj))
    settings = make_settings(Mode.RUN, storage, load_rules(rule))
    with pool.scratch.new_dir() as scratch:
        records = open_records(storage, settings)
        _, update = ObjectPipeline(records, settings, pool, scratch).prepare()

        def commit_to(folder):
            commit(LocalStorage(str(folder)), update, Locking(home=records.home))

        for copy, folder in each_fault(root, obj, monkeypatch, commit_to, step):
            assert not (folder / "extensions").exists()
            if not (folder / "v2").exists():
                assert copy.read()
            assert job(folder, pool, rule).ok
            (files,) = copy.read().values()
            assert sum(content.startswith(b"II*") for content in files.values()) == 1
            if owner == "fedora":
                assert "image/tiff" in {each.get("mimeType") for each in copy.read_resources().values()}
            assert sorted(path.name for path in (folder / "logs").iterdir()) == [
                "NNNN-indexer",
                "NNNN-migration",
            ]
            assert not (folder / "v3").exists()


@pytest.mark.parametrize("step", [17, slow(1)])
def test_a_fault_at_each_step_of_moving_our_folders(root, pool, monkeypatch, step):
    obj = root.write("urn:example:a", {"a.bmp": picture()})
    job(obj, pool, owner="plain")
    ours = files_in(obj / "extensions")
    for copy, folder in each_fault(root, obj, monkeypatch, lambda folder: job(folder, pool), step):
        assert any(lineage.steps for lineage in history(folder))
        assert job(folder, pool).version is None
        assert files_in(folder / "logs") == ours
        assert copy.read()

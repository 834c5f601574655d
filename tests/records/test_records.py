"""The two extensions: where records go, what `check` says of them, and gocfl's objects."""

import gzip
import itertools
import json

import brotli
import pytest

import ocfl_migration
from ocfl_migration import Limits, UsageError, check, history
from tests.support.helpers import (
    REPOSITORY,
    assert_gocfl_reads,
    assert_records_fit_schemas,
    assert_valid,
    by_path,
    cli,
    copied,
    needs,
    shared,
)
from tests.support.objects import (
    TIFF,
    add_version,
    files_in,
    inventory,
    lines,
    make_object,
    picture,
    record_configs,
    snapshot,
    state,
    write_configs,
)
from tests.support.warm import index, migrate, plan

FOLDERS = {
    "area": "v2/content/meta",
    "path": "v2/content/metadata",
    "extension": "extensions/NNNN-{}/metadata",
}
ENDINGS = {"none": "", "gzip": ".gz", "brotli": ".br"}


def codes(obj, **options):
    return {finding.code for finding in check(obj, **options).findings}


@pytest.mark.parametrize(("storage", "compress"), list(itertools.product(FOLDERS, ENDINGS)))
def test_every_storage_and_compression_round_trips(tmp_path, storage, compress):
    obj = make_object(tmp_path / "o", {"data/a.bmp": picture(1), "data/empty": b""})
    offered = write_configs(tmp_path / "offered", record_configs(storage, compress))
    assert migrate(obj, TIFF, extensions=offered).ok
    records = {path: data for path, data in files_in(obj).items() if ".jsonl" in path}
    for kind in ("indexer", "migration"):
        assert f"{FOLDERS[storage].format(kind)}/{kind}_v2.jsonl{ENDINGS[compress]}" in records
    add_version(obj, {"data/b.bmp": picture(2)})
    assert migrate(obj, TIFF).counts["migrated"] == 1
    assert records.items() <= files_in(obj).items()
    stored = [path for paths in inventory(obj)["manifest"].values() for path in paths if "/data/" in path]
    assert sorted(line["Path"] for line in lines(obj, "indexer")) == sorted(stored)
    assert {each.path: each.original for each in history(obj) if each.steps} == {
        "data/a.tif": "v1/content/data/a.bmp",
        "data/b.tif": "v3/content/data/b.bmp",
    }
    assert check(obj, strict=True).ok
    assert_valid(obj)
    assert_records_fit_schemas(obj)


@pytest.mark.parametrize(
    "name", sorted(path.name for path in (REPOSITORY / "extensions").iterdir() if path.is_dir())
)
def test_the_shipped_sets_work(tmp_path, name):
    obj = make_object(tmp_path / "o", {"data/~a b.bmp": picture()})
    assert migrate(obj, TIFF, extensions=REPOSITORY / "extensions" / name).counts["migrated"] == 1
    assert state(obj)["data/~a b.tif"].name == ("=u007Ea=u0020b.tif" if name == "gocfl" else "~a b.tif")
    assert check(obj, strict=True).ok
    assert_valid(obj)


def test_own_configs_win(tmp_path):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()}, configs=record_configs("extension", "gzip"))
    migrate(obj, TIFF, extensions=write_configs(tmp_path / "offered", record_configs("path", "brotli")))
    assert (obj / "extensions/NNNN-migration/metadata/migration_v2.jsonl.gz").exists()


def test_index_covers_closed_versions_without_a_new_one(tmp_path):
    obj = make_object(tmp_path / "o", {"gone.txt": picture()})
    add_version(obj, {"gone.txt": None})
    assert index(obj).counts["indexed"] == 1
    folder = obj / "extensions/NNNN-indexer/metadata"
    assert (inventory(obj)["head"], (folder / "indexer_v2.jsonl").read_bytes()) == ("v2", b"")
    (match,) = lines(obj, "indexer")[0]["Indexer"]["metadata"]["siegfried"]
    assert (match["ID"], match["Warning"]) == ("fmt/116", "extension mismatch")
    assert "byte match" in match["Basis"][0]
    assert (
        "DROID_SignatureFile"
        in json.loads((folder / "indexer_v1.run.json").read_text())["identification"]["signature"]
    )
    before = snapshot(obj)
    index(obj)
    assert snapshot(obj) == before
    assert_gocfl_reads(obj)


def test_index_as_content_takes_one_version(tmp_path):
    obj = make_object(tmp_path / "o", {"a.txt": b"words"}, configs=record_configs("path"))
    assert migrate(obj, TIFF).counts["versions"] == 0
    assert [index(obj).objects[0].version for _ in range(2)] == ["v2", None]
    assert_valid(obj)


def test_a_record_is_stored_under_its_own_name_even_when_its_bytes_are_there(tmp_path):
    donor = make_object(tmp_path / "donor", {"a.bmp": picture()})
    migrate(donor, TIFF)
    obj = make_object(
        tmp_path / "o",
        {"a.bmp": picture(), "copy.tif": state(donor)["a.tif"].read_bytes(), "empty": b""},
        configs=record_configs("path"),
    )
    index(obj)
    migrate(obj, TIFF)
    assert (obj / "v3/content/metadata/indexer_v3.jsonl").read_bytes() == b""
    assert lines(obj)[0]["path"] == "v1/content/copy.tif"
    assert {each.path for each in history(obj) if each.steps} == {"a.tif"}
    assert_valid(obj)


@pytest.mark.parametrize(
    ("name", "record"),
    [
        ("path-none-add", "v5/content/data/metadata/migration_v5.jsonl"),
        ("area-gzip-folder", "v5/content/metadata/migration_v5.jsonl.gz"),
        ("extension-brotli-replace", "extensions/NNNN-migration/metadata/migration_v5.jsonl.br"),
    ],
)
def test_gocfl_objects_are_continued(tmp_path, name, record):
    needs("convert")
    obj, rules = (
        copied(shared(f"data/gocfl-style/{name}"), tmp_path / name),
        shared("data/gocfl-style/gocfl.toml"),
    )
    assert check(obj).ok
    files = by_path(migrate(obj, rules))
    assert {path: file.outcome for path, file in files.items() if file.outcome != "skipped"} == {
        "data/logo.pcx": "migrated",
        "data/cut.bmp": "failed",
    }
    assert "data/logo.pcx/v3.logo.pcx.png" in state(obj)
    assert_gocfl_reads(obj)
    assert migrate(obj, rules).counts["versions"] == 0
    add_version(obj, {"data/~new [1].bmp": picture(71), "metadata/thumbnail.bmp": picture(72)})
    files = by_path(migrate(obj, rules))
    assert files["metadata/thumbnail.bmp"].reason == "outside the content area"
    assert (
        obj / "v5/content/data/=u007Enew=u0020=u005B1=u005D.bmp/v5.~new=u0020=u005B1=u005D.bmp.png"
    ).exists()
    assert (obj / record).exists()
    assert "v4/content/metadata/thumbnail.bmp" in {line["Path"] for line in lines(obj, "indexer")}
    assert codes(obj) == {"W013"}  # for gocfl's manager extension
    assert_valid(obj)


def test_a_zip_container_is_read_in_place_and_never_written():
    container = shared("data/gocfl-style/container.zip")
    assert check(container).ok
    assert by_path(ocfl_migration.plan(container))["data/logo.pcx"].outcome == "planned"
    assert [step.rule for each in history(container) for step in each.steps] == ["Image#01"]
    assert "Unpack it" in cli("run", container, "--rules", "default", code=2).stderr


@pytest.fixture(scope="module")
def migrated(tmp_path_factory):
    obj = make_object(
        tmp_path_factory.mktemp("records") / "o", {"ä.bmp": picture()}, configs=record_configs("extension")
    )
    migrate(obj, TIFF)
    return obj


RECORD, INDEX = (
    "extensions/NNNN-migration/metadata/migration_v2.jsonl",
    "extensions/NNNN-indexer/metadata/indexer_v1.jsonl",
)


@pytest.mark.parametrize(
    ("path", "old", "new", "code"),
    [
        (RECORD, b"TIFF#01", b"TIFF#02", "M010"),
        (INDEX, b"fmt/116", b"fmt/117", "M010"),
        (RECORD, None, None, "M010"),
        (RECORD.replace("jsonl", "run.json"), None, None, "M010"),
        (RECORD, b'"source":"v1', b'"source":"v7', "M004"),
        (RECORD, b'"path":"v2', b'"path":"v1', "M004"),
        (RECORD, b'"id":"TIFF#01"', b'"id":7', "M003"),
        (RECORD, b"{", b"[", "M003"),
        (INDEX, None, None, "M005"),
        ("extensions/NNNN-migration/config.json", b'"none"', b'"zip"', "M002"),
        ("extensions/NNNN-migration/config.json", b'"metadata"', b'"../../.."', "M002"),
        ("extensions/NNNN-migration/config.json", None, None, "M002"),
        ("extensions/NNNN-indexer/config.json", b'"siegfried"', b"5", "M002"),
        ("v2/content/ä.tif", b"II", b"MM", "E092"),
    ],
)
def test_check_finds(migrated, tmp_path, path, old, new, code):
    obj = copied(migrated, tmp_path / "o")
    if old:
        (obj / path).write_bytes((obj / path).read_bytes().replace(old, new, 1))
    else:
        (obj / path).unlink()
    before = snapshot(obj)
    assert code in codes(obj)
    assert (code in codes(obj, digests=False)) == (code != "E092")
    assert snapshot(obj) == before


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: ("\n" + text.replace("\n", "\r\n\r\n")).encode(),
        lambda text: (
            text.replace('"path"', '"PATH"')
            .replace('"source"', '"Source"')
            .replace('"Indexer"', '"indexer"')
            .replace('"pronom"', '"Pronom"')
            .replace('"storageType": "extension"', '"StorageType": "Extension"')
            .encode()
        ),
    ],
)
def test_records_and_configs_as_people_save_them(migrated, tmp_path, saved):
    obj = copied(migrated, tmp_path / "o")
    for path in (RECORD, INDEX, "extensions/NNNN-migration/config.json"):
        (obj / path).write_bytes(saved((obj / path).read_text()))
    assert [file.reason for file in plan(obj, TIFF).files] == [
        "already migrated in v2",
        "no rule for fmt/353",
    ]


@pytest.mark.parametrize(
    ("ending", "pack"), [(".gz", gzip.compress), (".br", lambda data: brotli.compress(data, quality=1))]
)
def test_a_record_that_unpacks_without_end_is_refused_by_name(migrated, tmp_path, ending, pack):
    obj = copied(migrated, tmp_path / "o")
    (obj / RECORD).unlink()
    (obj / (RECORD + ending)).write_bytes(pack(b"x" * (40 << 20)))
    assert "line_bytes" in str(plan(obj).objects[0].error)
    assert "record_bytes" in str(plan(obj, limits=Limits(record_bytes=100_000)).objects[0].error)


def test_the_inventory_limit_names_its_setting(migrated):
    assert "inventory_bytes" in cli("plan", migrated, "--limit", "inventory_bytes=100", code=1).stdout


def test_a_wrong_offered_config_is_a_wrong_call(migrated, tmp_path):
    offered = write_configs(
        tmp_path / "offered", [{"extensionName": "NNNN-migration", "storageType": "paht"}]
    )
    with pytest.raises(UsageError, match=r"offered/NNNN-migration/config\.json.*Did you mean 'path'"):
        migrate(migrated, TIFF, extensions=offered)


def test_a_config_cannot_name_a_command(tmp_path):
    configs = record_configs("extension", command=["touch", str(tmp_path / "ran")], url="http://127.0.0.1:1/")
    assert migrate(make_object(tmp_path / "o", {"a.bmp": picture()}, configs=configs), TIFF).ok
    assert not (tmp_path / "ran").exists()

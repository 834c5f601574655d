"""Bags that bagit-python has made, and judges."""

import hashlib
import unicodedata

import bagit
import pytest

from ocfl_migration import check, history
from tests.support.helpers import assert_records_fit_schemas, assert_valid, by_path, job
from tests.support.objects import (
    TIFF,
    add_version,
    broken_picture,
    files_in,
    lines,
    make_object,
    picture,
    record_configs,
    snapshot,
)
from tests.support.packages import STRATEGIES, checked_out, contents, write_files
from tests.support.warm import plan

REPLACE = TIFF | {"strategy": "replace"}


def bag_of(folder, files, checksums=("md5", "sha256"), tag_files=()):
    bag = bagit.make_bag(
        str(write_files(folder, files)), {"Source-Organization": "Zoë"}, checksums=list(checksums)
    )
    if tag_files:
        write_files(folder, tag_files)
        bag.save(manifests=True)
    return files_in(folder)


def assert_is_a_bag(folder):
    assert bagit.Bag(str(folder)).validate()


@pytest.mark.parametrize("rule", STRATEGIES)
@pytest.mark.parametrize("place", ["", "deep/er/"])
def test_a_bag_stays_valid_and_has_no_record_in_it(tmp_path, pool, rule, place):
    payload = {"a.bmp": picture(0), "d/é 100%.bmp": picture(1), "two\nlines.bmp": picture(1)}
    payload["page.html"] = b'<!DOCTYPE html><html><img src="a.bmp">'
    bag = bag_of(tmp_path / "bag", payload, tag_files={"logo.bmp": picture(2)})
    obj = make_object(tmp_path / "o", {place + name: content for name, content in bag.items()})
    planned = {file.path for file in plan(obj, rule).files if file.outcome == "planned"}
    result = job(obj, pool, rule)
    assert {file.path for file in result.files if file.outcome == "migrated"} == planned
    assert by_path(result)[f"{place}logo.bmp"].code == "not-payload"
    folder = checked_out(obj) / place
    assert_is_a_bag(folder)
    assert len(list(folder.rglob("*.tif"))) == 3
    assert (folder / "data/a.bmp").is_file() == (rule["strategy"] == "add")
    assert not list(folder.rglob("migration_*"))
    recorded = {
        line["path"].rpartition("/")[2] for line in lines(obj) if line["migration"]["id"] == "references"
    }
    assert recorded >= {name for name in bag if name.startswith(("manifest", "tagmanifest", "bag-info"))}
    assert job(obj, pool, rule).version is None
    assert check(obj, strict=True).ok
    assert_valid(obj)
    assert_records_fit_schemas(obj)


def test_a_bag_in_a_bag(tmp_path, pool):
    inner = bag_of(tmp_path / "inner", {"a.bmp": picture()}, ["sha1"])
    outer = bag_of(tmp_path / "outer", {f"inner/{name}": content for name, content in inner.items()})
    obj = make_object(tmp_path / "o", outer)
    assert job(obj, pool).version == "v2"
    assert_is_a_bag(checked_out(obj))
    assert_is_a_bag(checked_out(obj) / "data/inner")


@pytest.mark.parametrize("rule", STRATEGIES[:2])
@pytest.mark.parametrize(
    ("encoding", "name", "written"),
    [
        ("UTF-16", "é.bmp", "data/é.bmp"),
        ("ISO-8859-2", "ł.bmp", "data/ł.bmp"),
        ("UTF-8", unicodedata.normalize("NFD", "é.bmp"), "data/é.bmp"),
        ("UTF-8", "a.bmp", "*./data/a.bmp"),
    ],
)
def test_manifests_as_other_programs_write_them(tmp_path, pool, rule, encoding, name, written):
    files = {
        "bagit.txt": f"BagIt-Version: 0.97\r\nTag-File-Character-Encoding: {encoding}\r\n".encode(),
        "manifest-md5.txt": f"{hashlib.md5(picture()).hexdigest().upper()}\t{written}\r\n".encode(encoding),
        f"data/{name}": picture(),
    }
    obj = make_object(tmp_path / "o", files)
    assert job(obj, pool, rule).version == "v2"
    assert_is_a_bag(checked_out(obj))
    manifest = contents(obj)["manifest-md5.txt"].decode(encoding)
    assert manifest.count(".tif\r\n") == 1
    assert all(line.partition("\t")[0].isupper() for line in manifest.splitlines())


def test_a_percent_sign_that_is_escaped_as_rfc_8493_says(tmp_path, pool):
    declaration = b"BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n"
    manifest = f"{hashlib.sha512(picture()).hexdigest()}  data/5%25.bmp".encode()
    obj = make_object(
        tmp_path / "o", {"bagit.txt": declaration, "manifest-sha512.txt": manifest, "data/5%.bmp": picture()}
    )
    job(obj, pool)
    new_line = f"\n{hashlib.sha512(contents(obj)['data/5%.tif']).hexdigest()}  data/5%25.tif"
    assert contents(obj)["manifest-sha512.txt"] == manifest + new_line.encode()


@pytest.mark.parametrize(
    ("change", "word"),
    [
        ({"fetch.txt": b"https://example.org/c 1 data/c\n"}, "fetch.txt"),
        ({"data/b.txt": b"WORDS\n"}, "data/b.txt does not have the checksum"),
        ({"data/c.txt": b""}, "no manifest lists data/c.txt"),
        ({"data/b.txt": None}, "lists what the bag lacks: data/b.txt"),
        ({"bag-info.txt": b"Payload-Oxum: 1.2\n"}, "Payload-Oxum 1.2"),
        ({"bag-info.txt": b"Contact-Name: Zoe\n"}, "bag-info.txt does not have the checksum"),
        ({"manifest-whirlpool.txt": b"00  data/a.bmp\n"}, "cannot compute"),
        ({"tagmanifest-md5.txt.asc": b"-----BEGIN PGP SIGNATURE-----\n"}, "signed"),
    ],
)
@pytest.mark.parametrize("rule", STRATEGIES[:2])
def test_a_bag_that_we_cannot_keep_true_is_not_changed(tmp_path, pool, rule, change, word):
    files = bag_of(tmp_path / "bag", {"a.bmp": picture(), "b.txt": b"words\n"}) | change
    obj = make_object(
        tmp_path / "o", {name: content for name, content in files.items() if content is not None}
    )
    before = snapshot(obj)
    file = by_path(job(obj, pool, rule))["data/a.bmp"]
    assert (file.outcome, file.code) == ("refused", "would-break-package")
    assert word in file.reason
    assert snapshot(obj) == before


def test_one_broken_file_does_not_hold_back_its_bag(tmp_path, pool):
    obj = make_object(
        tmp_path / "o", bag_of(tmp_path / "bag", {"a.bmp": picture(), "b.bmp": broken_picture()})
    )
    assert by_path(job(obj, pool, REPLACE))["data/a.bmp"].outcome == "migrated"
    assert_is_a_bag(checked_out(obj))


@pytest.mark.parametrize("strategy", ["add", "replace"])
def test_a_merge_and_a_redo(tmp_path, pool, strategy):
    obj = make_object(
        tmp_path / "o",
        bag_of(tmp_path / "bag", {"a.bmp": picture(0), "b/1.bmp": picture(1), "b/2.bmp": picture(2)}),
    )
    book = {
        "id": "book",
        "formats": ["bmp"],
        "paths": ["data/b/*"],
        "collect": "folder",
        "converter": "images-pdf",
    }
    rule = TIFF | {"strategy": strategy, "paths": ["data/a.*"]}
    assert job(obj, pool, [book | {"strategy": strategy}, rule]).ok
    assert_is_a_bag(checked_out(obj))
    assert job(obj, pool, rule | {"converter": "png"}, redo=TIFF["id"]).version == "v3"
    assert_is_a_bag(checked_out(obj))
    assert {"data/b/b.pdf", "data/a.png"} <= contents(obj).keys()


def test_a_config_that_points_into_the_bag_is_not_followed_there(tmp_path, pool):
    bag = bag_of(tmp_path / "bag", {"a.bmp": picture()})
    obj = make_object(tmp_path / "o", bag, configs=record_configs("path"))
    job(obj, pool)
    assert contents(obj).keys() == bag.keys() | {"data/a.tif"}
    assert next(lineage for lineage in history(obj) if lineage.path == "data/a.tif").steps
    assert check(obj, strict=True).ok


@pytest.mark.parametrize(
    ("areas", "record"),
    [
        ({"content": {"path": "data"}, "metadata": {"path": "meta"}}, "v2/content/meta"),
        ({"content": {"path": "data"}}, "extensions/NNNN-migration/metadata"),
    ],
)
def test_by_default_no_record_lies_in_the_content_area(tmp_path, pool, areas, record):
    configs = [{"extensionName": "NNNN-content-subpath", "subPath": areas}]
    obj = make_object(tmp_path / "o", {"data/a.bmp": picture()}, configs=configs)
    job(obj, pool)
    assert list(obj.rglob("migration_v2.jsonl")) == [obj / record / "migration_v2.jsonl"]
    assert check(obj, strict=True).ok


def test_the_size_for_people_is_renewed(tmp_path, pool):
    files = {
        name: content
        for name, content in bag_of(tmp_path / "bag", {"a.bmp": picture()}).items()
        if "tag" not in name
    }
    obj = make_object(tmp_path / "o", files | {"bag-info.txt": b"Bag-Size: 630 bytes\n"})
    job(obj, pool)
    size = len(picture()) + len(contents(obj)["data/a.tif"])
    assert contents(obj)["bag-info.txt"] == f"Bag-Size: {size / 1000:.1f} kB\n".encode()


def test_check_finds_a_bag_whose_manifests_were_not_renewed(tmp_path, pool):
    bag = bag_of(tmp_path / "bag", {"a.bmp": picture()})
    obj = make_object(tmp_path / "o", bag)
    job(obj, pool)
    renewed = contents(obj)
    add_version(obj, bag)  # as release 0.1 left it
    assert "M013" in {finding.code for finding in check(obj).findings}
    add_version(obj, renewed)
    assert "M013" not in {finding.code for finding in check(obj).findings}

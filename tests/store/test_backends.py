"""One suite over every writable back end."""

import random
import zipfile

import pytest

from ocfl_migration import check, history, migrate, plan, prepare
from ocfl_migration.store.backends.s3 import S3Storage, parts, requests
from ocfl_migration.store.target import open_target
from tests.support.backends import backend_for
from tests.support.helpers import assert_valid, job, slow
from tests.support.objects import (
    TIFF,
    broken_picture,
    files_in,
    make_object,
    make_root,
    picture,
    record_configs,
    state,
)

KINDS = ["local", slow("s3"), "fsspec", "pyfilesystem", "ocfl-py"]


@pytest.fixture(params=KINDS)
def backend(request, tmp_path):
    return backend_for(request.param, request, tmp_path)


@pytest.mark.parametrize("storage_type", ["path", slow("extension")])
def test_the_whole_job(backend, tmp_path, storage_type):
    names = ["a[1].bmp", "a1.bmp", "*.bmp", "~blä [in]/a?versionId=1.bmp", "50%25 +#.bmp"]
    files = {name: picture(n) for n, name in enumerate(names)} | {"empty": b"", "cut.bmp": broken_picture(9)}
    target = backend.put(make_object(tmp_path / "o", files, configs=record_configs(storage_type, "brotli")))
    before = backend.read("object")
    assert plan(target, TIFF).counts["planned"] == 6
    with prepare(target, TIFF) as ready:
        assert ready.version == "v2"
    assert backend.read("object") == before
    assert migrate(target, TIFF).counts["migrated"] == 5
    assert migrate(target, TIFF).counts["versions"] == 0
    assert check(target, strict=True).ok
    assert sum(bool(each.steps) for each in history(target)) == 5
    after = backend.get(tmp_path / "after")
    assert set(state(after)) == {*files, *(name[:-3] + "tif" for name in names)}
    assert_valid(after)


@pytest.mark.parametrize("kind", KINDS[:4])
def test_one_broken_object_stops_no_other(request, tmp_path, kind):
    folder = make_root(tmp_path / "root")
    for number, path in enumerate(("a/b/one", "a/two", "three")):
        make_object(folder / path, {"a.bmp": picture(number)})
    (folder / "a/two/inventory.json").write_text("{")
    target = backend_for(kind, request, tmp_path).put(folder)
    assert [(each.version, bool(each.error)) for each in migrate(target, TIFF).objects] == [
        ("v2", False),
        (None, True),
        ("v2", False),
    ]
    assert [each.ok for each in check(target).objects] == [True, True, False, True]
    assert len(history(target)) == 4


@pytest.mark.slow
def test_long_listings_and_multipart_uploads(tmp_path, bucket, monkeypatch, pool):
    monkeypatch.setattr(parts, "PART", 5 << 20)
    files = {f"{number}.txt": b"note %d\n" % number for number in range(1100)} | {
        "big.bmp": picture(size=(2000, 2000))
    }
    target = bucket.put(make_object(tmp_path / "o", files))
    assert job(target, pool).indexed == 1102
    assert (
        "-3"
        in bucket.client.head_object(Bucket="archive", Key=f"{bucket.prefix}/object/v2/content/big.tif")[
            "ETag"
        ]
    )
    assert_valid(bucket.get(tmp_path / "after"))


def test_passing_errors_are_retried(tmp_path, bucket, monkeypatch, pool):
    from botocore.exceptions import ClientError

    request, chance = S3Storage._request, random.Random(1)

    async def flaky(self, method, arguments):
        luck = chance.random()
        reply = await request(self, method, arguments) if luck > 0.1 else None
        if luck < 0.2:  # half of these were carried out
            raise ClientError({"ResponseMetadata": {"HTTPStatusCode": 503}}, method)
        return reply

    monkeypatch.setattr(S3Storage, "_request", flaky)
    monkeypatch.setattr(requests, "PAUSES", (0,) * 9)
    assert job(bucket.put(make_object(tmp_path / "o", {"a.bmp": picture()})), pool).version == "v2"
    assert_valid(bucket.get(tmp_path / "after"))
    assert bucket.open_uploads() == []


def test_no_listing_is_cached(tmp_path, bucket):
    storage = open_target(bucket.put(make_object(tmp_path / "o", {})))
    assert "late" not in storage.entries()
    bucket.write("object/late", b"")
    assert "late" in storage.entries()


def test_a_damaged_zip_member_fails_check(tmp_path):
    with zipfile.ZipFile(tmp_path / "o.zip", "w") as archive:
        for path, data in files_in(make_object(tmp_path / "o", {"a.txt": b"the only copy"})).items():
            archive.writestr(path, data)
    assert check(tmp_path / "o.zip").ok
    (tmp_path / "o.zip").write_bytes((tmp_path / "o.zip").read_bytes().replace(b"only copy", b"only cop!"))
    assert [finding.code for finding in check(tmp_path / "o.zip").findings] == ["E092"]

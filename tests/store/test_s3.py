"""S3 as stores really are: a real server, behind a proxy that refuses, delays or drops requests."""

import base64
import errno
import hashlib
import itertools
import json
import os
import re
import threading
import time
import uuid
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from pathlib import Path
from urllib.parse import unquote

import pytest
from fsspec.implementations.dirfs import DirFileSystem

from ocfl_migration import ConflictError, StorageError
from ocfl_migration.records.config import SUFFIXES, RecordPlace
from ocfl_migration.store.backends import s3
from ocfl_migration.store.backends.base import PENDING, STAGING, Locking
from ocfl_migration.store.backends.s3 import parts, requests
from ocfl_migration.store.backends.s3.settings import is_payload
from ocfl_migration.store.commit import commit, recover
from ocfl_migration.store.inventory import Inventory
from ocfl_migration.store.target import open_target
from ocfl_migration.store.version import NewVersion, Update
from tests.store.test_commit import staged
from tests.support.backends import S3
from tests.support.helpers import assert_valid, cli, job, slow
from tests.support.objects import files_in, inventory, make_object, picture, record_configs, state
from tests.support.s3_proxy import error, proxy_for

DENIED = error(403, "AccessDenied")
NOT_IMPLEMENTED = error(501, "NotImplemented")
DOWN = error(503, "ServiceUnavailable")
OUTPUTS = ["v2/content/a.tif", "v2/content/b.tif"]


class Store:
    """One object with two bitmaps in a bucket, which the code under test reaches through the proxy."""

    def __init__(self, bucket, proxy, pool, folder):
        self.bucket, self.proxy, self.pool, self.folder = bucket, proxy, pool, folder
        self.original = make_object(folder / "original", {"a.bmp": picture(1), "b.bmp": picture(2)})
        self.name = "object"
        bucket.put(self.original)

    def start_over(self, bucket=None):
        self.bucket, self.name = bucket or self.bucket, uuid.uuid4().hex[:8]
        self.bucket.put(self.original, self.name)
        self.proxy.requests.clear()

    def target(self, config=None, **settings):
        import s3fs

        fs = s3fs.S3FileSystem(
            endpoint_url=self.proxy.url,
            key="test",
            secret="test",
            config_kwargs={"retries": {"total_max_attempts": 1}, **(config or {})},
            s3_additional_kwargs=settings,
        )
        return DirFileSystem(f"{self.bucket.name}/{self.bucket.prefix}/{self.name}", fs)

    def answer(self, reply=None, action=".*", path=".*"):
        """From now on give `reply` to the matching requests, and forward all others."""
        self.proxy.rule = lambda request: reply if self.matches(request, action, path) else None

    def matches(self, request, action, path=".*"):
        return re.fullmatch(action, request.action) and re.fullmatch(path, self.path_of(request.key))

    def path_of(self, key):
        return key.removeprefix(f"{self.bucket.prefix}/{self.name}/")

    def at(self, path):
        return {"Bucket": self.bucket.name, "Key": f"{self.bucket.prefix}/{self.name}/{path}"}

    def seen(self, action, path=".*"):
        return [request for request in self.proxy.requests if self.matches(request, action, path)]

    def run(self, config=None, **settings):
        return job(self.target(config, **settings), self.pool)

    def run_until(self, action, path, carried_out=False, run=None):
        """A run from which the store hears nothing more after that request, as if it were killed."""
        dead = threading.Event()

        def rule(request):
            if not dead.is_set() and self.matches(request, action, path):
                dead.set()
                if carried_out:
                    request.forward()
            return DOWN if dead.is_set() else None

        self.proxy.rule = rule
        with suppress(StorageError):
            (run or self.run)()
        assert dead.is_set()
        self.answer()

    def begin_upload(self, path, part=None):
        """As another program."""
        upload_id = self.bucket.client.create_multipart_upload(**self.at(path))["UploadId"]
        if part:
            self.bucket.client.upload_part(**self.at(path), UploadId=upload_id, PartNumber=1, Body=part)
        return self.at(path)["Key"], upload_id

    def expire(self, path=".*"):
        """As a lifecycle rule."""
        found = [each for each in self.bucket.open_uploads() if re.fullmatch(path, self.path_of(each[0]))]
        assert found
        for key, upload_id in found:
            self.bucket.client.abort_multipart_upload(Bucket=self.bucket.name, Key=key, UploadId=upload_id)

    def files(self):
        return self.bucket.read(self.name)

    def assert_untouched(self):
        assert self.files() == files_in(self.original)
        assert self.bucket.open_uploads() == []

    def assert_migrated(self, open_uploads=()):
        obj = self.bucket.get(self.folder / uuid.uuid4().hex, self.name)
        assert (inventory(obj)["head"], set(state(obj))) == ("v2", {"a.bmp", "a.tif", "b.bmp", "b.tif"})
        assert not list(obj.rglob(STAGING))
        assert_valid(obj)
        assert self.bucket.open_uploads() == sorted(open_uploads)
        return obj


@pytest.fixture(scope="module")
def proxy(s3_server):
    with proxy_for(s3_server.meta.endpoint_url) as server:
        yield server


@pytest.fixture
def store(bucket, proxy, pool, tmp_path, monkeypatch):
    monkeypatch.setattr(requests, "PAUSES", (0,))
    proxy.requests.clear()
    proxy.rule = lambda request: None
    return Store(bucket, proxy, pool, tmp_path)


@pytest.fixture
def update(store, pool):
    with pool.scratch.new_dir() as area:
        yield staged(store.original, pool, area)


def new_bucket(client, locked):
    name = f"kept-{uuid.uuid4().hex[:8]}"
    client.create_bucket(Bucket=name, ObjectLockEnabledForBucket=locked)
    client.put_bucket_versioning(Bucket=name, VersioningConfiguration={"Status": "Enabled"})
    if locked:
        rule = {"DefaultRetention": {"Mode": "COMPLIANCE", "Days": 1}}
        configuration = {"ObjectLockEnabled": "Enabled", "Rule": rule}
        client.put_object_lock_configuration(Bucket=name, ObjectLockConfiguration=configuration)
    return S3(client, "root", name)


def version_with(store, files):
    """An update that adds these files, whatever they hold."""
    old = Inventory((store.original / "inventory.json").read_bytes())
    version = NewVersion(old)
    for name, data in files.items():
        (store.folder / name).write_bytes(data)
        digest = hashlib.sha512(data).hexdigest()
        version.store(version.reserve(name), store.folder / name, {"sha512": digest})
        version.name_content(name, digest)
    made = version.inventory("2025-01-01T00:00:00Z", "Add", {"name": "A", "address": "mailto:a@example.org"})
    return Update(old.digest, "sha512", {}, "v2", made, version.content)


# Stores that lack something


def test_a_store_that_cannot_copy(store):
    store.answer(NOT_IMPLEMENTED, "copy")
    assert store.run().version == "v2"
    store.assert_migrated()
    assert store.seen("copy") == []


@pytest.mark.parametrize(
    ("reply", "action"),
    [
        (NOT_IMPLEMENTED, "begin|part|complete|abort|list uploads"),
        slow(DENIED, "complete"),
        slow(DENIED, "list uploads|list parts|abort"),
        slow(DENIED, "part"),
    ],
)
def test_a_store_that_refuses_some_multipart_requests(store, reply, action):
    store.answer(reply, action)
    assert store.run().version == "v2"
    store.assert_migrated()


@pytest.mark.slow
def test_a_large_file_is_refused_by_a_store_without_multipart_uploads(store, monkeypatch):
    monkeypatch.setattr(parts, "PART", 100)
    store.answer(NOT_IMPLEMENTED, "begin")
    assert "bytes needs a multipart upload" in str(store.run().error)
    store.assert_untouched()


@pytest.mark.parametrize(
    "path",
    ["inventory.json", *map(slow, ["inventory.json.sha512", OUTPUTS[1], "extensions/NNNN-indexer/.*"])],
)
def test_a_key_that_we_may_not_write_is_found_before_the_claim(store, path):
    store.answer(DENIED, "put|begin|part|complete", path)
    assert re.search(f"{path}: .*AccessDenied", str(store.run().error))
    assert store.seen("put", "v2/inventory.json") == []
    store.assert_untouched()


@pytest.mark.slow
@pytest.mark.parametrize("also", ["", "|begin"])
def test_a_role_that_may_not_delete_is_found_before_the_claim(store, also):
    store.answer(DENIED, f"delete{also}")
    assert "AccessDenied" in str(store.run().error)
    assert {path: data for path, data in store.files().items() if PENDING not in path} == files_in(
        store.original
    )


@pytest.mark.slow
def test_a_storage_class_that_a_store_without_multipart_uploads_lacks(store):
    def rule(request):
        if request.action == "begin":
            return NOT_IMPLEMENTED
        return error(400, "InvalidStorageClass") if "x-amz-storage-class" in request.headers else None

    store.proxy.rule = rule
    assert "InvalidStorageClass" in str(store.run(StorageClass="GLACIER").error)
    store.assert_untouched()


@pytest.mark.slow
def test_a_store_that_takes_one_checksum_only(store):
    def rule(request):
        has_two = {"content-md5", "x-amz-checksum-crc32"} <= set(request.headers)
        return error(400, "InvalidRequest") if has_two else None

    store.proxy.rule = rule
    assert store.run().version == "v2"
    store.assert_migrated()
    assert sum("content-md5" in request.headers for request in store.proxy.requests) == 1


@pytest.mark.slow
def test_a_store_that_completes_more_slowly_than_we_wait_for_an_answer(store):
    under_way = threading.Event()

    def rule(request):
        if not store.matches(request, "complete", OUTPUTS[0]):
            return None
        if under_way.is_set():
            return error(404, "NoSuchUpload")
        under_way.set()
        time.sleep(2)
        return None

    store.proxy.rule = rule
    assert store.run({"read_timeout": 1}).version == "v2"
    assert len(store.seen("complete", OUTPUTS[0])) == 2
    store.assert_migrated()


@pytest.mark.parametrize("folder", ["extensions", slow("logs"), slow("extensions/NNNN-other")])
def test_a_folder_that_is_listed_but_holds_no_key(store, folder):
    """A console leaves such a marker, and a store with real folders goes on listing an emptied one."""
    store.bucket.write(f"object/{folder}/", b"")
    assert folder.partition("/")[0] in open_target(store.target()).entries()
    cli("check", store.bucket.target("object"))
    result = store.run()
    assert (result.error, result.version) == (None, "v2")
    store.bucket.client.delete_object(**store.at(f"{folder}/"))
    store.assert_migrated()


@pytest.mark.slow
def test_an_empty_folder_in_a_version_is_reported_as_on_a_disk(store):
    store.bucket.write("object/v1/content/empty/", b"")
    assert "E024" in cli("check", store.bucket.target("object"), code=1).stdout


# Buckets that keep everything


@pytest.mark.parametrize("locked", [slow(False), True])
def test_a_bucket_that_keeps_versions_gets_each_file_once(store, locked):
    store.start_over(new_bucket(store.bucket.client, locked))

    def rule(request):
        is_unchecked = request.action in ("put", "part") and "content-md5" not in request.headers
        return error(400, "MissingContentMD5") if locked and is_unchecked else None

    store.proxy.rule = rule
    assert store.run().version == "v2"
    store.assert_migrated()
    kept = store.bucket.client.list_object_versions(Bucket=store.bucket.name)["Versions"]
    old = [each for each in kept if not each["IsLatest"]]
    names = Counter(re.sub(r"^[0-9a-f]{8}\.json", "note", each["Key"].rpartition("/")[2]) for each in old)
    assert names == {
        "inventory.json": 1,
        "inventory.json.sha512": 1,
        "lock": 2,
        "note": 2,
        "probe": 1,
        "journal.json": 1,
    }


@pytest.mark.slow
def test_retention_is_not_asked_for_what_we_remove(store):
    store.start_over(new_bucket(store.bucket.client, locked=True))
    assert store.run(ObjectLockLegalHoldStatus="ON").version == "v2"
    for request in store.seen("put|begin"):
        assert ("x-amz-object-lock-legal-hold" in request.headers) == (STAGING not in request.key)


# Uploads that are lost, or abandoned


@pytest.mark.parametrize("lost", [slow(".*"), OUTPUTS[1], slow("extensions/.*run.json")])
def test_a_claimed_commit_whose_uploads_have_expired_is_withdrawn(store, lost, caplog):
    store.run_until("put", "v2/inventory.json", carried_out=True)
    store.expire(lost)
    storage = open_target(store.target())
    recover(storage, Locking())
    assert "v2 was withdrawn" in caplog.text
    store.assert_untouched()
    assert "v2" not in storage.entries()
    assert store.run().version == "v2"
    store.assert_migrated()


@pytest.mark.slow
def test_a_completion_that_is_refused_after_the_claim_withdraws_it(store):
    store.answer(DENIED, "complete", OUTPUTS[1])
    assert re.search("b.tif could not be completed.*AccessDenied.*withdrawn", str(store.run().error))
    store.assert_untouched()


@pytest.mark.slow
def test_another_program_s_file_in_our_version_is_neither_replaced_nor_removed(store):
    store.run_until("put", "v2/inventory.json", carried_out=True)
    journal = next(json.loads(data) for path, data in store.files().items() if "journal" in path)
    theirs = b"x" * journal["uploads"][OUTPUTS[1]]["size"]
    store.bucket.write(f"object/{OUTPUTS[1]}", theirs)
    recover(open_target(store.target()), Locking())
    assert store.files() == files_in(store.original) | {OUTPUTS[1]: theirs}


@pytest.mark.slow
def test_nothing_is_withdrawn_once_the_root_inventory_has_changed(store):
    store.run_until("complete", OUTPUTS[1])
    store.expire()
    store.bucket.write("object/inventory.json", store.files()["v2/inventory.json"])
    before = {path for path in store.files() if not path.endswith("/lock")}
    with pytest.raises(ConflictError, match=r"b\.tif could not be completed.*Nothing was removed"):
        recover(open_target(store.target()), Locking())
    assert set(store.files()) == before


@pytest.mark.slow
def test_a_copy_of_an_object_cannot_finish_the_uploads_of_the_bucket(store, pool):
    store.run_until("complete", OUTPUTS[1])
    copy = store.bucket.get(store.folder / "copy")
    assert "Run on the bucket" in str(job(copy, pool).error)
    assert inventory(copy)["head"] == "v1"


@pytest.mark.parametrize("action", ["begin", slow("part")])
def test_only_our_own_abandoned_uploads_are_aborted(store, action):
    others = [store.begin_upload(OUTPUTS[0])]
    store.run_until(action, OUTPUTS[1], carried_out=True)
    assert len(store.bucket.open_uploads()) > 2
    others += [store.begin_upload(OUTPUTS[1], b"theirs"), store.begin_upload("v2/content/theirs")]
    if action == "part":  # our ids are noted, so not even this one is taken for ours
        others.append(store.begin_upload(OUTPUTS[0]))
    assert store.run().version == "v2"
    store.assert_migrated(open_uploads=others)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("begun_after", "rerun_after", "is_aborted"),
    [(0, 60, True), (11, 60, False), (None, 9, True), (None, 11, False)],
)
def test_an_upload_without_a_noted_id_is_ours_only_if_begun_in_time(
    store, caplog, begun_after, rerun_after, is_aborted
):
    """In minutes after the note. None is a store that does not say when an upload was begun."""
    store.run_until("begin", OUTPUTS[1], carried_out=True)
    abandoned = store.bucket.open_uploads()
    now = datetime.now(UTC)

    def rule(request):
        status, headers, body = request.forward()
        if request.action == "list uploads":
            body = re.sub(rb"<Initiated>.*?</Initiated>", b"", body)
            if begun_after is not None:
                begun = f"{now + timedelta(minutes=begun_after):%Y-%m-%dT%H:%M:%SZ}"
                body = body.replace(b"<Upload>", f"<Upload><Initiated>{begun}</Initiated>".encode())
            headers.pop("Content-Length", None)
        headers["Date"] = format_datetime(now + timedelta(minutes=rerun_after), usegmt=True)
        return status, headers, body

    store.proxy.rule = rule
    assert store.run().version == "v2"
    in_the_version = [upload for upload in abandoned if STAGING not in upload[0]]
    store.assert_migrated(open_uploads=[] if is_aborted else in_the_version)
    assert ("b.tif: an empty upload stays open" in caplog.text) == (begun_after is None and not is_aborted)


@pytest.mark.slow
def test_abandoned_uploads_are_aborted_without_the_right_to_list_them(store):
    store.run_until("part", OUTPUTS[1])
    store.answer(DENIED, "list uploads|list parts")
    assert store.run().version == "v2"
    store.assert_migrated()


@pytest.mark.slow
def test_a_live_run_s_uploads_are_left_alone(store):
    errors = []

    def rule(request):
        if store.matches(request, "part", OUTPUTS[1]):
            try:
                recover(open_target(store.bucket.target("object")), Locking(wait=0.1))
            except ConflictError as caught:
                errors.append(caught)

    store.proxy.rule = rule
    assert store.run().version == "v2"
    assert len(errors) == 1
    store.assert_migrated()


@pytest.mark.slow
@pytest.mark.parametrize("phase", ["commit", "withdrawal"])
def test_a_run_that_dies_just_after_each_request_that_writes(store, phase):
    """The matrix of `test_commit.py` has the runs that die just before a request."""
    update = replace(version_with(store, {"c.txt": b"c"}), extension_files={"logs/v2.txt": b"added c"})

    def commit_it():
        commit(open_target(store.target()), update, Locking())

    def recover_it():
        recover(open_target(store.target()), Locking())

    commit_it()
    assert_valid(store.bucket.get(store.folder / "finished"))
    outcomes = [files_in(store.original)] + [store.files()] * (phase == "commit")
    for last in itertools.count(1):
        store.start_over()
        if phase == "withdrawal":
            store.run_until("complete", "logs/v2.txt", run=commit_it)
            store.expire()
        writes = []

        def rule(request, last=last, writes=writes):
            if len(writes) == last:
                return DOWN
            if request.method not in ("GET", "HEAD"):
                writes.append(request)
            return request.forward() and DOWN if len(writes) == last else None

        store.proxy.rule = rule
        with suppress(StorageError):
            commit_it() if phase == "commit" else recover_it()
        store.answer()
        recover_it()
        assert store.files() in outcomes
        assert store.bucket.open_uploads() == []
        assert ("v2" in open_target(store.target()).entries()) == (store.files() != outcomes[0])
        if len(writes) < last:
            break
    assert last > 15
    assert store.files() == outcomes[-1]


# Commits of staged copies


def stage_as_release_0_1(store, update, claimed):
    folder, digest = f"object/{PENDING}/0123456789ab", hashlib.sha512(update.inventory).hexdigest()
    files = {str(number): content for number, content in enumerate(update.extension_files.values())}
    files |= {f"version/{path.partition('/')[2]}": content for path, content in update.content.items()}
    for place in ("", "version/"):
        files[f"{place}inventory.json"] = update.inventory
        files[f"{place}inventory.json.sha512"] = f"{digest} inventory.json\n".encode()
    journal = {"base": update.base, "algorithm": "sha512", "version": "v2", "digest": digest, "format": 1}
    files["journal.json"] = json.dumps(journal | {"extension_files": list(update.extension_files)}).encode()
    for path, content in files.items():
        store.bucket.write(f"{folder}/{path}", content.read_bytes() if isinstance(content, Path) else content)
    if claimed:
        store.bucket.write("object/v2/inventory.json", update.inventory)


@pytest.mark.parametrize("claimed", [slow(False), True])
def test_a_commit_that_release_0_1_left_is_settled_on_a_store_that_cannot_copy(store, update, claimed):
    stage_as_release_0_1(store, update, claimed)
    store.begin_upload(f"{PENDING}/ba9876543210/version/content/large.tif", b"half of it")
    store.answer(NOT_IMPLEMENTED, "copy")
    recover(open_target(store.target()), Locking())
    store.assert_migrated() if claimed else store.assert_untouched()


@pytest.mark.slow
def test_a_large_staged_file_is_published_in_parts_by_the_run_after_a_dead_one(store, monkeypatch):
    monkeypatch.setattr(parts, "PART", 5 << 20)
    large = os.urandom((5 << 20) + 1)
    stage_as_release_0_1(store, version_with(store, {"large": large}), claimed=True)
    store.run_until("part", "v2/content/large", carried_out=True)
    assert len(store.bucket.open_uploads()) == 1
    recover(open_target(store.target()), Locking())
    assert store.bucket.client.head_object(**store.at("v2/content/large"))["ETag"].endswith('-2"')
    assert store.bucket.open_uploads() == []
    assert_valid(store.bucket.get(store.folder / "after"))


def test_empty_and_replaced_files_with_the_staging_folder_below_logs(store):
    store.bucket.write("object/logs/list.txt", b"old")
    update = replace(
        version_with(store, {"empty": b"", "full": b"full"}),
        extension_files={"logs/list.txt": b"new", "logs/more.txt": b"more"},
        replaces={"logs/list.txt": hashlib.sha512(b"old").hexdigest()},
    )
    commit(open_target(store.target()), update, Locking(home="logs"))
    assert [request for request in store.seen(".*", "extensions/.*") if request.method != "GET"] == []
    logs = {path: data for path, data in store.files().items() if path.startswith("logs/")}
    assert logs == update.extension_files
    assert_valid(store.bucket.get(store.folder / "after"))


# Storage classes and encryption


def test_an_archived_key_says_how_to_get_at_it(store):
    store.answer(error(403, "InvalidObjectState"), "get", "v1/content/a.bmp")
    storage = open_target(store.target())
    with pytest.raises(
        OSError, match=r"s3://.*/v1/content/a\.bmp is archived.*restore it.*run again"
    ) as caught:
        storage.open("v1/content/a.bmp")
    assert caught.value.errno == errno.ENODATA
    assert len(store.seen("get", "v1/content/a.bmp")) == 1
    assert storage.read("v1/content/b.bmp") == picture(2)


@pytest.mark.parametrize("multipart", [True, slow(False)])
def test_only_outputs_get_an_archive_class(store, multipart):
    store.original = make_object(
        store.folder / "with records as content",
        {"a.bmp": picture(1), "b.bmp": picture(2)},
        "urn:example:o",
        record_configs("path", "gzip"),
    )
    store.start_over()

    def rule(request):
        if request.action == "begin" and not multipart:
            return NOT_IMPLEMENTED
        return error(403, "InvalidObjectState") if store.matches(request, "get", r"v2/.*\.tif") else None

    store.proxy.rule = rule
    assert store.run(StorageClass="DEEP_ARCHIVE").version == "v2"
    rerun = store.run(StorageClass="DEEP_ARCHIVE")
    assert (rerun.version, rerun.error) == (None, None)
    store.assert_migrated()
    archived = [each for each in store.proxy.requests if "x-amz-storage-class" in each.headers]
    paths = {store.path_of(each.key) for each in archived if multipart or not each.key.endswith("/probe")}
    assert paths == set(OUTPUTS)
    assert store.bucket.client.head_object(**store.at(OUTPUTS[0]))["StorageClass"] == "DEEP_ARCHIVE"


@pytest.mark.parametrize("extension", ["indexer", "migration"])
@pytest.mark.parametrize("compress", SUFFIXES)
def test_no_record_is_taken_for_payload(extension, compress):
    place = RecordPlace(extension, True, "metadata", compress)
    assert not is_payload(f"v002/content/{place.record('v002')}")
    assert not is_payload(f"v002/content/{place.run('v002')}")
    assert is_payload("v002/content/metadata/a.tif")


@pytest.mark.parametrize("name", [".fcrepo/a.json", "a~fcr-acl.nt", "manifest-md5.txt", "rep/METS.xml"])
def test_what_an_owner_or_a_package_needs_stays_online(name):
    assert not is_payload(f"v2/content/{name}")


@pytest.mark.slow
def test_the_command_takes_its_settings_from_the_environment(store):
    settings = {"StorageClass": "STANDARD_IA", "Metadata": {"owner": "library"}}
    options = {"endpoint_url": store.proxy.url, "s3_additional_kwargs": settings}
    environment = os.environ | {"FSSPEC_S3": json.dumps(options)}
    cli("run", store.bucket.target("object"), "--rules", "images", env=environment)
    store.assert_migrated()
    sent = {
        (each.headers["x-amz-storage-class"], each.headers["x-amz-meta-owner"])
        for each in store.seen("put|begin")
    }
    assert sent == {("STANDARD_IA", "library")}


@pytest.mark.slow
def test_a_key_of_the_user_s_own_encrypts_new_files_and_still_reads_old_ones(store):
    from botocore.exceptions import ClientError

    key = {"SSECustomerAlgorithm": "AES256", "SSECustomerKey": "k" * 32}
    plain = set(store.files())

    def rule(request):
        """As AWS does, refuse a key for a file that has none."""
        if request.action == "put" and "if-none-match" not in request.headers:
            plain.discard(store.path_of(request.key))
        has_key = "x-amz-server-side-encryption-customer-key" in request.headers
        is_needless = has_key and request.action in ("get", "head") and store.path_of(request.key) in plain
        return error(400, "InvalidRequest") if is_needless else None

    store.proxy.rule = rule
    assert store.run(**key).version == "v2"
    for request in store.seen("put|begin|part|complete"):
        assert "x-amz-server-side-encryption-customer-key" in request.headers
    with pytest.raises(ClientError):
        store.bucket.client.get_object(**store.at(OUTPUTS[0]))
    storage = open_target(store.target(**key))
    for path in [*storage.files("v1"), *storage.files("v2"), "inventory.json", "inventory.json.sha512"]:
        (store.original / path).parent.mkdir(parents=True, exist_ok=True)
        (store.original / path).write_bytes(storage.read(path))
    assert "a.tif" in state(store.original)
    assert_valid(store.original)


@pytest.mark.slow
@pytest.mark.parametrize("is_confirmed", [True, False])
def test_the_user_s_checksum_is_stated_for_each_part(store, is_confirmed):
    """AWS confirms a part's checksum, and wants it stated again at the end. Some stores do neither."""

    def rule(request):
        if request.action != "part":
            return None
        status, headers, body = request.forward()
        headers = {name: value for name, value in headers.items() if "checksum" not in name.lower()}
        if is_confirmed:
            headers["x-amz-checksum-sha256"] = request.headers["x-amz-checksum-sha256"]
        return status, headers, body

    store.proxy.rule = rule
    assert store.run(ChecksumAlgorithm="SHA256").version == "v2"
    (part,) = store.seen("part", OUTPUTS[0])
    checksum = base64.b64encode(hashlib.sha256(part.body).digest()).decode()
    assert part.headers["x-amz-checksum-sha256"] == checksum
    (request,) = store.seen("complete", OUTPUTS[0])
    assert (f"<ChecksumSHA256>{checksum}<".encode() in request.body) == is_confirmed
    store.assert_migrated()


def test_no_private_name_of_s3fs_is_used():
    source = "".join(path.read_text() for path in Path(s3.__file__).parent.glob("*.py"))
    used = set(re.findall(r"\b(?:_fs|client)\.(\w+)", source))
    assert "get_s3" in used
    assert [name for name in used if name.startswith("_")] == []


def test_an_owner_s_sign_above_the_object_is_seen(store):
    for name in ("0=ocfl_1.1", "ocfl_extensions_1.0.md"):
        store.bucket.write(name, b"")
    assert store.run().owner == "ocfl-java"
    assert not any("/extensions/" in request.key for request in store.proxy.requests)
    store.assert_migrated()


def test_rights_for_the_object_alone_are_enough(store, caplog):
    store.proxy.rule = lambda request: None if f"/{store.name}/" in unquote(request.url) else DENIED
    assert store.run().version == "v2"
    assert "name its owner with --owner" in caplog.text

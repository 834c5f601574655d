"""Faults at every storage operation, real kills, and rival writers."""

import itertools
import os
import random
import signal
import subprocess
import sys
from collections import Counter
from functools import partial

import pytest

from benchmarks import kills
from ocfl_migration import ConflictError, StorageError, check, load_rules, migrate
from ocfl_migration.pipeline.open_object import open_records
from ocfl_migration.pipeline.settings import Mode, make_settings
from ocfl_migration.pipeline.stages import ObjectPipeline
from ocfl_migration.store.backends import lease, local
from ocfl_migration.store.backends.base import PENDING, Locking
from ocfl_migration.store.commit import commit, recover
from ocfl_migration.store.target import open_target
from tests.support.backends import backend_for
from tests.support.faults import Faults
from tests.support.helpers import COMMAND, assert_valid, cli, job, python, running, slow, wait_for
from tests.support.objects import (
    TIFF,
    add_version,
    inventory,
    lines,
    make_object,
    picture,
    record_configs,
    snapshot,
    state,
    write_configs,
    write_inventory,
)


def staged(target, pool, area, **options):
    storage = open_target(target)
    settings = make_settings(Mode.RUN, storage, load_rules(TIFF), **options)
    return ObjectPipeline(open_records(storage, settings), settings, pool, area).prepare()[1]


def assert_migrated_once(obj):
    assert inventory(obj)["head"] == "v2"
    assert [line["path"] for line in lines(obj)] == ["v2/content/data/a.tif"]
    assert len(lines(obj, "indexer")) == 2
    assert not (obj / PENDING).exists()
    assert check(obj, strict=True).ok
    assert_valid(obj)


@pytest.mark.parametrize("storage_type", [slow("area"), "path", slow("extension")])
@pytest.mark.parametrize("kind", ["local", slow("s3")])
@pytest.mark.parametrize("phase", ["commit", slow("commit, passing fault"), "recovery"])
def test_a_fault_at_each_operation(request, tmp_path, monkeypatch, pool, kind, storage_type, phase):
    backend = backend_for(kind, request, tmp_path)
    original = make_object(tmp_path / "original", {"data/a.bmp": picture()})
    options = {"extensions": write_configs(tmp_path / "offered", record_configs(storage_type, "gzip"))}
    with pool.scratch.new_dir() as area:
        update, faults = staged(original, pool, area, **options), Faults(monkeypatch, kind)

        def interrupted_after_its_claim(storage):
            with monkeypatch.context() as patch:
                patch.setattr(type(storage), "fill", lambda *_: (_ for _ in ()).throw(OSError("gone")))
                with pytest.raises(StorageError):
                    commit(storage, update, Locking())

        for at in itertools.count(1):
            target = backend.put(original, f"o{at}")
            if phase == "recovery":
                interrupted_after_its_claim(open_target(target))
                reached = faults.during(partial(recover, open_target(target), Locking()), at, lasting=True)
            else:
                action = partial(commit, open_target(target), update, Locking())
                reached = faults.during(action, at, phase == "commit", after=phase != "commit")
            assert job(target, pool, **options).error is None
            assert_migrated_once(backend.get(tmp_path / f"after{at}", f"o{at}"))
            assert kind != "s3" or backend.open_uploads() == []
            if not reached:
                break
    assert at > 20


def test_check_says_that_a_commit_was_interrupted(tmp_path, monkeypatch, pool):
    obj = make_object(tmp_path / "o", {"data/a.bmp": picture()})
    with monkeypatch.context() as patch:
        patch.setattr(local.LocalStorage, "publish", lambda *_: (_ for _ in ()).throw(OSError("disk gone")))
        assert isinstance(job(obj, pool).error, StorageError)
    before = snapshot(obj)
    for command in ("check", "plan"):
        assert "interrupted, or is under way: `ocfl-migrate run`" in cli(command, obj, code=1).stdout
    assert snapshot(obj) == before
    cli("index", obj)
    assert_migrated_once(obj)


def test_everything_is_synced_before_it_is_published_and_in_order(tmp_path, monkeypatch, pool):
    obj, events = make_object(tmp_path / "o", {"a.bmp": picture()}), []

    def logged(name, function, place):
        return lambda *arguments: (
            events.append((name, os.path.relpath(arguments[place], obj))),
            function(*arguments),
        )[1]

    monkeypatch.setattr(local, "_fsync", logged("sync", local._fsync, 0))
    monkeypatch.setattr(local, "_rename_new", logged("publish", local._rename_new, 1))
    monkeypatch.setattr(os, "replace", logged("publish", os.replace, 1))
    job(obj, pool)
    published = [path for name, path in events if name == "publish"]
    assert [published[0], *published[-2:]] == ["v2", "inventory.json", "inventory.json.sha512"]
    synced = {path.partition("/version/")[2] for name, path in events[: events.index(("publish", "v2"))]}
    assert {path.relative_to(obj / "v2").as_posix() for path in (obj / "v2").rglob("*")} <= synced
    assert events[-1] == ("sync", ".")


@pytest.mark.slow
def test_kill_9_at_random_moments(tmp_path):
    original, chance = kills.make_archive(tmp_path / "original"), random.Random(7)
    found = sum((kills.kill_and_rerun(original, tmp_path / str(n), chance) for n in range(8)), Counter())
    assert found["staged"] + found["half published"] > 0


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_ends_the_converters(tmp_path, number):
    obj, mark = make_object(tmp_path / "o", {"a.bmp": picture()}), f"sleep 654.{number}"
    (tmp_path / "r.toml").write_text(
        f'[[rule]]\nid="r"\nformats=["bmp"]\nextension="tif"\ncommand=["sh","-c","{mark} & '
        f'wait","{{destination}}"]'
    )
    before = snapshot(obj)
    with subprocess.Popen(
        [*COMMAND, "run", obj, "--rules", tmp_path / "r.toml", "--scratch", tmp_path / "scratch"]
    ) as process:
        wait_for(lambda: len(running(mark)) == 2)
        process.send_signal(number)
        assert process.wait(30) == (-number if number == signal.SIGKILL else 128 + number)
    wait_for(lambda: not running(mark), 10)
    assert snapshot(obj) == before
    assert number == signal.SIGKILL or list((tmp_path / "scratch").iterdir()) == []


@pytest.mark.parametrize("kind", ["local", slow("s3")])
def test_eight_processes_race_for_one_version(request, tmp_path, kind):
    backend, gate = backend_for(kind, request, tmp_path), tmp_path / "gate"
    target = backend.put(make_object(tmp_path / "o", {"data/a.bmp": picture()}))
    gate.mkdir()
    code = f"""
import os, time; from PIL import Image
open({str(gate)!r} + '/' + str(os.getpid()), 'w').close()
while len(os.listdir({str(gate)!r})) < 8: time.sleep(0.01)
i = Image.open(source); i.save(destination, dpi=i.info['dpi'])"""
    rule = {"id": "r", "formats": ["bmp"], "command": python(code), "extension": "tif", "timeout": "3m"}
    script = (
        f"import ocfl_migration as m; r = m.migrate({str(target)!r}, {rule!r}, jobs=1); "
        "print(r.objects[0].error or r.counts['versions'])"
    )
    racers = [
        subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) for _ in range(8)
    ]
    assert sorted(racer.communicate()[0].strip() for racer in racers) == ["0"] * 7 + ["1"]
    assert_migrated_once(backend.get(tmp_path / "after"))


def test_a_version_added_by_ocfl_py_in_mid_conversion_survives(tmp_path):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    folder = tmp_path / "next"
    folder.mkdir()
    (folder / "a.bmp").write_bytes(picture())
    (folder / "rival.txt").write_text("rival")
    code = f"""
import os, ocfl; from PIL import Image
if not os.path.exists({str(obj / "v2")!r}):
    metadata = ocfl.VersionMetadata(message='rival', name='Rival', address='mailto:rival@example.org')
    ocfl.Object().add_version_with_content(objdir={str(obj)!r}, srcdir={str(folder)!r}, metadata=metadata)
i = Image.open(source); i.save(destination, dpi=i.info['dpi'])"""
    assert (
        migrate(obj, {"id": "r", "formats": ["bmp"], "command": python(code), "extension": "tif"})
        .objects[0]
        .version
        == "v3"
    )
    assert inventory(obj)["versions"]["v2"]["message"] == "rival"
    assert set(state(obj)) == {"a.bmp", "a.tif", "rival.txt"}
    assert_valid(obj)


def test_a_replaced_head_with_the_same_number_is_a_conflict(tmp_path, pool):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    with pool.scratch.new_dir() as area:
        update = staged(obj, pool, area)
        obj.rename(tmp_path / "old")
        make_object(obj, {"other.txt": b"other"})
        before = snapshot(obj)
        with pytest.raises(ConflictError):
            commit(open_target(obj), update, Locking())
    assert snapshot(obj) == before


@pytest.mark.parametrize("late", [False, True])
def test_another_programs_version_directory_is_never_removed(tmp_path, monkeypatch, pool, late):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    if late:  # it appears, still empty, in the instant before our claim
        claim = local.LocalStorage.claim
        monkeypatch.setattr(
            local.LocalStorage, "claim", lambda *arguments: ((obj / "v2").mkdir(), claim(*arguments))[1]
        )
    else:
        (obj / "v2").mkdir()
    assert "we never remove one" in str(job(obj, pool).error)
    assert sorted(path.name for path in obj.iterdir()) == [
        "0=ocfl_object_1.1",
        "inventory.json",
        "inventory.json.sha512",
        "v1",
        "v2",
    ]
    assert list((obj / "v2").iterdir()) == []


def test_a_version_built_on_our_unfinished_commit_is_kept(tmp_path, monkeypatch, pool):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    with monkeypatch.context() as patch:
        patch.setattr(local.LocalStorage, "remove", lambda *_: (_ for _ in ()).throw(OSError("gone")))
        job(obj, pool)
    add_version(obj, {"later.txt": b"later"})
    assert job(obj, pool).error is None
    assert (inventory(obj)["head"], check(obj, strict=True).ok) == ("v3", True)


def test_a_lease_from_another_machine_is_taken_over_only_when_it_stands_still(
    tmp_path, bucket, monkeypatch, pool
):
    target = bucket.put(make_object(tmp_path / "o", {"data/a.bmp": picture()}))
    bucket.write(f"object/{PENDING}/lock", b'{"machine": "elsewhere", "pid": 1, "token": "t"}')
    with pytest.raises(ConflictError, match="locked by another run"):
        recover(open_target(target), Locking(wait=0.3))
    monkeypatch.setattr(lease, "LEASE", 0.6)
    assert job(target, pool).version == "v2"
    assert_migrated_once(bucket.get(tmp_path / "after"))


def test_a_store_that_ignores_conditions_is_found_out(tmp_path, bucket, monkeypatch, pool):
    from ocfl_migration.store.backends.s3 import S3Storage

    call = S3Storage.call
    monkeypatch.setattr(S3Storage, "call", lambda *a, IfMatch=None, IfNoneMatch=None, **k: call(*a, **k))
    target = bucket.put(make_object(tmp_path / "o", {"data/a.bmp": picture()}))
    before = bucket.read("object")
    assert "does not enforce conditional writes" in str(job(target, pool).error)
    assert bucket.read("object") == before
    assert job(target, pool, single_writer=True).version == "v2"


def meanwhile(monkeypatch, method, action):
    """Have `action` happen once, when a method of the local storage first returns."""
    real, waiting = getattr(local.LocalStorage, method), [action]

    def call(*arguments):
        result = real(*arguments)
        if waiting:
            waiting.pop()()
        return result

    monkeypatch.setattr(local.LocalStorage, method, call)


def rewrite_head(obj):
    data = inventory(obj)
    data["versions"]["v1"]["message"] = "the other program's"
    write_inventory(obj, data)


@pytest.mark.parametrize(
    ("rival", "cause"),
    [
        (rewrite_head, "changed the object"),
        (lambda obj: (obj / "extensions/0005-mutable-head").mkdir(), "opened a mutable head"),
    ],
)
def test_a_rival_that_comes_while_we_stage_wins(tmp_path, monkeypatch, pool, rival, cause):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    with pool.scratch.new_dir() as area:
        update = staged(obj, pool, area)
        meanwhile(monkeypatch, "sync", lambda: rival(obj))
        with pytest.raises(ConflictError, match=cause):
            commit(open_target(obj), update, Locking())
    assert not (obj / "v2").exists()
    assert not (obj / PENDING).exists()


def test_a_rival_s_inventory_that_comes_after_our_claim_is_kept_and_reported(tmp_path, monkeypatch, pool):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    with pool.scratch.new_dir() as area:
        update = staged(obj, pool, area)
        meanwhile(monkeypatch, "claim", lambda: rewrite_head(obj))
        with pytest.raises(ConflictError, match="Both were kept"):
            commit(open_target(obj), update, Locking())
    assert inventory(obj)["versions"]["v1"]["message"] == "the other program's"
    assert (obj / "v2/content/a.tif").exists()


def test_a_lease_that_is_lost_while_we_stage_stops_the_commit(tmp_path, monkeypatch, pool):
    obj = make_object(tmp_path / "o", {"a.bmp": picture()})
    monkeypatch.setattr(local.LocalStorage, "_flock", lambda *_: False)  # a file system without locks
    with pool.scratch.new_dir() as area:
        update = staged(obj, pool, area)
        meanwhile(
            monkeypatch, "sync", lambda: (obj / PENDING / "lock").write_text('{"machine": "elsewhere"}')
        )
        with pytest.raises(ConflictError, match="took over the lock"):
            commit(open_target(obj), update, Locking())
    assert not (obj / "v2").exists()

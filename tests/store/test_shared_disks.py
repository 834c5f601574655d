"""A disk that several machines share, where a flock on a folder is granted but keeps nobody out."""

import errno
import fcntl
import itertools
import json
import os
import pickle
import signal
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from ocfl_migration import ConflictError, StorageError, check
from ocfl_migration.store.backends import access, lease, local, swap
from ocfl_migration.store.backends.base import PENDING, Locking
from ocfl_migration.store.backends.local import LocalStorage
from ocfl_migration.store.commit import commit, recover
from tests.support.disks import OUTPUT, RECORD, next_version, program, umask
from tests.support.helpers import REPOSITORY, assert_valid, ocfl_codes, started, wait_for
from tests.support.objects import files_in, inventory, lines, make_object, make_root, picture, snapshot

ELSEWHERE = b'{"machine": "elsewhere", "pid": 1, "token": "t"}'


def never(seconds):
    assert not seconds, "it waited"


AT_ONCE = Locking(pause=never)


@pytest.fixture
def obj(tmp_path):
    return make_object(tmp_path / "o", {"a.txt": b"old"})


@pytest.fixture
def no_flock(monkeypatch):
    monkeypatch.setattr(fcntl, "flock", lambda *_: None)


def disk(obj):
    return LocalStorage(str(obj))


def holder(obj, step="pass", **options):
    """The command for a run that takes the lock, says so, does `step`, and waits for a line."""
    code = f"""
from ocfl_migration.store.backends.base import Locking
from ocfl_migration.store.backends.local import LocalStorage
with LocalStorage({str(obj)!r}).lock(Locking()) as guard:
    print("locked", flush=True)
    {step}
    input()
    guard()"""
    return program(code, **options)


def leave_lock(obj, data):
    (obj / PENDING).mkdir(parents=True, exist_ok=True)
    (obj / PENDING / "lock").write_bytes(data)


@pytest.mark.parametrize("host", [None, "elsewhere"])
def test_a_live_holder_without_a_shared_flock_keeps_its_lock_and_its_staging(obj, host):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "cwd": REPOSITORY}
    with started(*holder(obj, host=host, flock=False), **pipes) as other:
        assert other.stdout.readline() == b"locked\n"
        (obj / PENDING / "live").mkdir(parents=True)
        with pytest.raises(ConflictError, match="locked by another run"):
            recover(disk(obj), Locking(wait=0.05))
        assert (obj / PENDING / "live").exists()
        other.communicate(b"\n")
        assert other.returncode == 0


@pytest.mark.parametrize("flock", [True, False])
def test_a_killed_run_of_this_machine_is_reported_and_then_cleared_at_once(obj, flock):
    before = files_in(obj)
    killed = subprocess.run(holder(obj, "os.kill(os.getpid(), 9)", flock=flock), cwd=REPOSITORY)
    assert killed.returncode == -signal.SIGKILL
    assert [finding.code for finding in check(obj).findings] == ["M001"]
    recover(disk(obj), AT_ONCE)
    assert files_in(obj) == before
    assert not (obj / "extensions").exists()


def test_a_flock_proves_that_a_run_in_another_container_is_dead_only_if_it_has_an_effect(obj, monkeypatch):
    with disk(obj).lock(AT_ONCE):
        left = json.loads((obj / PENDING / "lock").read_bytes()) | {"machine": "another container"}
    leave_lock(obj, json.dumps(left).encode())
    with monkeypatch.context() as patch:
        patch.setattr(fcntl, "flock", lambda *_: None)
        with pytest.raises(ConflictError, match="locked by another run"):
            recover(disk(obj), Locking(wait=0))
    recover(disk(obj), AT_ONCE)
    assert not (obj / PENDING).exists()


@pytest.mark.parametrize("data", [ELSEWHERE, b"", b"[]"])
def test_without_proof_a_lock_is_taken_only_after_it_has_stood_still(obj, monkeypatch, data):
    class Clock:
        now = 0.0

        def monotonic(self):
            return self.now

    def pause(_):
        clock.now += 10
        if clock.now == 50:  # a last sign of life
            leave_lock(obj, data + b" ")

    clock = Clock()
    monkeypatch.setattr(lease, "time", clock)
    leave_lock(obj, data)
    recover(disk(obj), Locking(pause=pause))
    assert clock.now == 50 + lease.LEASE + 10
    assert not (obj / PENDING).exists()


def test_the_flock_of_release_0_1_is_honoured_both_ways(obj):
    descriptor = os.open(obj, os.O_RDONLY)
    with disk(obj).lock(AT_ONCE), pytest.raises(BlockingIOError):
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    with pytest.raises(ConflictError, match="locked by another run"):
        commit(disk(obj), next_version(obj), Locking(wait=0))
    os.close(descriptor)


class Interrupted:
    """Stands in for `os` in the local back end, and calls `interrupt` before the call of a given number."""

    CALLS = ("open", "mkdir", "listdir", "rename", "replace", "unlink", "rmdir", "fchmod")

    def __init__(self, patch, at, interrupt):
        self.at, self.interrupt, self.count = at, interrupt, 0
        for module in (local, swap, access):
            patch.setattr(module, "os", self)
        patch.setattr(local, "_rename_new", self.counted(local._rename_new))

    def __getattr__(self, name):
        return self.counted(getattr(os, name)) if name in self.CALLS else getattr(os, name)

    def counted(self, function):
        def call(*arguments, **options):
            self.count += 1
            if self.count == self.at:
                self.interrupt()
            return function(*arguments, **options)

        return call


@pytest.mark.parametrize("old", [None, b"dead"])
def test_of_two_swaps_exactly_one_succeeds_wherever_the_first_pauses(obj, monkeypatch, old):
    path = f"{PENDING}/lock"
    for at in itertools.count(1):
        disk(obj).remove_tree("extensions")
        if old:
            leave_lock(obj, old)
        results = {}

        def rival(results=results):
            assert not (obj / path).exists() or (obj / path).read_bytes() == old
            results[b"second"] = disk(obj).swap(path, old, b"second")

        with monkeypatch.context() as patch:
            Interrupted(patch, at, rival)
            results[b"first"] = disk(obj).swap(path, old, b"first")
        if len(results) == 1:
            break
        assert [data for data, won in results.items() if won] == [(obj / path).read_bytes()]
        assert os.listdir(obj / PENDING) == ["lock"]
    assert at > 4


def test_a_lock_is_taken_although_a_leaving_run_prunes_its_folders(obj, monkeypatch):
    def prune():
        for folder in (PENDING, "extensions"):
            with suppress(OSError):
                os.rmdir(obj / folder)

    for at in itertools.count(1):
        with monkeypatch.context() as patch:
            system = Interrupted(patch, at, prune)
            with disk(obj).lock(AT_ONCE) as guard:
                guard()
        assert not (obj / "extensions").exists()
        if system.count < at:
            break


def test_threads_without_a_flock_hold_the_lock_one_at_a_time(obj, no_flock):
    inside, locking = threading.Lock(), Locking(pause=lambda _: os.sched_yield())

    def take_turns(_):
        for _ in range(15):
            with disk(obj).lock(locking) as guard:
                assert inside.acquire(blocking=False)
                guard()
                inside.release()

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(take_turns, range(4)))
    assert not (obj / PENDING).exists()


def test_a_holder_renews_its_lock_unasked(obj, monkeypatch):
    monkeypatch.setattr(lease, "LEASE", 0.06)
    with disk(obj).lock(AT_ONCE):
        assert wait_for(lambda: json.loads((obj / PENDING / "lock").read_bytes())["beat"] > 2)


def test_a_renewal_whose_answer_is_lost_does_not_cost_the_lock(obj, monkeypatch):
    def sent_twice(*paths):
        monkeypatch.undo()
        os.rename(*paths)
        raise FileNotFoundError(errno.ENOENT, "No such file or directory")

    with disk(obj).lock(AT_ONCE) as guard:
        monkeypatch.setattr(os, "rename", sent_twice)
        guard()
        assert json.loads((obj / PENDING / "lock").read_bytes())["beat"] == 3


@pytest.mark.parametrize("stride", [6, pytest.param(1, marks=pytest.mark.slow)])
def test_a_holder_that_wakes_up_after_a_takeover_harms_nothing(tmp_path, monkeypatch, no_flock, stride):
    monkeypatch.setattr(lease._Lease, "is_abandoned", lambda *_: True)  # as if it had stood still
    monkeypatch.setattr(local, "_fsync", lambda _: None)
    winners = set()
    for at in itertools.count(1, stride):
        obj = make_object(tmp_path / str(at), {"a.txt": b"old"})
        first, second = next_version(obj, text=b"first"), next_version(obj, text=b"second")

        def rival(obj=obj, second=second):
            with suppress(ConflictError):  # it finished the sleeper's commit instead
                commit(disk(obj), second, AT_ONCE)

        with monkeypatch.context() as patch, suppress(ConflictError):
            system = Interrupted(patch, at, rival)
            commit(disk(obj), first, AT_ONCE)
        recover(disk(obj), AT_ONCE)
        assert_valid(obj)
        assert (obj / OUTPUT).read_bytes() == (obj / RECORD).read_bytes()
        assert os.listdir(obj / "extensions") == ["NNNN-migration"]
        winners.add((obj / OUTPUT).read_bytes())
        if system.count < at:
            break
    assert winners == {b"first", b"second"}


def test_a_holder_that_wakes_up_while_its_staging_is_removed_cannot_claim_the_rest(obj, monkeypatch):
    sleeper, folder = disk(obj), f"{PENDING}/sleeper"
    for name in ("a", "b"):
        sleeper.write(f"{folder}/version/content/{name}", b"staged")
    handle = os.open(obj / folder, os.O_RDONLY)  # as an NFS request that is on its way names the folder
    remove, woken = LocalStorage.remove, []

    def remove_and_wake(storage, path):
        remove(storage, path)
        if "/content/" in path:
            woken.append(path)
            with pytest.raises(FileNotFoundError):
                sleeper.claim(f"{folder}/version", "v2")
            with pytest.raises(FileNotFoundError):
                os.rename("version", obj / "v2", src_dir_fd=handle)

    monkeypatch.setattr(LocalStorage, "remove", remove_and_wake)
    recover(disk(obj), AT_ONCE)
    os.close(handle)
    assert len(woken) == 2
    with pytest.raises(ConflictError, match="took over our commit"):
        sleeper.write(f"{folder}/version/content/c", b"staged")
    assert ocfl_codes(obj) == set()


def test_a_claim_is_seen_although_nfs_remembers_that_the_version_was_missing(obj, monkeypatch):
    class Client:
        remembers = True

        def __getattr__(self, name):
            return getattr(os, name)

        def rename(self, *paths):
            os.rename(*paths)
            self.remembers = True  # as if the claim had come just before this step

        def scandir(self, path):
            self.remembers &= path != str(obj)
            return os.scandir(path)

        def open(self, path, *arguments):
            if self.remembers and path.startswith(f"{obj}/v2"):
                raise FileNotFoundError(errno.ENOENT, "No such file or directory")
            return os.open(path, *arguments)

    with monkeypatch.context() as patch, pytest.raises(StorageError):
        patch.setattr(LocalStorage, "fill", lambda *_: (_ for _ in ()).throw(OSError("gone")))
        commit(disk(obj), next_version(obj), AT_ONCE)
    monkeypatch.setattr(local, "os", Client())
    recover(disk(obj), AT_ONCE)
    assert inventory(obj)["head"] == "v2"
    assert_valid(obj)


@pytest.mark.parametrize("stride", [7, pytest.param(1, marks=pytest.mark.slow)])
def test_after_a_kill_at_any_call_the_next_run_mends_content_and_modes(tmp_path, monkeypatch, stride):
    monkeypatch.setattr(local, "_fsync", lambda _: None)
    for at in itertools.count(1, stride):
        with umask(0o022):
            obj = make_object(tmp_path / str(at), {"a.txt": b"old"})
        update = next_version(obj)
        with umask(0o077):
            if not (child := os.fork()):
                try:
                    Interrupted(monkeypatch, at, lambda: os._exit(9))
                    commit(disk(obj), update, AT_ONCE)
                finally:
                    os._exit(0)
            was_killed = os.waitpid(child, 0)[1] != 0
            with suppress(ConflictError):  # it finished the killed run's commit instead
                commit(disk(obj), update, AT_ONCE)
        assert (inventory(obj)["head"], os.listdir(obj / "extensions")) == ("v2", ["NNNN-migration"])
        assert {path.stat().st_mode for path in obj.rglob("*")} == {0o100644, 0o40755}
        assert_valid(obj)
        if not was_killed:
            break
    assert at > 50


def test_a_disk_that_takes_a_few_bytes_at_a_time_gets_them_all(obj, tmp_path, monkeypatch):
    write, data = os.write, bytes(range(256)) * 5000
    (tmp_path / "large").write_bytes(data)
    monkeypatch.setattr(os, "write", lambda descriptor, chunk: write(descriptor, chunk[:100_000]))
    disk(obj).write("logs/copy", tmp_path / "large")
    assert (obj / "logs/copy").read_bytes() == data


def test_an_object_with_nothing_pending_is_not_written_to(obj):
    os.utime(obj, ns=(0, 0))
    before = snapshot(obj)
    recover(disk(obj), AT_ONCE)
    assert check(obj).ok
    assert (snapshot(obj), obj.stat().st_mtime_ns) == (before, 0)


@pytest.mark.parametrize("has_logs", [False, True])
def test_a_lock_below_logs_leaves_the_object_as_it_was(obj, has_logs):
    if has_logs:
        (obj / "logs").mkdir()
    before, locking = snapshot(obj), Locking(home="logs", pause=never)
    with disk(obj).lock(locking):
        assert not (obj / "extensions").exists()
        left = (obj / locking.staging / "lock").read_bytes()
    assert snapshot(obj) == before
    (obj / locking.staging).mkdir(parents=True)
    (obj / locking.staging / "lock").write_bytes(left)  # as after a kill
    recover(disk(obj), locking)
    assert snapshot(obj) == before


@pytest.mark.parametrize("error", [None, errno.ENOTSUP, errno.EIO])
def test_macos_is_asked_to_empty_the_drive_s_cache(obj, monkeypatch, error):
    def control(descriptor, command):
        assert command == 51
        if error:
            raise OSError(error, os.strerror(error))
        full.add(os.fstat(descriptor).st_ino)

    full, plain, update = set(), set(), next_version(obj)
    monkeypatch.setattr(fcntl, "F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr(fcntl, "fcntl", control)
    monkeypatch.setattr(os, "fsync", lambda descriptor: plain.add(os.fstat(descriptor).st_ino))
    if error == errno.EIO:
        with pytest.raises(StorageError, match="Input/output error"):
            commit(disk(obj), update, AT_ONCE)
        assert not (obj / "v2").exists()
        return
    commit(disk(obj), update, AT_ONCE)
    written = {path.stat().st_ino for path in (obj, obj / "inventory.json", *(obj / "v2").rglob("*"))}
    used, unused = (plain, full) if error else (full, plain)
    assert written <= used
    assert not unused


def test_a_storage_that_has_committed_can_be_sent_to_another_process(obj):
    storage = disk(obj)
    commit(storage, next_version(obj), AT_ONCE)
    assert pickle.loads(pickle.dumps(storage)).read(OUTPUT) == b"new"


@pytest.mark.slow
@pytest.mark.parametrize("hosts", [("one", "two"), (None, None)])
def test_two_runs_that_share_no_flock_race_over_200_objects(tmp_path, hosts):
    root, scratch, gates = make_root(tmp_path / "root"), tmp_path / "scratch", tmp_path / "gates"
    objects = [make_object(root / f"{number:03}", {"a.bmp": picture(number)}) for number in range(200)]
    code = f"""
import time
from pathlib import Path
from ocfl_migration import migrate
from ocfl_migration.archive import skip_finished
from ocfl_migration.store.backends.local import LocalStorage

assert skip_finished._BATCH
skip_finished._BATCH = 200  # batches finish in any order, and the runs have to meet at each object

def lock_together(storage, locking, lock=LocalStorage.lock):  # else one run may lead all the way
    gate, deadline = Path({str(gates)!r}, Path(storage.root).name), time.monotonic() + 60
    gate.mkdir(parents=True, exist_ok=True)
    (gate / str(os.getpid())).touch()
    while len(os.listdir(gate)) < 2:
        if time.monotonic() > deadline:  # an exception would only end this object, and the next would wait
            print("the other run never came", flush=True)
            os._exit(1)
        time.sleep(0.001)
    return lock(storage, locking)

LocalStorage.lock = lock_together
result = migrate({str(root)!r}, "images", jobs=1, scratch={str(scratch)!r}, ledger=sys.argv[1])
print([str(each.error) for each in result.objects if each.error] or result.counts["versions"])"""
    pipes = {"stdout": subprocess.PIPE, "cwd": REPOSITORY, "text": True}
    with (
        started(*program(code, hosts[0], flock=False), tmp_path / "first.sqlite", **pipes) as first,
        started(*program(code, hosts[1], flock=False), tmp_path / "second.sqlite", **pipes) as second,
    ):
        printed = [run.communicate()[0].strip() for run in (first, second)]
    assert all(map(str.isdigit, printed)), printed
    assert sum(map(int, printed)) == 200
    assert len(list(gates.glob("*/*"))) == 400  # both came to commit each object
    for obj in objects:
        assert (inventory(obj)["head"], len(lines(obj)), len(lines(obj, "indexer"))) == ("v2", 1, 2)
        assert not (obj / PENDING).exists()
        assert_valid(obj)
    assert list(scratch.iterdir()) == []

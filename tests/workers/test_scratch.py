"""Scratch space in a folder that other runs and other machines use too."""

import errno
import fcntl
import os
import signal
import subprocess
import time
from contextlib import closing

import pytest

from ocfl_migration.workers import scratch
from ocfl_migration.workers.scratch import Scratch
from tests.support.disks import program, umask
from tests.support.helpers import REPOSITORY, started, wait_for


def run_with_scratch(parent, last_step, **options):
    code = f"""
from ocfl_migration.workers.scratch import Scratch
file = Scratch({str(parent)!r}).new_dir().new_path()
file.write_text("work")
print("ready", flush=True)
{last_step}"""
    return program(code, **options)


def sweep(parent):
    """Let a run come and go. Returns how many folders stay."""
    Scratch(str(parent)).close()
    return len(os.listdir(parent))


def backdate(*paths, days=2):
    for path in paths:
        os.utime(path, (time.time() - days * 86400,) * 2)


@pytest.mark.parametrize(("host", "left"), [(None, 0), ("elsewhere", 1)])
def test_a_run_that_shares_no_flock_is_swept_only_when_it_is_seen_to_be_dead(tmp_path, host, left):
    command = run_with_scratch(tmp_path, "input()", host=host, flock=False)
    with started(*command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=REPOSITORY) as other:
        assert other.stdout.readline() == b"ready\n"
        assert sweep(tmp_path) == 1
        assert [path.read_text() for path in tmp_path.glob("*/*/*")] == ["work"]
    assert other.returncode == -signal.SIGKILL
    assert sweep(tmp_path) == left


def test_a_dead_run_of_another_container_is_swept_only_if_flocks_have_an_effect(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(scratch, "this_machine", lambda: "another container")
        (tmp_path / scratch._new_name(str(tmp_path))).mkdir()
    with monkeypatch.context() as patch:
        patch.setattr(fcntl, "flock", lambda *_: None)
        assert sweep(tmp_path) == 1
    assert sweep(tmp_path) == 0


@pytest.mark.parametrize("error", [None, errno.ENOLCK])
def test_a_process_keeps_its_own_without_a_flock(tmp_path, monkeypatch, error):
    def flock(*_):
        if error:
            raise OSError(error, os.strerror(error))

    monkeypatch.setattr(fcntl, "flock", flock)
    (tmp_path / scratch._new_name(str(tmp_path))).mkdir()  # of a dead process that had our number
    with closing(Scratch(str(tmp_path))) as ours:
        sweep(tmp_path)
        assert list(tmp_path.iterdir()) == [ours.path]


@pytest.mark.parametrize("name", ["elsewhere123-77-abcd", "made_0_1"])
def test_without_proof_a_folder_goes_after_a_day_in_which_nothing_in_it_changed(tmp_path, name):
    folder = tmp_path / f"ocfl-migration-scratch-{name}"
    (folder / "0").mkdir(parents=True)
    backdate(folder)
    backdate(folder / "0", days=0.9)
    assert sweep(tmp_path) == 1
    backdate(folder / "0")
    assert sweep(tmp_path) == 0


def test_other_old_folders_stay(tmp_path):
    (tmp_path / "ocfl-migration-scratch-notes").mkdir()
    backdate(tmp_path / "ocfl-migration-scratch-notes")
    assert sweep(tmp_path) == 1


def test_an_idle_run_gives_signs_of_life(tmp_path, monkeypatch):
    monkeypatch.setattr(scratch, "HEARTBEAT", 0.01)
    with closing(Scratch(str(tmp_path))) as ours:
        os.utime(ours.path, (0, 0))
        assert wait_for(lambda: ours.path.stat().st_mtime > 0)


def test_it_is_private_and_has_no_name_that_release_0_1_sweeps(tmp_path):
    with umask(0), closing(Scratch(str(tmp_path))) as ours:
        assert ours.path.stat().st_mode == 0o40700
        assert len(ours.path.name.removeprefix("ocfl-migration-scratch-")) != 8

"""Scratch space that is removed when the run ends, or by a later run if this one was killed.

Several machines may share the parent folder. So a run's folder says in its name who made it, and is swept
only on proof that this run is dead (see `machine.py`), or after a day without a sign of life.
"""

import base64
import errno
import fcntl
import hashlib
import itertools
import os
import re
import shutil
import tempfile
import threading
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from ..errors import UsageError
from ..machine import flock_scope, has_ended, is_flocked, this_machine

#: Seconds between a run's signs of life, and without any until its folder is taken for abandoned.
HEARTBEAT = 60.0
ABANDONED_AFTER = 24 * 3600.0

_PREFIX = "ocfl-migration-scratch-"
# Names are short because tools make sockets in here, whose paths can have only about 100 bytes.
_NAME = re.compile(rf"{_PREFIX}(?P<machine>\w{{6}})(?P<flock_scope>\w{{6}})-(?P<pid>\d+)-\w{{4}}")
_NAME_OF_RELEASE_0_1 = re.compile(rf"{_PREFIX}\w{{8}}")

_in_use: set[str] = set()  # names of the folders that this process has or is making


def _short(text: str) -> str:
    return base64.b32encode(hashlib.sha256(text.encode()).digest())[:6].decode().lower()


def _new_name(parent: str) -> str:
    place = _short(this_machine()) + _short(flock_scope(parent))
    return f"{_PREFIX}{place}-{os.getpid()}-{uuid.uuid4().hex[:4]}"


def _hold(path: Path) -> int | None:
    """Lock a folder, where the disk can, for as long as the descriptor is open. None if in use or gone."""
    try:
        descriptor = os.open(path, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
    except (FileNotFoundError, NotADirectoryError):
        return None
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        return None
    except OSError:  # a file system that cannot lock a folder
        pass
    with suppress(OSError):
        if os.path.samestat(os.fstat(descriptor), os.lstat(path)):
            return descriptor
    os.close(descriptor)
    return None


def _has_dead_maker(folder: Path) -> bool:
    """Whether there is proof that the run is dead. The caller holds the folder."""
    maker = _NAME.fullmatch(folder.name)
    if not maker:
        return False
    if maker["machine"] == _short(this_machine()):
        pid = int(maker["pid"])
        return pid == os.getpid() or has_ended(pid)  # ours, yet not in use: the number has been given again
    return maker["flock_scope"] == _short(flock_scope(str(folder.parent))) and is_flocked(str(folder))


def _is_unchanged_since(moment: float, folder: Path) -> bool:
    return all(path.lstat().st_mtime < moment for path in itertools.chain([folder], folder.rglob("*")))


def _sweep(parent: str, is_abandoned: Callable[[Path], bool]) -> None:
    """Remove the scratch space that this user's runs have abandoned."""
    for name in os.listdir(parent):
        if name in _in_use or not (_NAME.fullmatch(name) or _NAME_OF_RELEASE_0_1.fullmatch(name)):
            continue
        folder = Path(parent, name)
        with suppress(OSError):  # it is changing or out of our reach, so it stays
            if folder.lstat().st_uid == os.getuid() and (descriptor := _hold(folder)) is not None:
                try:
                    if is_abandoned(folder):
                        shutil.rmtree(folder, ignore_errors=True)
                finally:
                    os.close(descriptor)


def _make_folder(parent: str) -> tuple[Path, int]:
    """A new folder that only this user can enter, and the descriptor that holds it."""
    for _ in range(100):
        folder = Path(os.path.abspath(parent), _new_name(parent))
        if folder.name in _in_use:
            continue
        _in_use.add(folder.name)
        with suppress(FileExistsError):
            folder.mkdir(0o700)
            if (descriptor := _hold(folder)) is not None:
                return folder, descriptor
            shutil.rmtree(folder, ignore_errors=True)  # another run's sweep came between the two steps
        _in_use.discard(folder.name)
    raise OSError(errno.EBUSY, "no new folder in it can be locked")


class Scratch:
    """One run's scratch space: a private folder below `parent`, held for as long as the run lives."""

    def __init__(self, parent: str | None) -> None:
        parent = parent or tempfile.gettempdir()
        try:
            os.makedirs(parent, exist_ok=True)
            _sweep(parent, _has_dead_maker)  # first, as they may have filled the disk
            self.path, self._descriptor = _make_folder(parent)
            now = os.fstat(self._descriptor).st_mtime  # by the disk's clock, which all machines share
            _sweep(parent, partial(_is_unchanged_since, now - ABANDONED_AFTER))
        except OSError as error:
            raise UsageError(
                f"cannot use {parent} as scratch space: {error.strerror}. Name another with --scratch."
            ) from None
        self._numbers = itertools.count()
        self._closed = threading.Event()
        threading.Thread(target=self._keep_alive, name="ocfl-migration-scratch", daemon=True).start()

    def _keep_alive(self) -> None:
        while not self._closed.wait(HEARTBEAT):
            with suppress(OSError):
                os.utime(self.path)

    def new_dir(self) -> "ScratchDir":
        """A folder for one object, worker or request."""
        return ScratchDir(self.path / str(next(self._numbers)))

    def close(self) -> None:
        """Remove all of it."""
        shutil.rmtree(self.path, ignore_errors=True)
        if not self._closed.is_set():
            self._closed.set()
            os.close(self._descriptor)
            _in_use.discard(self.path.name)


class ScratchDir:
    """The part of the scratch space that one object or worker uses. It is made on first use."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._count = 0
        self._mutex = threading.Lock()

    def new_path(self) -> Path:
        """A path that is not in use."""
        return Path(self.new_name())

    def new_name(self) -> str:
        """`new_path` as text, which is quicker to make and to send to a worker."""
        with self._mutex:
            if not self._count:
                self._path.mkdir()
            self._count += 1
            return f"{self._path}/{self._count}"

    def __enter__(self) -> "ScratchDir":
        return self

    def __exit__(self, *_: object) -> None:
        if self._count:
            shutil.rmtree(self._path, ignore_errors=True)

"""Scratch space that is removed when the run ends, or by the next run if this one was killed."""

import fcntl
import itertools
import os
import re
import shutil
import tempfile
import threading
from contextlib import suppress
from pathlib import Path

from ..errors import UsageError

_PREFIX = "ocfl-migration-scratch-"


def _hold(path: str | Path) -> int | None:
    """Lock a folder for as long as the descriptor is open; None if it is in use or gone."""
    try:
        descriptor = os.open(path, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
    except OSError:
        return None
    with suppress(OSError):
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        if os.path.samestat(os.fstat(descriptor), os.lstat(path)):
            return descriptor
    os.close(descriptor)
    return None


def _sweep(parent: str) -> None:
    """Remove the scratch space of our own dead runs."""
    for name in os.listdir(parent):
        if (
            re.fullmatch(rf"{_PREFIX}\w{{8}}", name)
            and (descriptor := _hold(os.path.join(parent, name))) is not None
        ):
            if os.fstat(descriptor).st_uid == os.getuid():
                shutil.rmtree(os.path.join(parent, name), ignore_errors=True)
            os.close(descriptor)


class Scratch:
    """One run's scratch space: a folder below `parent`, locked for as long as the run lives."""

    def __init__(self, parent: str | None) -> None:
        parent = parent or tempfile.gettempdir()
        try:
            os.makedirs(parent, exist_ok=True)
            _sweep(parent)
            for _ in range(3):  # another run's sweep may take a folder in the moment before it is locked
                self.path = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=parent))
                if (descriptor := _hold(self.path)) is not None:
                    break
                shutil.rmtree(self.path, ignore_errors=True)
            else:  # a file system without locks, where nobody sweeps either
                self.path = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=parent))
        except OSError as error:
            raise UsageError(
                f"cannot use {parent} as scratch space: {error.strerror}. Name another with --scratch."
            ) from None
        self._descriptor = descriptor
        self._numbers = itertools.count()

    def new_dir(self) -> "ScratchDir":
        """A folder for one object, worker or request."""
        return ScratchDir(self.path / str(next(self._numbers)))

    def close(self) -> None:
        """Remove all of it."""
        shutil.rmtree(self.path, ignore_errors=True)
        if self._descriptor is not None:
            os.close(self._descriptor)
            self._descriptor = None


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

"""A folder on a POSIX file system. No symbolic link below it is ever followed."""

from __future__ import annotations

import errno
import fcntl
import functools
import os
import shutil
import stat
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from ...errors import ConflictError
from ..findings import Finding, ViolationError
from .base import Content, EntryType, Guard, Locking, Storage, in_threads


@functools.cache
def _renameat2() -> Any:
    import ctypes

    return getattr(ctypes.CDLL(None), "renameat2", None)


def _rename_new(source: str, destination: str) -> bool:
    """Rename unless `destination` exists: plain rename(2) would replace an empty directory."""
    at_cwd, no_replace = -100, 1
    call = _renameat2()
    if call and call(at_cwd, os.fsencode(source), at_cwd, os.fsencode(destination), no_replace) == 0:
        return True
    if os.path.lexists(destination):
        return False
    os.rename(source, destination)  # NFS and macOS lack the flag; a real error shows here too
    return True


def _fsync(path: str) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _not_plain(path: str) -> ViolationError:
    return ViolationError(Finding("E090", f"{path} is a link or special file. Put a real one in its place."))


class LocalStorage(Storage):
    """Commits by renaming, and locks with flock(2)."""

    portable = True

    def __init__(self, root: str) -> None:
        super().__init__(root)
        self._plain = {""}  # folders seen to be real folders

    def child(self, path: str) -> LocalStorage:
        return LocalStorage(self.full(path))

    def _check_folder(self, folder: str) -> None:
        if folder not in self._plain:
            self._check_folder(folder.rpartition("/")[0])
            with suppress(FileNotFoundError):
                if stat.S_ISLNK(os.lstat(self.full(folder)).st_mode):
                    raise _not_plain(self.full(folder))
                self._plain.add(folder)

    def _inside(self, path: str) -> str:
        self._check_folder(path.rpartition("/")[0])
        return self.full(path)

    def _open(self, path: str) -> tuple[int, int]:
        full = self._inside(path)
        try:
            descriptor = os.open(full, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
        except OSError as error:
            if error.errno == errno.ELOOP:
                raise _not_plain(full) from None
            raise
        status = os.fstat(descriptor)
        if not stat.S_ISREG(status.st_mode):
            os.close(descriptor)
            raise _not_plain(full)
        return descriptor, status.st_size

    def entries(self, path: str = "") -> dict[str, EntryType]:
        self._check_folder(path)
        found: dict[str, EntryType] = {}
        with os.scandir(self.full(path)) as listing:
            for entry in listing:
                if entry.is_dir(follow_symlinks=False):
                    found[entry.name] = "directory"
                    if path or len(found) < 64:  # a flat storage root is not worth remembering
                        self._plain.add(f"{path}/{entry.name}" if path else entry.name)
                else:
                    found[entry.name] = "file" if entry.is_file(follow_symlinks=False) else "link"
        return found

    def open(self, path: str) -> IO[bytes]:
        return open(self._open(path)[0], "rb", buffering=0)

    def read(self, path: str, check_size: Callable[[int], None] | None = None) -> bytes:
        descriptor, size = self._open(path)
        try:
            if check_size:
                check_size(size)
            data = os.read(descriptor, size)
            while len(data) < size and (more := os.read(descriptor, size - len(data))):
                data += more
            return data
        finally:
            os.close(descriptor)

    def size(self, path: str) -> int:
        return os.lstat(self._inside(path)).st_size

    def exists(self, path: str) -> bool:
        try:
            self.size(path)  # os.path.lexists would take an I/O error for "no"
        except (FileNotFoundError, NotADirectoryError):
            return False
        return True

    def local_path(self, path: str) -> str:
        return self._inside(path)

    def write(self, path: str, content: Content) -> None:
        full = self._inside(path)
        flags = os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_NOFOLLOW
        try:
            descriptor = os.open(full, flags, 0o666)
        except FileNotFoundError:
            os.makedirs(os.path.dirname(full), exist_ok=True)
            descriptor = os.open(full, flags, 0o666)
        with open(descriptor, "wb") as stream:
            if isinstance(content, bytes):
                stream.write(content)
            else:  # a copy, not a move: the file takes the archive's group and access lists
                with open(content, "rb", buffering=0) as source:
                    shutil.copyfileobj(source, stream, 1 << 20)

    def move(self, path: str, new_path: str) -> None:
        self.publish(path, new_path)
        self.sync([new_path.rpartition("/")[0], path.rpartition("/")[0]])

    def remove(self, path: str) -> None:
        with suppress(FileNotFoundError):
            os.unlink(self._inside(path))

    def remove_tree(self, path: str) -> None:
        for name, entry_type in self.entries_or_none(path).items():
            if entry_type == "directory":
                self.remove_tree(f"{path}/{name}")
            else:
                self.remove(f"{path}/{name}")
        self.prune(path)

    def prune(self, path: str) -> None:
        try:
            os.rmdir(self._inside(path))
        except OSError as error:
            if error.errno not in (errno.ENOENT, errno.ENOTEMPTY, errno.EEXIST):
                raise

    def sync(self, paths: Iterable[str], top: str = "") -> None:
        every = {top: None}
        for path in paths:
            while path not in every:
                every[path] = None
                path = path.rpartition("/")[0]
        in_threads(_fsync, [self.full(path) for path in every])

    def swap(self, path: str, old: bytes | None, new: bytes) -> bool:
        if old is None:
            os.makedirs(os.path.dirname(self._inside(path)), exist_ok=True)
            try:
                os.close(os.open(self.full(path), os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666))
            except FileExistsError:
                return False
        return super().swap(path, old or b"", new)

    def publish(self, staged: str, path: str) -> None:
        full = self._inside(path)
        os.makedirs(os.path.dirname(full), exist_ok=True)
        os.replace(self._inside(staged), full)

    def claim(self, staged: str, version: str) -> bool:
        return _rename_new(self._inside(staged), self.full(version))

    def fill(self, staged: str, version: str) -> None:
        _fsync(self.root)  # the rename brought everything; it only has to last

    @contextmanager
    def lock(self, locking: Locking) -> Iterator[Guard]:
        """flock(2) on the object's folder: it leaves no file, and ends with the process."""
        descriptor = os.open(self.root, os.O_RDONLY)
        try:
            if self._flock(descriptor, locking):
                yield lambda: None
            else:
                from .lease import lease  # loads psutil, which most runs do without

                with lease(self, locking) as guard:
                    yield guard
        finally:
            os.close(descriptor)

    def _flock(self, descriptor: int, locking: Locking) -> bool:
        deadline = time.monotonic() + locking.wait
        while True:
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                return True
            except BlockingIOError:
                if time.monotonic() > deadline:
                    raise ConflictError(f"{self.url} is locked by another run. Try again later.") from None
                locking.pause(0.02)
            except OSError as error:
                if error.errno in (errno.EBADF, errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP):
                    return False  # a file system that cannot lock a folder
                raise

"""A folder on a POSIX file system. No symbolic link below it is ever followed."""

from __future__ import annotations

import errno
import fcntl
import functools
import os
import stat
import threading
import time
import uuid
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import IO, Any

from ...errors import ConflictError
from ...machine import flock_scope, is_flocked
from ..findings import Finding, ViolationError
from .access import change_file, create_file, create_folder, permissions_of
from .base import STAGING, Content, EntryType, Guard, Locking, Storage, in_threads
from .conventions import Conventions
from .lease import lease
from .permissions import Permissions, for_derivative
from .swap import GONE, swap

_UNSUPPORTED = (errno.EINVAL, errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOTTY)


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
        if not _full_fsync(descriptor):
            os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _full_fsync(descriptor: int) -> bool:
    """On macOS fsync(2) leaves the data in the drive's cache. False elsewhere, and on its SMB shares."""
    if not hasattr(fcntl, "F_FULLFSYNC"):
        return False
    try:
        fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
    except OSError as error:
        if error.errno in _UNSUPPORTED:
            return False
        raise
    return True


def _fill_file(descriptor: int, content: Content) -> None:
    if isinstance(content, bytes):
        rest = memoryview(content)
        while rest:
            rest = rest[os.write(descriptor, rest) :]
        return
    with open(content, "rb", buffering=0) as source:
        while chunk := source.read(1 << 20):
            _fill_file(descriptor, chunk)


def _below_staging(path: str) -> list[str]:
    """The names that lead from the staging folder to `path`. Empty if it lies elsewhere."""
    names = path.split("/")
    return names[2:] if names[1:2] == [STAGING] else []


def _new_name() -> str:
    return uuid.uuid4().hex[:12]


def _not_plain(path: str) -> ViolationError:
    return ViolationError(Finding("E090", f"{path} is a link or special file. Put a real one in its place."))


class LocalStorage(Storage):
    """Commits by renaming, and locks with a lease, as other machines may share the disk."""

    portable = True

    def __init__(self, root: str) -> None:
        super().__init__(root)
        self._plain = {""}  # folders seen to be real folders
        self._conventions = Conventions(root)
        self._begun: set[str] = set()  # staged folders that we have made, and must never make again
        self._making_folders = threading.Lock()

    def __reduce__(self) -> tuple[type[LocalStorage], tuple[str]]:
        return type(self), (self.root,)

    def child(self, path: str) -> LocalStorage:
        return LocalStorage(self.full(path))

    def _check_folder(self, folder: str) -> None:
        if folder not in self._plain:
            parent = folder.rpartition("/")[0]
            self._check_folder(parent)
            if parent not in self._plain:  # it does not exist, so neither does this one
                return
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
        self._write(path, content, self._usual_permissions(path))

    def write_derived(self, path: str, content: Content, sources: Collection[str]) -> None:
        if not sources:
            self.write(path, content)
            return
        for source in sources:
            self._inside(source)
        self._write(path, content, self._conventions.derived(self._usual_permissions(path), sources))

    def _usual_permissions(self, path: str) -> Permissions:
        names = _below_staging(path)
        if len(names) > 2:  # of a commit's files, only those of the version lie in a subfolder
            return self._conventions.version_file
        if len(names) == 2 and names[1].startswith("inventory.json."):
            return self._conventions.successor(names[1])
        return self._conventions.file

    def _write(self, path: str, content: Content, permissions: Permissions) -> None:
        full = self._inside(path)
        try:
            descriptor = create_file(full, permissions)
        except FileNotFoundError:
            with self._making_folders:
                self._make_folders(path.rpartition("/")[0])
            descriptor = create_file(full, permissions)
        try:
            _fill_file(descriptor, content)
        finally:
            os.close(descriptor)

    def _make_folders(self, folder: str, workshop: str = "") -> None:
        """Make what is missing of `folder`.

        With a `workshop`, each is made there and moved in, so that no crash leaves one with the umask's mode.
        """
        if not folder or self.exists(folder):
            return
        if folder in self._begun:  # what we wrote there is gone, so a claim would publish half a version
            raise ConflictError(f"another run took over our commit in {self.full(folder)}. Run again.")
        self._make_folders(folder.rpartition("/")[0], workshop)
        if workshop:
            made = self.full(f"{workshop}/{_new_name()}")
            create_folder(made, self._conventions.folder)
            _rename_new(made, self.full(folder))
        else:
            with suppress(FileExistsError):
                create_folder(self.full(folder), self._conventions.folder)
        if _below_staging(folder):
            self._begun.add(folder)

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
            if error.errno not in (*GONE, errno.ENOTEMPTY, errno.EEXIST):
                raise

    def sync(self, paths: Iterable[str], top: str = "") -> None:
        every = {top: None}
        for path in paths:
            while path not in every:
                every[path] = None
                path = path.rpartition("/")[0]
        in_threads(_fsync, [self.full(path) for path in every])

    def fence(self, folder: str) -> str:
        """Rename the folder, so that every later step of a maker that is still alive fails."""
        fenced = f"{folder.partition('.taken-')[0]}.taken-{_new_name()}"  # never a name that it had before
        with suppress(FileNotFoundError):  # its maker has removed it, or NFS has sent our request twice
            os.rename(self._inside(folder), self.full(fenced))
        # An NFS request names its folder by a handle, which outlasts a rename. So a claim that is stuck in
        # the network still finds the staged version, unless that loses its name too.
        for name, entry_type in self.entries_or_none(fenced).items():
            if entry_type == "directory":
                with suppress(FileNotFoundError):
                    os.rename(self.full(f"{fenced}/{name}"), self.full(f"{fenced}/{_new_name()}"))
        self._refresh()  # it may have claimed its version in the last moment
        return fenced

    def _refresh(self) -> None:
        """An NFS client remembers for a while that a name was missing, unless its folder is opened again."""
        self.entries()
        for name, entry_type in self.entries_or_none("extensions").items():
            if entry_type == "directory" and name != STAGING:
                with suppress(PermissionError):  # another program's own
                    self.entries_or_none(f"extensions/{name}")

    def swap(self, path: str, old: bytes | None, new: bytes) -> bool:
        def is_unchanged() -> bool:
            try:
                return self.read(path) == old
            except FileNotFoundError:
                return old is None

        return swap(self._inside(path), lambda ending: self.write(path + ending, new), is_unchanged)

    def publish(self, staged: str, path: str) -> None:
        source, destination = self._inside(staged), self._inside(path)
        if self.exists(path):
            self._hand_down_permissions(staged, path)
        else:
            workshop = staged.rpartition("/")[0] if _below_staging(staged) else ""
            self._make_folders(path.rpartition("/")[0], workshop)
        os.replace(source, destination)

    def _hand_down_permissions(self, staged: str, path: str) -> None:
        """A replaced file keeps what it had, unless its new content is made from something more closed."""
        kept, new = permissions_of(self.full(path)), permissions_of(self.full(staged))
        if "/" in path and self._conventions.is_narrowed(new):  # the inventory is made from no file
            kept = for_derivative(kept, [kept, new], [])
        if kept != new:
            change_file(self.full(staged), kept)

    def claim(self, staged: str, version: str) -> bool:
        return _rename_new(self._inside(staged), self.full(version))

    def fill(self, staged: str, version: str) -> None:
        _fsync(self.root)  # the rename brought everything; it only has to last

    @contextmanager
    def lock(self, locking: Locking) -> Iterator[Guard]:
        """A lease, and flock(2) on the object's folder, which is all that release 0.1 takes."""
        started = time.monotonic()
        descriptor = os.open(self.root, os.O_RDONLY)
        try:
            has_flock = self._flock(descriptor, locking) and is_flocked(self.root)
            flock = flock_scope(self.root) if has_flock else ""
            wait = locking.wait - (time.monotonic() - started)
            remaining = replace(locking, wait=wait, single_writer=True)  # our own `swap` needs no test
            self._conventions = Conventions(self.root)
            keep_home = self._clear_home(locking)
            with lease(self, remaining, flock=flock, keep_home=keep_home) as guard:
                self._refresh()
                yield guard
        finally:
            os.close(descriptor)

    def _clear_home(self, locking: Locking) -> bool:
        """Remove our folders if empty: a killed run may have left one before it had its permissions.

        Says whether the home is the owner's, and has to stay.
        """
        if self.exists(locking.staging):
            self.prune(locking.staging)
        elif locking.home == "logs":
            return self.exists(locking.home)
        self.prune(locking.home)
        return False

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

"""The few operations that OCFL needs from a place that holds files."""

from __future__ import annotations

import copy
import posixpath
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, Literal, Self, TypedDict

from ...errors import InvalidObjectError, StorageError

EntryType = Literal["file", "directory", "link"]
Content = bytes | Path
Guard = Callable[[], None]

#: The folder that holds the lock, and a commit while it is staged.
STAGING = "NNNN-migration-commit"
#: Where it lies unless the object's owner cannot bear it there.
PENDING = f"extensions/{STAGING}"


@dataclass(frozen=True)
class Locking:
    """Where an object's lock lies, and how to wait for it. `wait` is in seconds."""

    wait: float = 600.0
    #: The folder of the object, "extensions" or "logs", below which the lock and the staged files lie.
    home: str = "extensions"
    #: Go on even if the storage cannot keep two writers apart.
    single_writer: bool = False
    #: Sleeps, and may raise to give up.
    pause: Callable[[float], None] = time.sleep

    @property
    def staging(self) -> str:
        """The folder of the lock and of the staged files, below the object."""
        return f"{self.home}/{STAGING}"


def is_safe(path: str) -> bool:
    """Whether `path` is relative and stays below its folder."""
    padded = f"/{path}/"
    return not ("//" in padded or "/./" in padded or "/../" in padded or "\0" in path)


class Upload(TypedDict):
    """What it takes to complete one upload. A commit's journal stores it."""

    #: None for an empty file.
    id: str | None
    size: int
    parts: list[dict[str, Any]]


class LostUploadError(OSError):
    """An upload that nobody can complete any more, as when a lifecycle rule has aborted it."""


class Uploads(ABC):
    """One commit's files, sent to their final paths but not visible there until each is completed.

    This takes the place of staged copies on storage that cannot rename.
    """

    @abstractmethod
    def send(self, files: Mapping[str, Content], pause: Callable[[float], None]) -> dict[str, Upload]:
        """Prove that uploads can be completed, and send the files. Empty if they have to be staged."""

    @abstractmethod
    def complete(self, path: str, upload: Upload) -> None:
        """Make a file visible, or raise `LostUploadError`. Can be repeated."""

    @abstractmethod
    def abort(self) -> None:
        """Give up those that are not completed, whichever run sent them."""

    @abstractmethod
    def withdraw(self, paths: Collection[str]) -> None:
        """`abort`, and remove those of `paths` that hold one of these uploads."""

    @abstractmethod
    def prune(self, paths: Collection[str]) -> None:
        """Remove the empty folders that are left of withdrawn `paths`."""


class Storage(ABC):
    """A folder. Paths are relative to it, use `/`, and are never patterns.

    The defaults suit stores without an atomic rename; `LocalStorage` replaces them.
    """

    #: Why nothing can be written here, if so.
    read_only: str | None = None
    #: Whether a pickled copy reaches the same files from another process.
    portable = False

    def __init__(self, root: str, prefix: str = "") -> None:
        self.root = root
        self._prefix = prefix

    @property
    def url(self) -> str:
        """Where it is, for people and for the ledger."""
        return self._prefix + self.root

    def full(self, path: str) -> str:
        """`path` as the back end knows it. Raises for one that leads outside."""
        if not path:
            return self.root
        if not is_safe(path):
            raise InvalidObjectError(f"the path {path!r} leads outside {self.url}. Correct what names it.")
        return f"{self.root.rstrip('/')}/{path}" if self.root else path

    def child(self, path: str) -> Self:
        """The storage of a folder below this one."""
        other = copy.copy(self)
        other.root = self.full(path)
        return other

    def parent(self) -> Self | None:
        """The storage of the folder that holds this one, unless this is the top."""
        if not self.root.strip("/"):
            return None
        other = self.child("")
        other.root = posixpath.dirname(self.root.rstrip("/"))
        return other

    @abstractmethod
    def entries(self, path: str = "") -> dict[str, EntryType]:
        """What a folder holds. Raises `FileNotFoundError` if it does not exist."""

    @abstractmethod
    def open(self, path: str) -> IO[bytes]:
        """A file, for reading from its start."""

    @abstractmethod
    def size(self, path: str) -> int:
        """The bytes of a file."""

    @abstractmethod
    def exists(self, path: str) -> bool:
        """Whether there is a file or folder at `path`."""

    def read(self, path: str, check_size: Callable[[int], None] | None = None) -> bytes:
        """A whole file. `check_size` sees its size first, and may raise."""
        if check_size:
            check_size(self.size(path))
        with self.open(path) as stream:
            return stream.read()

    def local_path(self, path: str) -> str | None:
        """Where other processes can read the file without a copy, if anywhere."""
        return None

    def entries_or_none(self, path: str) -> dict[str, EntryType]:
        """`entries`, but empty for a folder that does not exist."""
        try:
            return self.entries(path)
        except (FileNotFoundError, NotADirectoryError):
            return {}

    def files(self, path: str) -> Iterator[str]:
        """Every file below the folder `path`."""
        for name, entry_type in self.entries_or_none(path).items():
            if entry_type == "directory":
                yield from self.files(f"{path}/{name}")
            else:
                yield f"{path}/{name}"

    def write(self, path: str, content: Content) -> None:
        """Write a file, making its folders."""
        raise StorageError(f"{self.url}: {self.read_only}")

    def write_derived(self, path: str, content: Content, sources: Collection[str]) -> None:
        """`write`, for a file that must be no more open than the stored files that it was made from."""
        self.write(path, content)

    def move(self, path: str, new_path: str) -> None:
        """Give a small file another path, durably. After a crash it is whole under one path or under both."""
        self.write(new_path, self.read(path))
        self.remove(path)

    def remove(self, path: str) -> None:
        """Remove a file, if it exists."""
        raise StorageError(f"{self.url}: {self.read_only}")

    def remove_tree(self, path: str) -> None:
        """Remove a folder with all that it holds."""
        for file in list(self.files(path)):
            self.remove(file)

    def prune(self, path: str) -> None:  # noqa: B027 - object stores have no folders
        """Remove the folder `path` if it is empty."""

    def sync(self, paths: Iterable[str], top: str = "") -> None:  # noqa: B027 - a finished upload is durable
        """Make these files, and the folders from `top` down to them, durable."""

    def fence(self, folder: str) -> str:
        """Take a staging folder from whichever run made it, before it is settled. Returns its path now."""
        return folder

    def swap(self, path: str, old: bytes | None, new: bytes) -> bool:
        """Write `new` only if the file holds `old` (None: does not exist). Says whether it did."""
        if (self.read(path) if self.exists(path) else None) != old:
            return False
        self.write(path, new)
        return True

    def require_writable(self, paths: Collection[str], locking: Locking) -> None:  # noqa: B027 - optional
        """Raise if we will not be allowed to replace these files, as far as that can be tried."""

    def uploads(self, folder: str) -> Uploads | None:
        """The uploads of the commit that is staged in `folder`, on storage that has such."""
        return None

    def abort_uploads(self, folder: str) -> None:  # noqa: B027 - only S3 has them
        """Give up every unfinished upload to a path below `folder`."""

    def publish(self, staged: str, path: str) -> None:
        """Put a staged file in its place. The staged one may or may not remain."""
        self.write(path, self.read(staged))

    def claim(self, staged: str, version: str) -> bool:
        """Make `version` ours in one atomic step, unless it exists. `fill` completes it."""
        if self.exists(version):
            return False
        return self.swap(f"{version}/inventory.json", None, self.read(f"{staged}/inventory.json"))

    def fill(self, staged: str, version: str) -> None:
        """Complete a claimed version directory. Can be repeated."""
        files = [file for file in self.files(staged) if file != f"{staged}/inventory.json"]
        self.each(lambda file: self.publish(file, version + file.removeprefix(staged)), files)

    def each(self, action: Callable[[str], object], paths: list[str]) -> None:
        """Do `action` for each path, side by side where the storage allows it."""
        for path in paths:
            action(path)

    @abstractmethod
    def lock(self, locking: Locking) -> AbstractContextManager[Guard]:
        """Exclude our other writers. The function that it yields raises if the lock was lost.

        A back end without a lock of its own returns `lease.lease(self, locking)`.
        """


def in_threads(action: Callable[[str], object], paths: list[str]) -> None:
    """`Storage.each` for back ends that wait more than they compute."""
    if len(paths) < 32:
        for path in paths:
            action(path)
        return
    from concurrent.futures import ThreadPoolExecutor

    def share(start: int) -> None:
        for path in paths[start::8]:
            action(path)

    with ThreadPoolExecutor(8) as threads:
        list(threads.map(share, range(8)))

"""Storage that another library provides: any fsspec file system, or a PyFilesystem2 `FS`."""

import io
import shutil
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import IO, Any, cast

from .base import Content, EntryType, Guard, Locking, Storage
from .lease import lease

_swapping = threading.Lock()


class _Foreign(Storage):
    def __init__(self, fs: Any, root: str, prefix: str) -> None:
        super().__init__(root, prefix)
        self._fs = fs

    def _create(self, full: str) -> IO[bytes]:
        raise NotImplementedError

    def exists(self, path: str) -> bool:
        return bool(self._fs.exists(self.full(path)))

    def write(self, path: str, content: Content) -> None:
        source = io.BytesIO(content) if isinstance(content, bytes) else open(content, "rb")  # noqa: SIM115
        with source, self._create(self.full(path)) as stream:
            shutil.copyfileobj(source, stream)

    def publish(self, staged: str, path: str) -> None:
        with self.open(staged) as source, self._create(self.full(path)) as stream:
            shutil.copyfileobj(source, stream)

    def swap(self, path: str, old: bytes | None, new: bytes) -> bool:
        with _swapping:
            return super().swap(path, old, new)

    def lock(self, locking: Locking) -> AbstractContextManager[Guard]:
        return lease(self, locking)

    def remove_tree(self, path: str) -> None:
        for name, entry_type in self.entries_or_none(path).items():
            if entry_type == "directory":
                self.remove_tree(f"{path}/{name}")
            else:
                self.remove(f"{path}/{name}")
        self.prune(path)


class FsspecStorage(_Foreign):
    """Uses only the calls that take one literal path: `cat`, `rm` and `mv` expand patterns."""

    def __init__(self, fs: Any, root: str) -> None:
        protocol = fs.protocol if isinstance(fs.protocol, str) else fs.protocol[0]
        super().__init__(fs, root, f"{protocol}://")
        if protocol in ("zip", "tar", "http", "https"):
            self.read_only = f"{protocol} storage cannot take a new version safely. Copy it to a folder."

    def entries(self, path: str = "") -> dict[str, EntryType]:
        self._fs.invalidate_cache()
        full = self.full(path)
        found: dict[str, EntryType] = {}
        for item in self._fs.ls(full, detail=True):
            name = item["name"].rstrip("/")
            if name.strip("/") != full.strip("/"):
                plain = item["type"] in ("file", "directory") and not item.get("islink")
                found[name.rpartition("/")[2]] = item["type"] if plain else "link"
        return found

    def open(self, path: str) -> IO[bytes]:
        if self._prefix == "memory://":  # its files share one position among all readers
            return io.BytesIO(self._fs.cat_file(self.full(path)))
        return cast(IO[bytes], self._fs.open(self.full(path), "rb"))

    def size(self, path: str) -> int:
        return int(self._fs.size(self.full(path)))

    def _create(self, full: str) -> IO[bytes]:
        self._fs.makedirs(full.rpartition("/")[0], exist_ok=True)
        return cast(IO[bytes], self._fs.open(full, "wb"))

    def remove(self, path: str) -> None:
        with suppress(FileNotFoundError):
            self._fs.rm_file(self.full(path))

    def prune(self, path: str) -> None:
        if not self.entries_or_none(path):
            with suppress(FileNotFoundError):
                self._fs.rmdir(self.full(path))


@contextmanager
def _os_errors() -> Iterator[None]:
    from fs import errors

    try:
        yield
    except (errors.ResourceNotFound, errors.DirectoryExpected) as error:
        raise FileNotFoundError(str(error)) from None
    except errors.FSError as error:
        raise OSError(str(error)) from error


class PyFilesystemStorage(_Foreign):
    """A PyFilesystem2 `FS`, whose errors become `OSError`s."""

    def __init__(self, fs: Any) -> None:
        super().__init__(fs, "/", repr(fs))
        if fs.getmeta().get("read_only"):
            self.read_only = "the file system is read-only. Open it for writing."

    def entries(self, path: str = "") -> dict[str, EntryType]:
        with _os_errors():
            listing = self._fs.scandir(self.full(path))
            return {item.name: "directory" if item.is_dir else "file" for item in listing}

    def open(self, path: str) -> IO[bytes]:
        with _os_errors():
            return cast(IO[bytes], self._fs.openbin(self.full(path)))

    def size(self, path: str) -> int:
        with _os_errors():
            return int(self._fs.getsize(self.full(path)))

    def _create(self, full: str) -> IO[bytes]:
        with _os_errors():
            self._fs.makedirs(full.rpartition("/")[0] or "/", recreate=True)
            return cast(IO[bytes], self._fs.openbin(full, "w"))

    def remove(self, path: str) -> None:
        with suppress(FileNotFoundError), _os_errors():
            self._fs.remove(self.full(path))

    def prune(self, path: str) -> None:
        if not self.entries_or_none(path):
            with suppress(FileNotFoundError), _os_errors():
                self._fs.removedir(self.full(path))

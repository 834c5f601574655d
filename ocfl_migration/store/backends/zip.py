"""A storage root or object in a ZIP file, read in place."""

import io
import stat
import zipfile
import zlib
from contextlib import AbstractContextManager
from typing import IO, Any

from ...errors import StorageError, UsageError
from .base import EntryType, Guard, Locking, Storage


class _Member(io.RawIOBase):
    """Reports a damaged member as the I/O error that it is."""

    def __init__(self, stream: Any) -> None:
        self._stream = stream

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            return int(self._stream.readinto(buffer))
        except (zipfile.BadZipFile, zlib.error, EOFError) as error:
            raise OSError(f"the ZIP container is damaged: {error}") from None


class ZipStorage(Storage):
    """Can only be read."""

    read_only = (
        "a ZIP container cannot take a new version without being rewritten whole, and a crash would lose "
        "it. Unpack it into a folder and run there; plan, check and report read it as it is."
    )

    def __init__(self, path: str) -> None:
        super().__init__("", f"{path}/")
        try:
            self._zip = zipfile.ZipFile(path, metadata_encoding="utf-8")
        except (zipfile.BadZipFile, UnicodeDecodeError) as error:
            raise UsageError(
                f"{path} is no folder and no readable ZIP file ({error}). "
                "Name an OCFL object or storage root."
            ) from None
        self._folders: dict[str, dict[str, EntryType]] = {"": {}}
        for member in self._zip.infolist():
            entry_type: EntryType = "link" if stat.S_ISLNK(member.external_attr >> 16) else "file"
            name = member.filename.rstrip("/")
            if member.is_dir():
                entry_type = "directory"
                self._folders.setdefault(name, {})
            while name:
                name, _, last = name.rpartition("/")
                self._folders.setdefault(name, {})[last] = entry_type
                entry_type = "directory"

    def _member(self, path: str) -> zipfile.ZipInfo:
        try:
            return self._zip.getinfo(self.full(path))
        except KeyError:
            raise FileNotFoundError(f"{self.url}/{path} does not exist") from None

    def entries(self, path: str = "") -> dict[str, EntryType]:
        if self.full(path) not in self._folders:
            raise FileNotFoundError(f"{self.url}/{path} does not exist")
        return dict(self._folders[self.full(path)])

    def open(self, path: str) -> IO[bytes]:
        try:
            return io.BufferedReader(_Member(self._zip.open(self._member(path))))
        except (zipfile.BadZipFile, RuntimeError) as error:
            raise OSError(f"{self.url}/{path} cannot be unpacked: {error}") from None

    def size(self, path: str) -> int:
        return self._member(path).file_size

    def exists(self, path: str) -> bool:
        folder, _, name = self.full(path).rpartition("/")
        return name in self._folders.get(folder, {})

    def lock(self, locking: Locking) -> AbstractContextManager[Guard]:
        raise StorageError(f"{self.url}: {self.read_only}")

"""ocfl-py's validator, reading through a `Storage`.

ocfl-py reaches storage only through its module `fsw`, which imports s3fs and botocore: half a second in
every process. So its validator modules are loaded, unchanged, as a private package with this module in
the place of `fsw`. The real `ocfl` package is left alone.
"""

import importlib
import importlib.util
import io
import sys
import types
from collections.abc import Iterator
from typing import IO, Any

from ..limits import Limits
from .backends.base import PENDING, EntryType, Storage
from .object import read_inventory


class View:
    """The calls that the validator makes on a file system. It only ever opens small files."""

    def __init__(self, storage: Storage, limits: Limits) -> None:
        self._storage, self._limits = storage, limits
        self._listed: dict[str, dict[str, EntryType]] = {}
        self.links: set[str] = set()

    def entries(self, folder: str) -> dict[str, EntryType]:
        folder = folder.strip("/")
        if folder not in self._listed:
            start = f"{folder}/" if folder else ""
            found = self._list(folder).items()
            # `check` has its own word for a pending commit.
            self._listed[folder] = {name: entry_type for name, entry_type in found if start + name != PENDING}
            self.links.update(start + name for name, entry_type in found if entry_type == "link")
        return self._listed[folder]

    def _list(self, folder: str) -> dict[str, EntryType]:
        try:
            return self._storage.entries(folder)
        except FileNotFoundError:
            if folder and self.isdir(folder):  # S3 may list a folder that holds no key
                return {}
            raise

    def _type_of(self, path: str) -> EntryType | None:
        folder, _, name = path.rpartition("/")
        try:
            return self.entries(folder).get(name)
        except (FileNotFoundError, NotADirectoryError):
            return None

    def to_json(self) -> str:
        return self._storage.url

    def listdir(self, path: str, detail: bool = True) -> list[Any]:
        found = (
            (f"{path}/{name}" if path else name, entry_type)
            for name, entry_type in self.entries(path).items()
        )
        return [
            {"name": name, "type": entry_type.replace("link", "file")} if detail else name
            for name, entry_type in found
        ]

    def exists(self, path: str) -> bool:
        return self._type_of(path) is not None

    def isdir(self, path: str) -> bool:
        return self._type_of(path) == "directory"

    def read(self, path: str) -> bytes:
        return read_inventory(self._storage, self._limits, path)

    def read_text(self, path: str) -> str:
        return self.read(path).decode(errors="replace")

    def open(self, path: str, mode: str) -> IO[Any]:
        stream = io.BytesIO(self.read(path))
        return stream if "b" in mode else io.TextIOWrapper(stream, "utf-8")


def fsw_openfs(view: View) -> View:
    return view


def fsw_openfile(path: str, mode: str, fs: View) -> IO[Any]:
    return fs.open(path, mode)


def fsw_listdir_names(fs: View, path: str) -> list[str]:
    return list(fs.entries(path))


def fsw_files_identical(fs: View, first: str, second: str) -> bool:
    return fs.read(first) == fs.read(second)


def fsw_walk(fs: View, folder: str) -> Iterator[tuple[str, list[str], list[str]]]:
    entries = fs.entries(folder)
    folders = [name for name, entry_type in entries.items() if entry_type == "directory"]
    yield f"/{folder}", folders, [name for name, entry_type in entries.items() if entry_type != "directory"]
    for name in folders:
        yield from fsw_walk(fs, f"{folder}/{name}")


def _private(module: str) -> Any:
    name = f"{__name__}_copy"
    if name not in sys.modules:
        spec = importlib.util.find_spec("ocfl")
        if spec is None:
            raise ModuleNotFoundError("No module named 'ocfl'. Install ocfl-py.")
        package = types.ModuleType(name)
        package.__path__ = list(spec.submodule_search_locations or ())
        sys.modules.update({name: package, f"{name}.fsw": sys.modules[__name__]})
    return importlib.import_module(f"{name}.{module}")


Validator: Any = _private("validator").Validator
ValidationLogger: Any = _private("validation_logger").ValidationLogger

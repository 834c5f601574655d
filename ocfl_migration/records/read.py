"""All the records of one object."""

from collections.abc import Container, Iterator, Mapping
from typing import Any, cast

import orjson

from ..errors import InvalidObjectError
from ..lazy import lazy
from ..store.object import OcflObject
from ..text import decode
from .config import SUFFIXES, RecordPlace
from .jsonl import broken, read_lines
from .lines import RunFile
from .model import IndexEntry, Migration, parse_index, parse_migration
from .new_configs import read_configs


class Records:
    """Finds the record files at once, and reads them when asked."""

    def __init__(self, obj: OcflObject, offered: Mapping[str, bytes] | None = None) -> None:
        self.obj = obj
        self.configs, self.new_configs = read_configs(obj, offered or {})
        #: Paths below the object, by extension ("indexer" or "migration") and version.
        self.files: dict[str, dict[str, str]] = {}
        self.run_files: dict[str, dict[str, str]] = {}
        #: Content paths and logical paths of the records that are stored as content.
        self.content_paths: set[str] = set()
        self.logical_paths: set[str] = set()
        self._runs: dict[tuple[str, str], RunFile] = {}
        for place in (self.configs.indexer, self.configs.migration):
            self._find(place)

    def _find(self, place: RecordPlace) -> None:
        inventory = self.obj.inventory
        present: Container[str] = inventory.digest_of
        if not place.in_content:
            present = {f"{place.folder}/{name}" for name in self.obj.storage.entries_or_none(place.folder)}
        files = self.files[place.extension] = {}
        runs = self.run_files[place.extension] = {}
        for version in inventory.versions:
            prefix = f"{version}/{inventory.content_directory}/" if place.in_content else ""
            name = place.record(version)
            if prefix + name not in present:  # the config's `compress` may have been changed since
                others = (place.record(version, compress) for compress in SUFFIXES)
                name = next((other for other in others if prefix + other in present), name)
            for found, each in ((files, name), (runs, place.run(version))):
                if prefix + each in present:
                    found[version] = prefix + each
                    if place.in_content:
                        self.content_paths.add(prefix + each)
                        self.logical_paths.add(each)

    def lines(self, path: str) -> Iterator[tuple[int, dict[str, Any]]]:
        """The number and the JSON object of each line of one record."""
        try:
            stream = self.obj.storage.open(path)
        except FileNotFoundError:
            raise InvalidObjectError(f"[E092] the record {path} is missing. Restore it.") from None
        with stream:
            yield from read_lines(stream, path, self.obj.limits)

    @lazy
    def index(self) -> dict[str, IndexEntry]:
        """Entries by content path."""
        found = {}
        for path in self.files["indexer"].values():
            for number, line in self.lines(path):
                try:
                    content_path, entry = parse_index(line)
                except ValueError as error:
                    raise broken(path, number, str(error)) from None
                found[content_path] = entry
        return found

    @lazy
    def migrations(self) -> list[Migration]:
        """Every line, failures too, oldest first."""
        found = []
        for version, path in self.files["migration"].items():
            for number, line in self.lines(path):
                try:
                    found.append(parse_migration(version, line))
                except ValueError as error:
                    raise broken(path, number, str(error)) from None
        return found

    def run(self, extension: str, version: str) -> RunFile:
        """What was common to the run that wrote a record; empty for other programs' records."""
        if (extension, version) not in self._runs:
            path = self.run_files[extension].get(version)
            self._runs[extension, version] = self._read_run(path) if path else {}
        return self._runs[extension, version]

    def _read_run(self, path: str) -> RunFile:
        raw = self.obj.storage.read(path, lambda size: self.obj.limits.enforce("line_bytes", size, path))
        try:
            return cast(RunFile, dict(orjson.loads(decode(raw))))
        except (ValueError, TypeError) as error:
            raise broken(path, 1, f"it is not a JSON object ({error})") from None

    def unindexed(self) -> list[str]:
        """The content paths that need an index line and have none."""
        index, records = self.index, self.content_paths
        return [path for path in self.obj.inventory.digest_of if path not in index and path not in records]

    def content_path(self, digest: str) -> str:
        """Where to read the content with this digest."""
        paths = self.obj.inventory.manifest[digest]
        if len(paths) == 1:
            return paths[0]
        return next((path for path in paths if path not in self.content_paths), paths[0])

    @lazy
    def content_area(self) -> str:
        """The content area with a closing slash, or "" if the object keeps its payload in none."""
        folder = self.configs.areas.get("content")
        if folder:
            names = (name for name in self.obj.inventory.files if name not in self.logical_paths)
            if any(name.startswith(f"{folder}/") for name in names):
                return f"{folder}/"
        return ""

    def is_payload(self, name: str) -> bool:
        """False for what lies in another area, such as gocfl's thumbnails and metadata."""
        if not self.configs.areas:
            return True
        others = tuple(f"{path}/" for area, path in self.configs.areas.items() if path and area != "content")
        others = tuple(path for path in others if not self.content_area.startswith(path))
        return name.startswith(self.content_area) and not name.startswith(others)

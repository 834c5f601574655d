"""All the records of one object."""

import re
from collections.abc import Collection, Container, Iterator, Mapping
from dataclasses import replace
from typing import Any, cast

import orjson

from ..errors import InvalidObjectError
from ..lazy import lazy
from ..owners.recognise import Ownership
from ..packages import PackageMap
from ..store.object import OcflObject
from ..text import decode, folded
from .config import SUFFIXES, RecordPlace
from .jsonl import broken, read_lines
from .lines import RunFile
from .model import IndexEntry, Migration, parse_index, parse_migration
from .new_configs import read_configs
from .rollback import replaced_versions

_RUN_FILE = re.compile(r"(?:indexer|migration)_(v\d+)\.run\.json")


class Records:
    """Finds the record files at once, and reads them when asked."""

    def __init__(
        self, obj: OcflObject, ownership: Ownership, offered: Mapping[str, bytes] | None = None
    ) -> None:
        self.obj = obj
        self.owner, self.owner_sign = ownership.owner_of(obj)
        self.packages = PackageMap(obj.inventory.files)
        #: The folder that takes new configs, the records that are not content, and the staging.
        self.home = "logs" if obj.has_our_folders_in_logs else self.owner.home
        stated, self.new_configs = read_configs(obj, offered or {}, self._may_take_records)
        #: With the places that new records go to.
        self.configs = replace(
            stated,
            indexer=self._place_to_write(stated.indexer),
            migration=self._place_to_write(stated.migration),
        )
        #: Paths below the object, by extension ("indexer" or "migration") and version.
        self.files: dict[str, dict[str, str]] = {}
        self.run_files: dict[str, dict[str, str]] = {}
        #: Content paths and logical paths of the records that are stored as content.
        self.content_paths: set[str] = set()
        self.logical_paths: set[str] = set()
        #: The records of rolled-back versions, each followed by its run file. None is read.
        self.rolled_back: list[str] = []
        self._runs: dict[tuple[str, str], RunFile] = {}
        for place in (stated.indexer, stated.migration):
            self._find(place)

    def _may_take_records(self, place: RecordPlace) -> bool:
        """For a place among the content."""
        return self.owner.allows_records_as_content and not self.packages.holding(place.record("v1"))

    def _place_to_write(self, stated: RecordPlace) -> RecordPlace:
        if stated.in_content and self._may_take_records(stated):
            return stated
        return stated.at_home(self.home)

    def _find(self, stated: RecordPlace) -> None:
        """Look in every place that a run may have chosen: owners and packages come and go."""
        inventory, extension = self.obj.inventory, stated.extension
        self.files[extension], self.run_files[extension] = {}, {}
        for home in reversed(self.obj.homes_of(f"NNNN-{extension}")):
            self._find_outside(stated.at_home(home))
        for version in replaced_versions(self, extension):
            found = (paths[extension].pop(version, None) for paths in (self.files, self.run_files))
            self.rolled_back += filter(None, found)
            self._runs.pop((extension, version), None)
        if stated.in_content:
            for version in inventory.versions:
                prefix = f"{version}/{inventory.content_directory}/"
                for name in self._note(stated, version, prefix, inventory.digest_of):
                    self.content_paths.add(prefix + name)
                    self.logical_paths.add(name)
        files = self.files[extension]
        self.files[extension] = {
            version: files[version] for version in inventory.versions if version in files
        }

    def _find_outside(self, place: RecordPlace) -> None:
        names = self.obj.storage.entries_or_none(place.folder)
        present = {f"{place.folder}/{name}" for name in names}
        with_run_file = (match[1] for match in map(_RUN_FILE.fullmatch, names) if match)
        for version in {*self.obj.inventory.versions, *with_run_file}:
            self._note(place, version, "", present)

    def _note(self, place: RecordPlace, version: str, prefix: str, present: Container[str]) -> list[str]:
        """Note a version's record and run file, if they lie at `prefix`. Returns their names below it."""
        record = place.record(version)
        if prefix + record not in present:  # the config's `compress` may have been changed since
            others = (place.record(version, compress) for compress in SUFFIXES)
            record = next((other for other in others if prefix + other in present), record)
        names = []
        for paths, name in ((self.files, record), (self.run_files, place.run(version))):
            if prefix + name in present:
                paths[place.extension][version] = prefix + name
                names.append(name)
        return names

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
    def index_versions(self) -> dict[str, str]:
        """For each content path, the version whose record has the line that counts."""
        return {path: version for version, path, _ in self._index_lines()}

    def index_bodies(self, content_paths: Collection[str]) -> dict[str, dict[str, Any]]:
        """The whole `Indexer` of the lines that count for these paths. The records are read again for it."""
        if not content_paths:
            return {}
        return {path: body for _, path, body in self._index_lines() if path in content_paths}

    def _index_lines(self) -> Iterator[tuple[str, str, dict[str, Any]]]:
        """Each line's version, content path and body. `index` has refused any that lacks one."""
        for version, record in self.files["indexer"].items():
            for _, line in self.lines(record):
                keys = folded(line)
                yield version, keys["path"], keys["indexer"]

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

    def is_in_content_area(self, name: str) -> bool:
        """False for what lies in another area, such as gocfl's thumbnails and metadata."""
        if not self.configs.areas:
            return True
        others = tuple(f"{path}/" for area, path in self.configs.areas.items() if path and area != "content")
        others = tuple(path for path in others if not self.content_area.startswith(path))
        return name.startswith(self.content_area) and not name.startswith(others)

    def why_not_payload(self, name: str) -> str:
        """For a file that belongs to the owner, or describes a package; else ""."""
        if not self.owner.is_payload(name):
            return f"not payload for its owner, {self.owner.name}"
        for package in self.packages.holding(name):
            if not package.holds_as_payload(name):
                return f"not payload of its {package.convention}"
        return ""

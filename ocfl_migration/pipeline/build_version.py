"""Putting verified files and their records together as one `Update`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import orjson

from .._version import __version__
from ..errors import InvalidObjectError
from ..records.config import MIGRATION, RecordPlace
from ..records.jsonl import RecordFile
from ..records.lines import MigrationBody, MigrationLine
from ..records.read import Records
from ..store.backends.base import Content
from ..store.digests import digest_content
from ..store.namespace import Namespace
from ..store.version import NewVersion, Update
from ..tasks.convert import OutputFile
from ..text import now
from ..workers.scratch import ScratchDir
from . import migration_lines as lines
from .index import NewIndex
from .jobs import Job, Plan
from .keep_links import Arrangement
from .settings import Settings


def record_names(records: Records) -> list[str]:
    """The logical paths that the next version's records need. Raises if a file stands in their way."""
    version = records.obj.inventory.next_version()
    places = (place for place in (records.configs.indexer, records.configs.migration) if place.in_content)
    names = [name for place in places for name in (place.record(version), place.run(version))]
    taken = Namespace(records.obj.inventory.files if names else ())
    for name in names:
        if not taken.is_free(name):
            raise InvalidObjectError(
                f"the object's config puts a record at {name}, but a file is in the way. Rename that file."
            )
    return names


class VersionBuilder:
    def __init__(
        self,
        records: Records,
        index: NewIndex,
        area: ScratchDir,
        settings: Settings,
        identification: Mapping[str, str],
    ) -> None:
        self.records, self.index, self.area, self.settings = records, index, area, settings
        self.inventory = records.obj.inventory
        self.extension_files: dict[str, Content] = {}
        self.version: NewVersion | None = None
        self._reserved: dict[str, str] = {}
        self._digests: dict[str, str] = {}  # of the records written so far
        self._run: dict[str, Any] = {
            "format": 1,
            "created": now(),
            "software": {"name": "ocfl-migration", "version": __version__},
            "agent": dict(settings.user),
            "identification": dict(identification),
        }

    def _open_version(self) -> NewVersion:
        version = self.version = NewVersion(self.inventory)
        self._reserved = {name: version.reserve(name) for name in record_names(self.records)}
        if any(path != f"{version.folder}/{name}" for name, path in self._reserved.items()):
            raise InvalidObjectError("the configs' storageName is too long for a path. Shorten it.")
        return version

    def _put(self, place: RecordPlace, name: str, content: Content) -> str:
        """A record is always stored under its own name, because gocfl does not go through the manifest."""
        if not place.in_content:
            self.extension_files[name] = content
            return name
        assert self.version
        digests = digest_content(content, self.inventory.algorithms)
        self.version.store(self._reserved[name], content, digests)
        self.version.name_content(name, digests[self.inventory.algorithm])
        return self._reserved[name]

    def _record(self, place: RecordPlace, version: str, file: RecordFile, more: Mapping[str, Any]) -> None:
        content = file.finish()
        path = self._put(place, place.record(version), content)
        self._digests[path] = digest_content(content, ["sha512"])["sha512"]
        covered = self._digests if place.extension == "migration" else {path: self._digests[path]}
        run = {**self._run, "version": version, **more, "records": covered}
        if version not in self.records.run_files[place.extension]:
            self._put(
                place,
                place.run(version),
                orjson.dumps(run, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE),
            )

    def _index_records(self) -> None:
        files = dict(self.index.closed) | ({self.version.name: self.index.next} if self.version else {})
        for version, file in files.items():
            self._record(
                self.records.configs.indexer, version, file, {"actions": self.records.configs.actions}
            )

    def _update(self, message: str, migrating: bool) -> Update:
        configs = {
            f"extensions/{name}/config.json": data
            for name, data in self.records.new_configs.items()
            if migrating or name != MIGRATION or name in self.settings.offered_configs  # that choice can wait
        }
        old, version, files = self.inventory, self.version, {**configs, **self.extension_files}
        if version is None:
            return Update(old.digest, old.algorithm, files)
        inventory = version.inventory(
            self._run["created"], self.settings.message or message, self.settings.user
        )
        return Update(old.digest, old.algorithm, files, version.name, inventory, version.content)

    def index_only(self, with_version: bool) -> Update:
        if with_version:
            self._open_version()
        self._index_records()
        return self._update("Index files", migrating=False)

    def _content_path(self, version: NewVersion, name: str) -> str:
        layout = self.records.configs.layout
        return version.reserve(layout.map(name) if layout else name)

    def _add(self, version: NewVersion, name: str, product: OutputFile) -> str:
        """Put a file into the state, and return its content path. Equal bytes are stored once."""
        if not version.stored(product.digests):
            path = self._content_path(version, name)
            version.store(path, Path(product.path), product.digests)
            self.index.add(path, product.identification)
        version.name_content(name, product.digests[self.inventory.algorithm])
        return version.stored(product.digests)[0]

    def migration(
        self, plan: Plan, arrangement: Arrangement, failures: Mapping[Job, tuple[str, str]]
    ) -> Update:
        version = self._open_version()
        rewrites = {document.name: document for document in arrangement.rewrites if not document.placed}
        for placement in arrangement.placements:
            for name in placement.leaving:
                version.state.pop(name, None)
            if placement.moved:
                version.name_content(placement.moved, self.inventory.files[placement.source])
        bodies: dict[tuple[Job, str], MigrationBody] = {}
        tools: dict[str, str] = {}
        for placement in arrangement.placements:
            for placed in placement.targets:
                assert placed.product and placed.made
                key = placement.job, self._add(version, placed.name, placed.product)
                bodies.setdefault(key, lines.converted(placement, placed))["names"].append(
                    {"source": placement.source, "target": placed.name}
                )
                tools.update(placed.made.tools)
        record = RecordFile(self.records.configs.migration.compress, self.area.new_path)

        def add_line(path: str, body: MigrationBody) -> None:
            line = orjson.dumps(MigrationLine(path=path, migration=body))
            self.settings.limits.enforce("line_bytes", len(line), f"the line for {path}")
            record.add(line)

        for (_, path), body in bodies.items():
            add_line(path, body)
        for name, document in rewrites.items():
            assert document.product
            del version.state[name]
            add_line(
                self._add(version, name, document.product),
                lines.rewritten(document, plan.files[document.origin]),
            )
        for job, (outcome, reason) in failures.items():
            add_line(
                self._content_path(version, arrangement.planned[job]), lines.failed(job, outcome, reason)
            )

        used = {
            job.rule.id: job.rule.title
            for job in (*(placement.job for placement in arrangement.placements), *failures)
        }
        self._index_records()
        rules = {"digest": self.settings.rules.digest, "titles": used}
        self._record(self.records.configs.migration, version.name, record, {"tools": tools, "rules": rules})
        ids = ", ".join(dict.fromkeys(placement.job.rule.id for placement in arrangement.placements))
        return self._update(f"Format migration by {ids}", migrating=True)

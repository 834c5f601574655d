"""Putting verified files and their records together as one `Update`, ready for the commit."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import orjson

from ..codes import ReasonCode
from ..owners.owner import Draft, NewFile
from ..records.config import MIGRATION
from ..records.jsonl import RecordFile
from ..records.lines import MigrationBody, MigrationLine, RunFile, StoredRules
from ..records.read import Records
from ..store.backends.base import Content
from ..store.digests import digest
from ..store.version import NewVersion, Update
from ..tasks.conversion import OutputFile
from ..workers.scratch import ScratchDir
from .arrangement import Arrangement
from .for_owner import new_files
from .index import NewIndex
from .jobs import Job, Plan
from .migration_lines import conversion_body, failure_body, names_of, rewrite_body
from .settings import Settings
from .state_change import StateChange
from .write_records import RecordWriter

#: Puts some bytes into scratch space and identifies them, by their logical path.
Describe = Callable[[Mapping[str, bytes]], Mapping[str, OutputFile]]


class Reversal(NamedTuple):
    """What an undo changes."""

    #: The new state, from logical path to digest, without the documents that are `rewritten`.
    state: Mapping[str, str]
    #: By logical path, each with its line.
    rewritten: Mapping[str, tuple[OutputFile, MigrationBody]]
    undo_lines: Sequence[MigrationLine]
    #: Every path that gets other bytes, for the owner.
    files: list[NewFile]
    message: str


class VersionBuilder:
    """Builds one `Update`, by `migration`, `undo` or `index_only`. `signatures` are siegfried's versions."""

    def __init__(
        self,
        records: Records,
        index: NewIndex,
        scratch: ScratchDir,
        settings: Settings,
        signatures: Mapping[str, str],
        describe: Describe,
    ) -> None:
        #: The new version as its owner has completed it, once it is built.
        self.draft: Draft | None = None
        self._describe = describe
        self._records = records
        self._index = index
        self._scratch = scratch
        self._settings = settings
        self._inventory = records.obj.inventory
        self._version: NewVersion | None = None
        #: As in `Update`.
        self._made_from: dict[str, list[str]] = {}
        self._writer = RecordWriter(records, settings, signatures)

    def index_only(self, with_version: bool) -> Update:
        """The new index lines alone."""
        if with_version:
            self._complete_for_owner(self._open_version(), [], "Index files")
        self._write_index_records()
        return self._update(migrating=False)

    def migration(self, plan: Plan, arrangement: Arrangement) -> Update:
        """A new version with the outputs, the rewritten files, and the records of both extensions."""
        version = self._open_version()
        changes = arrangement.changes
        for change in changes:
            for name in change.fate.leaving:
                version.state.pop(name, None)  # a file that two merges take in leaves twice
            if change.fate.moved_to:
                version.name_content(change.fate.moved_to, self._inventory.files[change.source])

        record = RecordFile(self._records.configs.migration.compress, self._scratch.new_path)
        for (_, path), body in self._store_outputs(version, changes).items():
            self._add_line(record, path, body)
        for referrer in arrangement.rewrites:
            if referrer.output is None:  # a rewritten output is stored already, with its references
                assert referrer.new_file
                del version.state[referrer.name]
                source = plan.files[referrer.old_name]
                path = self._store(version, referrer.name, referrer.new_file, [source.content_path])
                self._add_line(record, path, rewrite_body(referrer, source))
        for job, failure in arrangement.failures.items():
            if failure.code == ReasonCode.STORAGE_FAILED:
                continue  # that says nothing about the file, and a record is for good
            path = self._reserve(version, arrangement.planned_names[job])  # nothing is stored there
            self._add_line(record, path, failure_body(job, failure))

        rule_ids = ", ".join(dict.fromkeys(change.job.rule.id for change in changes))
        adoption = self._settings.adoption
        message = f"Adopt a file made from {adoption.name}" if adoption else f"Format migration by {rule_ids}"
        files = list(new_files(arrangement, self._inventory.algorithm))
        self._complete_for_owner(version, files, message)
        self._write_index_records()
        self._writer.write(
            self._records.configs.migration, version.name, record, self._tools_and_rules(arrangement)
        )
        return self._update(migrating=True)

    def undo(self, reversal: Reversal) -> Update:
        """A new version with stored content back under its names, and the records of both extensions."""
        version = self._open_version()
        version.state = dict(reversal.state)
        record = RecordFile(self._records.configs.migration.compress, self._scratch.new_path)
        for line in reversal.undo_lines:
            self._add_line(record, line["path"], line["migration"])
        for name, (file, body) in reversal.rewritten.items():
            self._add_line(record, self._store(version, name, file, [body["source"]]), body)
        removed = [name for name in self._inventory.files if name not in version.state]
        self._complete_for_owner(version, reversal.files, reversal.message, removed)
        self._write_index_records()
        self._writer.write(self._records.configs.migration, version.name, record, RunFile())
        return self._update(migrating=True)

    def _complete_for_owner(
        self, version: NewVersion, files: list[NewFile], default_message: str, removed: Sequence[str] = ()
    ) -> None:
        self.draft = Draft(
            version=version.name,
            created=self._writer.created,
            user=self._settings.user["name"],
            files=files,
            removed=removed,
            message=self._settings.message or default_message,
        )
        self._records.owner.complete(self.draft)
        for name, file in self._describe(self.draft.content).items():
            old_digest = version.state.pop(name, None)
            self._store(version, name, file, [self._records.content_path(old_digest)] if old_digest else [])

    def _open_version(self) -> NewVersion:
        """The records get their content paths first, so that no output can take one."""
        version = self._version = NewVersion(self._inventory)
        self._writer.reserve_in(version)
        return version

    def _store_outputs(
        self, version: NewVersion, changes: Sequence[StateChange]
    ) -> dict[tuple[Job, str], MigrationBody]:
        """Store every output. Returns one line for each job and content path, with all its names."""
        bodies: dict[tuple[Job, str], MigrationBody] = {}
        for change in changes:
            for output in change.outputs:
                assert output.file
                sources = [source.content_path for source in change.job.sources]
                key = change.job, self._store(version, output.name, output.file, sources)
                if key not in bodies:
                    bodies[key] = conversion_body(change, output)
                bodies[key]["names"].append(names_of(change, output))
        return bodies

    def _store(self, version: NewVersion, name: str, file: OutputFile, sources: list[str]) -> str:
        """Put a file into the state, and return its content path. Equal bytes are stored once.

        `sources` are the content paths that it was made from.
        """
        if not version.stored(file.digests):
            path = self._reserve(version, name)
            version.store(path, Path(file.path), file.digests)
            self._index.add(path, file.identification)
        version.name_content(name, file.digests[self._inventory.algorithm])
        path = version.stored(file.digests)[0]
        if path in version.content:
            self._made_from.setdefault(path, []).extend(sources)
        return path

    def _reserve(self, version: NewVersion, name: str) -> str:
        layout = self._records.configs.layout
        return version.reserve(layout.map(name) if layout else name)

    def _add_line(self, record: RecordFile, path: str, body: MigrationBody) -> None:
        line = orjson.dumps(MigrationLine(path=path, migration=body))
        self._settings.limits.enforce("line_bytes", len(line), f"the line for {path}")
        record.add(line)

    def _tools_and_rules(self, arrangement: Arrangement) -> RunFile:
        tools: dict[str, str] = {}
        for change in arrangement.changes:
            for output in change.outputs:
                assert output.conversion
                tools.update(output.conversion.tools)
        jobs = [*(change.job for change in arrangement.changes), *arrangement.failures]
        titles = {job.rule.id: job.rule.title for job in jobs}
        return RunFile(tools=tools, rules=StoredRules(digest=self._settings.rules.digest, titles=titles))

    def _write_index_records(self) -> None:
        configs = self._records.configs
        by_version = dict(self._index.for_closed_versions)
        if self._version:
            by_version[self._version.name] = self._index.for_next_version
        for version, record in by_version.items():
            path = self._writer.write(
                configs.indexer, version, record, RunFile(actions=list(configs.actions))
            )
            if "fulltext" in configs.actions:  # then the index holds the files' own words
                self._made_from[path] = list(self._inventory.digest_of)

    def _update(self, migrating: bool) -> Update:
        configs = dict(self._records.new_configs)
        if not migrating and MIGRATION not in self._settings.offered_configs:
            configs.pop(MIGRATION, None)  # the choice of a place for migration records can wait
        home, old = self._records.home, self._inventory
        files: dict[str, Content] = {f"{home}/{name}/config.json": data for name, data in configs.items()}
        files |= self._writer.outside_records
        if self._version is None:
            return Update(
                old.digest,
                old.algorithm,
                files | self._writer.outside_run_files(b""),
                made_from=self._made_from,
            )
        assert self.draft
        inventory = self._version.inventory(self.draft.created, self.draft.message, self._settings.user)
        files |= self._writer.outside_run_files(inventory)
        replaces = {}
        for path, (old_bytes, new_bytes) in self.draft.extension_files.items():
            files[path] = new_bytes
            replaces[path] = digest(old_bytes, old.algorithm)
        version = self._version
        return Update(
            old.digest,
            old.algorithm,
            files,
            version.name,
            inventory,
            version.content,
            replaces,
            self._made_from,
        )

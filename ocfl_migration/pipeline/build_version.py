"""Putting verified files and their records together as one `Update`, ready for the commit."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import orjson

from .._version import __version__
from ..codes import ReasonCode
from ..errors import InvalidObjectError
from ..owners.owner import Draft, NewFile
from ..records.config import MIGRATION, RecordPlace
from ..records.jsonl import RecordFile
from ..records.lines import MigrationBody, MigrationLine, RunFile, StoredRules
from ..records.read import Records
from ..store.backends.base import Content
from ..store.digests import digest, digest_content
from ..store.namespace import Namespace
from ..store.version import NewVersion, Update
from ..tasks.convert import OutputFile
from ..text import now
from ..workers.scratch import ScratchDir
from .for_owner import new_files
from .index import NewIndex
from .jobs import Job, Plan
from .keep_links import Arrangement
from .migration_lines import conversion_body, failure_body, names_of, rewrite_body
from .name_outputs import StateChange
from .settings import Settings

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


def record_names(records: Records) -> list[str]:
    """The logical paths that the next version's records need. Raises if a file stands in their way."""
    version = records.obj.inventory.next_version()
    places = (place for place in (records.configs.indexer, records.configs.migration) if place.in_content)
    names = [name for place in places for name in (place.record(version), place.run(version))]
    if not names:
        return []
    taken = Namespace(records.obj.inventory.files)
    for name in names:
        if not taken.is_free(name):
            raise InvalidObjectError(
                f"the object's config puts a record at {name}, but a file is in the way. Rename that file."
            )
    return names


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
        self._extension_files: dict[str, Content] = {}
        #: The run files that lie outside the inventory, by their path. They wait for its digest.
        self._outside_runs: dict[str, RunFile] = {}
        #: As in `Update`.
        self._made_from: dict[str, list[str]] = {}
        #: The content path of each record that is stored as content, by its logical path.
        self._record_paths: dict[str, str] = {}
        #: Of the records written so far, by their path below the object.
        self._record_digests: dict[str, str] = {}
        self._run = RunFile(
            format=1,
            created=now(),
            software={"name": "ocfl-migration", "version": __version__},
            agent=dict(settings.user),
            identification=dict(signatures),
        )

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
        self._write_record(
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
        self._write_record(self._records.configs.migration, version.name, record, RunFile())
        return self._update(migrating=True)

    def _complete_for_owner(
        self, version: NewVersion, files: list[NewFile], default_message: str, removed: Sequence[str] = ()
    ) -> None:
        self.draft = Draft(
            version=version.name,
            created=self._run["created"],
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
        self._record_paths = {name: version.reserve(name) for name in record_names(self._records)}
        if any(path != f"{version.folder}/{name}" for name, path in self._record_paths.items()):
            raise InvalidObjectError("the configs' storageName is too long for a path. Shorten it.")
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
            self._write_record(configs.indexer, version, record, RunFile(actions=list(configs.actions)))

    def _write_record(self, place: RecordPlace, version: str, record: RecordFile, more: RunFile) -> None:
        """Write a record, and the run file that states its digest."""
        content = record.finish()
        path = self._put(place, place.record(version), content)
        self._record_digests[path] = digest_content(content, ["sha512"])["sha512"]
        if "fulltext" in more.get("actions", ()):  # then the index holds the files' own words
            self._made_from[path] = list(self._inventory.digest_of)
        if version in self._records.run_files[place.extension]:
            return  # a run file is never replaced, even if its record was lost
        covered = {path: self._record_digests[path]}
        if place.extension == "migration":  # which by default is content, so the inventory vouches for all
            covered = self._record_digests
        run: RunFile = {**self._run, "version": version, **more, "records": covered}
        if place.in_content:
            self._put(place, place.run(version), _encoded(run))
        else:
            self._outside_runs[place.run(version)] = run

    def _put(self, place: RecordPlace, name: str, content: Content) -> str:
        """Returns the path below the object.

        A record is stored under its own name even if its bytes are there already, because gocfl does not go
        through the manifest.
        """
        if not place.in_content:
            self._extension_files[name] = content
            return name
        assert self._version
        digests = digest_content(content, self._inventory.algorithms)
        self._version.store(self._record_paths[name], content, digests)
        self._version.name_content(name, digests[self._inventory.algorithm])
        return self._record_paths[name]

    def _update(self, migrating: bool) -> Update:
        configs = dict(self._records.new_configs)
        if not migrating and MIGRATION not in self._settings.offered_configs:
            configs.pop(MIGRATION, None)  # the choice of a place for migration records can wait
        home, old = self._records.home, self._inventory
        files: dict[str, Content] = {f"{home}/{name}/config.json": data for name, data in configs.items()}
        files |= self._extension_files
        if self._version is None:
            return Update(
                old.digest, old.algorithm, files | self._outside_run_files(b""), made_from=self._made_from
            )
        assert self.draft
        inventory = self._version.inventory(self.draft.created, self.draft.message, self._settings.user)
        files |= self._outside_run_files(inventory)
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

    def _outside_run_files(self, new_inventory: bytes) -> dict[str, bytes]:
        """Each names the inventory of its version, so that it is not believed of another after a rollback."""
        algorithm = self._inventory.algorithm
        files = {}
        for path, run in self._outside_runs.items():
            if run["version"] in self._inventory.data["versions"]:
                stated = self._records.obj.inventory_digest(run["version"])
            elif self._settings.caller_commits:
                stated = {}
            else:
                stated = {algorithm: digest(new_inventory, algorithm)}
            files[path] = _encoded({**run, "inventory": stated} if stated else run)
        return files


def _encoded(run: RunFile) -> bytes:
    return orjson.dumps(run, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)

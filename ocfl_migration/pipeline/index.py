"""Completing an object's index: content that has no line, and lines whose failures may have passed."""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from ..errors import StorageError
from ..indexer.actions import obstacle_to, room_in_a_line
from ..indexer.answers import Age, age_of, differs, is_worse
from ..indexer.failures import NOT_RUN, TEMPORARY, supersedes
from ..records.config import INDEXER
from ..records.jsonl import RecordFile
from ..records.model import IndexEntry, unfetched_entry
from ..records.read import Records
from ..results import FileResult
from ..tasks.identify import Identification, identify_content
from ..text import counted
from ..workers.pool import WorkerPool
from ..workers.scratch import ScratchDir
from .content import ObjectContent, file_to_identify
from .identify import Identified, Identifier, installed_signatures
from .select import not_identified
from .settings import Mode, Settings
from .unsettled import unsettled_lines

log = logging.getLogger(__name__)


class NewIndex:
    """New index lines, sorted into the record files that they belong in."""

    def __init__(self, records: Records, scratch: ScratchDir) -> None:
        place = records.configs.indexer
        #: For versions that are closed and lack a record. Only the extension's folder can still take one.
        self.for_closed_versions: dict[str, RecordFile] = {}
        if not place.in_content:
            for version in records.obj.inventory.versions:
                if version not in records.files["indexer"]:
                    self.for_closed_versions[version] = RecordFile(place.compress, scratch.new_path)
        #: For the next version: its own lines, and those that no other record can take any more.
        self.for_next_version = RecordFile(place.compress, scratch.new_path)
        self.lines_in_closed = 0
        self.lines_in_next = 0
        self.warnings: list[str] = []
        self._object_id = records.obj.inventory.id
        self._not_run: set[str] = set()

    def add(self, content_path: str, identification: Identification) -> None:
        """Add a file's first line."""
        version = content_path.partition("/")[0]
        if version in self.for_closed_versions:
            self.for_closed_versions[version].add(identification.line(content_path))
            self.lines_in_closed += 1
            self.warn_of_failures(content_path, identification.entry)
        else:
            self.add_to_next_version(content_path, identification)

    def add_to_next_version(self, content_path: str, identification: Identification) -> None:
        """Add a line after all that are stored, so that it supersedes any other for the same file."""
        self.for_next_version.add(identification.line(content_path))
        self.lines_in_next += 1
        self.warn_of_failures(content_path, identification.entry)

    def warn_of_failures(self, content_path: str, entry: IndexEntry) -> None:
        """Warn of each action that failed on a file."""
        for action, cause in entry.errors.items():
            if cause.startswith(TEMPORARY):
                self.warn(
                    f"{content_path}: the action {action} failed: {cause.removeprefix(TEMPORARY)} "
                    "`ocfl-migrate index` will try it again."
                )
            elif cause != NOT_RUN:
                self.warn(f"{content_path}: the action {action} failed: {cause}")
            elif action not in self._not_run:  # once is enough, since it holds for every file
                self._not_run.add(action)
                self.warn(
                    f"{self._object_id}: the action {action} of extensions/{INDEXER}/config.json was "
                    f"{cause} The index lines say so. If the name is misspelt, correct it."
                )

    def warn(self, message: str) -> None:
        """Add a warning to the object's result, and to the log."""
        self.warnings.append(message)
        log.warning("%s", message)


class IndexCompleter:
    """Fills `Records.index`, and gathers the lines for that in a `NewIndex`. Nothing is stored here."""

    def __init__(
        self,
        records: Records,
        new_index: NewIndex,
        validated_content: Callable[[], ObjectContent],
        pool: WorkerPool,
        settings: Settings,
    ) -> None:
        self._records = records
        self._new_index = new_index
        self._validated_content = validated_content
        self._pool = pool
        self._settings = settings
        #: The content paths whose stored lines wait for an action other than siegfried, by that action.
        self._waiting: dict[str, list[str]] = {}

    def complete(self) -> None:
        """Find the format of each file that has no line, or whose line says that siegfried failed."""
        index = self._records.index
        self._waiting = unsettled_lines(self._records)
        paths = self._records.unindexed() + self._waiting.pop("siegfried", [])
        stores_lines = self._settings.mode != Mode.PLAN
        for path, found in self._identify(paths):
            if isinstance(found, StorageError):  # it gets no line, so the next run asks for it again
                index[path] = unfetched_entry(str(found))
                self._new_index.warn(f"{path} is not indexed: {found}")
                continue
            if stores_lines and path in index:
                self._correct(path, found)
            elif stores_lines:
                self._new_index.add(path, found)
            index[path] = found.entry

    def settle(self) -> None:
        """Try the other actions again where they failed. Their lines can only go into a new version."""
        paths: set[str] = set()
        for action, waiting in self._waiting.items():
            if obstacle := obstacle_to(action):
                self._warn_of_waiting(action, obstacle)
            else:
                paths.update(waiting)
        self._waiting = {}
        bodies = self._records.index_bodies(paths)
        for path, found in self._identify(sorted(paths)):
            if isinstance(found, StorageError):
                self._new_index.warn(f"{path} is not indexed again: {found}")
            elif not found.entry.error and self._would_overrule(path, found.entry):
                self._new_index.warn(
                    f"{path} is not indexed again: other signatures have told its format better than these. "
                    "Upgrade pygfried."
                )
            else:
                self._correct(path, found, bodies[path])

    def _would_overrule(self, path: str, found: IndexEntry) -> bool:
        """Whether a new line would replace an answer that says more, or that newer signatures gave."""
        records = self._records
        if not differs(found, records.index[path]):
            return False
        stated = records.run("indexer", records.index_versions[path]).get("identification")
        is_newer = age_of(stated, installed_signatures(self._pool, self._settings)) == Age.NEWER
        return is_newer or is_worse(found, records.index[path])

    def warn_of_unsettled(self) -> None:
        """For a run that writes no version, and so has had no reason to `settle`."""
        for action in self._waiting:
            if not obstacle_to(action):
                self._warn_of_waiting(action, "`ocfl-migrate index` will try it again.")

    def failures(self) -> tuple[FileResult, ...]:
        """A result for each file that could not be identified, for a call that makes no plan."""
        results = []
        for path, entry in self._records.index.items():
            if entry.error and path in self._records.obj.inventory.digest_of:
                outcome, code, reason, _ = not_identified(entry)
                name = file_to_identify(self._records, path).name
                results.append(FileResult(name, outcome, reason, size=entry.size, code=code))
        return tuple(results)

    def _identify(self, paths: Sequence[str]) -> Iterator[tuple[str, Identified]]:
        if paths:
            self._pool.start(len(paths), identify_content)  # the workers load while the object is validated
            identifier = Identifier(self._records, self._validated_content(), self._pool, self._settings)
            yield from identifier.identify(paths)

    def _correct(self, path: str, found: Identification, stored: Mapping[str, Any] | None = None) -> None:
        """Only a better line is added. Else a failure that comes back would fill a record on every run.

        It keeps what the `stored` body has from another program, or from actions that no longer run.
        """
        line = found.after(stored, self._records.configs.actions) if stored else found
        is_better = all(supersedes(each.entry, self._records.index[path]) for each in (found, line))
        if is_better and (line is found or len(line.body) <= room_in_a_line(self._settings.limits)):
            self._new_index.add_to_next_version(path, line)
        else:
            self._new_index.warn_of_failures(path, found.entry)

    def _warn_of_waiting(self, action: str, remedy: str) -> None:
        files = counted(len(self._waiting[action]), "file")
        object_id = self._records.obj.inventory.id
        self._new_index.warn(f"{object_id}: the index lacks the action {action} for {files}: {remedy}")

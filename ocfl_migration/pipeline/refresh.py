"""Identifying again what older signatures, or another program, have identified."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

from ..codes import ReasonCode
from ..errors import StorageError
from ..indexer.actions import room_in_a_line
from ..indexer.answers import Age, age_of, certainty, differs, is_worse
from ..kinds.catalogue import name_of
from ..records.model import IndexEntry
from ..records.read import Records
from ..results import ChangeStatus, FileResult, FormatChange
from ..tasks.identify import Identification
from ..text import counted
from ..workers.pool import WorkerPool
from .content import ObjectContent, file_to_identify
from .identify import Identified, Identifier, installed_signatures
from .index import NewIndex
from .jobs import Plan
from .memory import Lessons, Memory, WaitingFormat
from .settings import Settings
from .waiting_formats import answer_mark


class IndexRefresher:
    """Puts better answers into `Records.index`, and their lines into a `NewIndex`. Nothing is stored here."""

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
        #: How many files were read, and those that could not be.
        self.identified_again = 0
        self.failures: list[FileResult] = []
        #: One for each content path. They lack their logical paths and rules.
        self._changes: list[FormatChange] = []

    def refresh(self, memory: Memory | None, lessons: Lessons) -> None:
        """Identify the files whose lines are outdated, but for those that `memory` has seen confirmed."""
        index = self._records.index
        signatures = installed_signatures(self._pool, self._settings).values()
        marks = {
            path: answer_mark(self._records, path, index[path], *signatures) for path in self._outdated()
        }
        confirmed_before = memory.confirmed if memory else frozenset()
        confirmed = set(confirmed_before.intersection(marks.values()))
        to_read = [path for path, mark in marks.items() if mark not in confirmed]
        to_read.sort(key=lambda path: certainty(index[path]))  # the unknown first

        better = {}
        for path, found in self._identify(to_read, formats_only=True):
            if isinstance(found, StorageError):
                self._note_failure(path, found.code, str(found))
            elif found.entry.error:
                self._note_failure(path, ReasonCode.IDENTIFICATION_FAILED, found.entry.error)
            elif not differs(found.entry, index[path]):
                confirmed.add(marks[path])
            elif is_worse(found.entry, index[path]):
                self._note_change(path, found.entry, "not taken")
            else:
                better[path] = found
        self.identified_again = len(to_read) - len(self.failures)
        if confirmed != confirmed_before:
            lessons.confirmed = frozenset(confirmed)

        if self._records.owner.allows_records_as_content:
            waiting = {}
            for path, found in better.items():
                self._note_change(path, found.entry, "stored")
            self._add_lines(better)
        else:
            waiting = self._keep_waiting(better, has_ledger=memory is not None)
        if waiting or (memory and memory.waiting_formats):
            lessons.waiting_formats = waiting

    def store_waiting(self, stored: Mapping[str, IndexEntry], memory: Memory, lessons: Lessons) -> None:
        """For a version that a migration takes. `stored` is what `take_waiting_formats` has returned.

        The files are identified once more, so that no line rests on the ledger, or on other signatures than
        its run file states.
        """
        better, waiting = {}, {}
        for path, found in self._identify(sorted(stored), formats_only=True):
            if isinstance(found, StorageError) or found.entry.error:
                waiting[path] = memory.waiting_formats[path]
            elif differs(found.entry, stored[path]) and not is_worse(found.entry, stored[path]):
                better[path] = found
        self._add_lines(better)
        lessons.waiting_formats = waiting

    @property
    def has_new_answers(self) -> bool:
        """Whether a plan may now differ."""
        return any(change.status != "not taken" for change in self._changes)

    def changes(self, plan: Plan | None) -> tuple[FormatChange, ...]:
        """One for each logical path that has the content, with the rule that takes it in `plan`."""
        inventory = self._records.obj.inventory
        head = inventory.state_of(inventory.head)
        changes = []
        for change in sorted(
            self._changes, key=lambda change: (bool(change.old_pronom), change.content_path)
        ):
            digest = inventory.digest_of[change.content_path]
            names = head.get(digest, []) if self._records.content_path(digest) == change.content_path else []
            for name in sorted(names) or [""]:
                result = plan.results.get(name) if plan else None
                is_taken = result and result.outcome == "planned" and change.status != "not taken"
                changes.append(replace(change, path=name, rule=result.rule if result and is_taken else ""))
        return tuple(changes)

    def _outdated(self) -> list[str]:
        """The content paths whose lines are by older signatures. One with a failure is tried anyway."""
        records = self._records
        ours = installed_signatures(self._pool, self._settings)
        older = {
            version
            for version in records.files["indexer"]
            if age_of(records.run("indexer", version).get("identification"), ours) == Age.OLDER
        }
        if not older:
            return []
        return [
            path
            for path, entry in records.index.items()
            if path in records.obj.inventory.digest_of
            and path not in records.content_paths
            and records.index_versions[path] in older
            and not entry.error
        ]

    def _identify(self, paths: Sequence[str], formats_only: bool) -> Iterator[tuple[str, Identified]]:
        if paths:
            content = self._validated_content()
            identifier = Identifier(self._records, content, self._pool, self._settings, formats_only)
            yield from identifier.identify(paths)

    def _superseding(
        self, found: Mapping[str, Identification], actions: Sequence[str] = ()
    ) -> dict[str, Identification]:
        """With what the stored lines have from other actions."""
        bodies = self._records.index_bodies(found.keys())
        return {path: new.after(bodies[path], actions) for path, new in found.items()}

    def _add_lines(self, formats: Mapping[str, Identification]) -> None:
        """The other actions run too, because what they do depends on the format."""
        lines = self._superseding(formats)
        actions = self._records.configs.actions
        if set(actions) - {"siegfried"}:
            with_actions = {
                path: found
                for path, found in self._identify(list(formats), formats_only=False)
                if isinstance(found, Identification) and not found.entry.error
            }
            for path, line in self._superseding(with_actions, actions).items():
                if len(line.body) <= room_in_a_line(self._settings.limits):
                    lines[path] = line
        for path, line in lines.items():
            self._settings.limits.enforce("line_bytes", len(line.line(path)), f"the index line for {path}")
            self._new_index.add_to_next_version(path, line)
            self._records.index[path] = line.entry

    def _keep_waiting(
        self, better: Mapping[str, Identification], has_ledger: bool
    ) -> dict[str, WaitingFormat]:
        index = self._records.index
        waiting = {}
        for path, line in self._superseding(better).items():
            self._note_change(path, line.entry, "waiting" if has_ledger else "not stored")
            waiting[path] = WaitingFormat(answer_mark(self._records, path, index[path]), line.body)
            index[path] = line.entry
        if waiting:
            remedy = "Refresh with a ledger, and give that to `plan` and `run`."
            if has_ledger:
                remedy = "`plan` and `run` take them from the ledger, and the next migration stores them."
            self._new_index.warn(
                f"{self._records.obj.inventory.id}: {counted(len(waiting), 'new answer')} cannot be stored "
                f"now, because its owner, {self._records.owner.name}, gets no version for index lines. "
                f"{remedy}"
            )
        return waiting

    def _note_change(self, content_path: str, new: IndexEntry, status: ChangeStatus) -> None:
        old = self._records.index[content_path]
        self._changes.append(
            FormatChange("", content_path, old.pronom, _in_words(old), new.pronom, _in_words(new), status)
        )

    def _note_failure(self, content_path: str, code: ReasonCode, cause: str) -> None:
        name = file_to_identify(self._records, content_path).name
        entry = self._records.index[content_path]
        reason = f"it could not be identified again, so its line stands: {cause}"
        self.failures.append(
            FileResult(name, "failed", reason, pronom=entry.pronom, size=entry.size, code=code)
        )


def _in_words(entry: IndexEntry) -> str:
    if not entry.pronom:
        return "unknown"
    puids = " or ".join(entry.pronoms)
    name = f"{entry.name} {entry.version}".strip() or name_of(entry.pronom)
    words = puids if name == entry.pronom else f"{name} ({puids})"
    return f"{words} by its extension only" if entry.doubt == "extension" else words

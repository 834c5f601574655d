"""Identifying the content that has no index line yet."""

import logging
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from ..errors import ConversionError, LimitError
from ..indexer.actions import NOT_RUN, failed_body
from ..records.config import INDEXER
from ..records.jsonl import RecordFile
from ..records.read import Records
from ..tasks.identify import Identification, identify_content
from ..tasks.source import ReadableFile
from ..workers.pool import WorkerPool
from ..workers.scratch import ScratchDir
from .content import LogicalFile, ObjectContent, file_to_identify
from .settings import Mode, Settings

log = logging.getLogger(__name__)

_LOCAL_BATCH = 128  # files in one call to a worker
_REMOTE_BATCH = 4  # these are all downloaded first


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
        """Add a file's line, and warn of each action that failed on it."""
        line = identification.line(content_path)
        version = content_path.partition("/")[0]
        if version in self.for_closed_versions:
            self.for_closed_versions[version].add(line)
            self.lines_in_closed += 1
        else:
            self.for_next_version.add(line)
            self.lines_in_next += 1
        for action, cause in identification.errors.items():
            if cause != NOT_RUN:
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


@dataclass
class Identifier:
    """Has the workers identify one object's content, in batches."""

    records: Records
    content: ObjectContent
    pool: WorkerPool
    settings: Settings

    def identify(self, content_paths: Sequence[str]) -> Iterator[tuple[str, Identification]]:
        """Each content path with its identification."""
        files = [file_to_identify(self.records, path) for path in content_paths]
        largest = _LOCAL_BATCH if self.records.obj.storage.local_path("") else _REMOTE_BATCH
        size = max(1, min(largest, len(files) // (8 * self.pool.jobs)))
        batches = [files[start : start + size] for start in range(0, len(files), size)]
        self.pool.progress(len(files), 0)
        for batch, found in zip(batches, self.pool.map(self._identify_batch, batches), strict=True):
            self.pool.progress(0, len(batch))
            yield from zip((file.content_path for file in batch), found, strict=True)

    def _identify_batch(self, files: Sequence[LogicalFile]) -> list[Identification]:
        """If the batch crashes or hangs its worker, each file is tried alone, so that only one pays."""
        with self.content.open(files) as readable:
            try:
                return self._ask_worker(readable)
            except (ConversionError, LimitError) as error:
                if len(files) == 1:
                    readable[0].check()  # a damaged file must not get a line
                    return [Identification.of(failed_body(os.path.getsize(readable[0].path), str(error)))]
        return [self._identify_batch([file])[0] for file in files]

    def _ask_worker(self, files: Sequence[ReadableFile]) -> list[Identification]:
        settings = self.settings
        # A plan stores no lines, so the format is all that it needs.
        actions = () if settings.mode == Mode.PLAN else self.records.configs.actions
        allowance = settings.limits.allowance(sum(os.path.getsize(file.path) for file in files))
        steps = 2 + len(actions) + len(files) * max(0, len(actions) - 1)
        found = self.pool.call(allowance * steps, identify_content, files, actions, settings.limits)
        for file, identification in zip(files, found, strict=True):
            entry = identification.entry
            to_be_converted = settings.mode == Mode.RUN and entry.pronom in settings.rules.pronoms
            self.content.note_checked(file, entry.size, to_be_converted)
        return found


def complete_index(
    records: Records,
    new_index: NewIndex,
    validated_content: Callable[[], ObjectContent],
    pool: WorkerPool,
    settings: Settings,
) -> None:
    """Identify what has no line. A file whose line says that this crashed is tried again, in memory."""
    index = records.index
    stored = records.obj.inventory.digest_of
    crashed = {path for path, entry in index.items() if entry.error and path in stored}
    paths = records.unindexed() + sorted(crashed)
    if not paths:
        return
    pool.start(len(paths), identify_content)  # the workers load while the object is validated
    identifier = Identifier(records, validated_content(), pool, settings)
    for path, identification in identifier.identify(paths):
        index[path] = identification.entry
        if settings.mode != Mode.PLAN and path not in crashed:
            new_index.add(path, identification)

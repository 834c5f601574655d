"""Identifying the content that has no index line yet."""

import logging
import os
from collections.abc import Iterator, Sequence

from ..errors import ConversionError, LimitError
from ..indexer.actions import failed_body
from ..records.jsonl import RecordFile
from ..records.read import Records
from ..tasks.identify import Identification, identify_content
from ..workers.pool import WorkerPool
from ..workers.scratch import ScratchDir
from .content import LogicalFile, ObjectContent
from .settings import Settings

log = logging.getLogger(__name__)


class NewIndex:
    """New index lines, sorted into the files that they belong in."""

    def __init__(self, records: Records, area: ScratchDir) -> None:
        place = records.configs.indexer
        missing = (
            []
            if place.in_content
            else [v for v in records.obj.inventory.versions if v not in records.files["indexer"]]
        )
        #: For versions that are closed, where the extension's folder can still take their file.
        self.closed = {version: RecordFile(place.compress, area.new_path) for version in missing}
        #: For the next version: its own lines, and those that no other file can take any more.
        self.next = RecordFile(place.compress, area.new_path)
        self.in_closed = self.in_next = 0
        self.warnings: list[str] = []

    def add(self, content_path: str, line: Identification) -> None:
        file = self.closed.get(content_path.partition("/")[0], self.next)
        file.add(line.line(content_path))
        self.in_next += file is self.next
        self.in_closed += file is not self.next
        for action, cause in line.errors.items():
            self.warnings.append(f"{content_path}: the action {action} failed: {cause}")
            log.warning("%s", self.warnings[-1])


def _identify(
    members: Sequence[LogicalFile],
    actions: Sequence[str],
    sources: ObjectContent,
    pool: WorkerPool,
    settings: Settings,
) -> list[Identification]:
    with sources.open(members) as opened:
        timeout = settings.limits.allowance(sum(os.path.getsize(source.path) for source in opened))
        timeout *= 2 + len(opened) * max(0, len(actions) - 1) + len(actions)
        try:
            results = pool.call(timeout, identify_content, opened, actions, settings.limits)
        except (ConversionError, LimitError) as error:
            if len(members) == 1:
                opened[0].check()  # a damaged file must not get a line
                return [Identification.of(failed_body(os.path.getsize(opened[0].path), str(error)))]
        else:
            for source, result in zip(opened, results, strict=True):
                wanted = settings.mode == "run" and result.entry.pronom in settings.rules.pronoms
                sources.note_checked(source, result.entry.size, wanted)
            return results
    return [result for member in members for result in _identify([member], actions, sources, pool, settings)]


def identify(
    records: Records, paths: Sequence[str], sources: ObjectContent, pool: WorkerPool, settings: Settings
) -> Iterator[tuple[str, Identification]]:
    """Each content path with its description. Small files go to the workers in batches."""
    inventory = records.obj.inventory
    members = []
    for path in paths:
        names = inventory.names_of(inventory.digest_of[path]) or [path]
        members.append(
            LogicalFile(next((name for name in names if path.endswith(f"/{name}")), names[0]), path)
        )
    actions = records.configs.actions if settings.mode != "plan" else ()
    most = 128 if records.obj.storage.local_path("") else 4
    size = max(1, min(most, len(members) // (8 * pool.jobs)))
    batches = [members[start : start + size] for start in range(0, len(members), size)]
    pool.progress(len(members), 0)
    results = pool.map(lambda batch: _identify(batch, actions, sources, pool, settings), batches)
    for batch, found in zip(batches, results, strict=True):
        pool.progress(0, len(batch))
        yield from zip((member.content_path for member in batch), found, strict=True)

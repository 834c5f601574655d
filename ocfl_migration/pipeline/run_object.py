"""One object from opening it to its commit, and again if another writer came between."""

import logging
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ..errors import ConflictError, InvalidObjectError, MigrationError, StorageError, UsageError, restated
from ..records.read import Records
from ..records.relocate import set_rolled_back_aside
from ..results import ObjectResult
from ..store.backends.base import Locking, Storage
from ..store.commit import commit
from ..store.object import INTERRUPTED, OcflObject
from ..store.version import Update
from ..workers.pool import WorkerPool
from .memory import FinishedObject, Lessons, Memory
from .open_object import open_for_writing, open_records, read_records
from .settings import Mode, Settings
from .stages import ObjectPipeline

log = logging.getLogger(__name__)

ATTEMPTS = 4


class _Snapshot(NamedTuple):
    """An object as it is after an error. All is empty if its inventory cannot be read."""

    id: str = ""
    inventory_digest: str = ""
    commit_is_pending: bool = False


def run_object(
    storage: Storage, failed_before: Collection[str], settings: Settings, pool: WorkerPool
) -> ObjectResult:
    """Never raises for a fault of the object: that is in the result."""
    return run_with_memory(storage, failed_before, None, settings, pool).result


def run_with_memory(
    storage: Storage,
    failed_before: Collection[str],
    memory: Memory | None,
    settings: Settings,
    pool: WorkerPool,
) -> FinishedObject:
    """`run_object`, for a caller that may keep a ledger."""
    locking = Locking(single_writer=settings.single_writer, pause=pool.pause)
    repairs: list[str] = []
    for attempt in range(1, ATTEMPTS + 1):
        planned_on = ""
        try:
            pool.pause(0)  # raises if the run is being stopped
            if settings.mode == Mode.PLAN:
                records = open_records(storage, settings)
            else:
                records, moved = open_for_writing(storage, settings, locking)
                repairs += moved
            planned_on = records.obj.inventory.digest
            log.debug("%s: opened at %s", storage.url, records.obj.inventory.head)
            with pool.scratch.new_dir() as scratch:
                pipeline = ObjectPipeline(records, settings, pool, scratch, memory)
                result, update = pipeline.prepare(failed_before)
                if update:
                    _write(records, update, settings, replace(locking, home=records.home))
            return FinishedObject(replace(result, warnings=(*repairs, *result.warnings)), pipeline.lessons)
        except UsageError:
            raise
        except (MigrationError, OSError) as caught:
            log.debug("%s: attempt %s has failed", storage.url, attempt, exc_info=True)
            error = caught
        now = _snapshot(storage, settings)
        if not _is_worth_another_attempt(error, attempt, planned_on, now):
            break
    result = ObjectResult(now.id, storage.url, error=_reported(error, now), warnings=tuple(repairs))
    return FinishedObject(result, Lessons())


def _write(records: Records, update: Update, settings: Settings, locking: Locking) -> None:
    storage = records.obj.storage
    if records.rolled_back:
        set_rolled_back_aside(storage, locking, partial(read_records, storage, settings))
    commit(storage, update, locking)


def _snapshot(storage: Storage, settings: Settings) -> _Snapshot:
    with suppress(MigrationError, OSError):
        obj = OcflObject(storage, settings.limits)
        return _Snapshot(obj.inventory.id, obj.inventory.digest, obj.pending)
    return _Snapshot()


def _is_worth_another_attempt(error: Exception, attempt: int, planned_on: str, now: _Snapshot) -> bool:
    if isinstance(error, ConflictError):
        return True
    if not isinstance(error, InvalidObjectError | FileNotFoundError):
        return False
    # What looked broken may have been another run's commit, seen half done.
    if now.commit_is_pending:
        return True
    if planned_on:
        return now.inventory_digest != planned_on
    return attempt == 1 and bool(now.inventory_digest)  # it did not open, and now it seems to


def _reported(error: MigrationError | OSError, now: _Snapshot) -> MigrationError:
    if not isinstance(error, MigrationError):
        return StorageError(f"the storage failed: {error}. Run again once it can be read and written.")
    if now.commit_is_pending and isinstance(error, InvalidObjectError):
        return InvalidObjectError(f"{error} {INTERRUPTED}")
    return restated(error, str(error))

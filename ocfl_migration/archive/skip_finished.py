"""Seeing from an object's inventory and records alone that there is nothing to do.

A rerun does little else, so over a large root the workers do it, in batches, on all cores.
"""

import itertools
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from ..errors import ConversionError, MigrationError
from ..pipeline.content import open_records
from ..pipeline.plan import make_plan
from ..pipeline.settings import Mode, Settings
from ..results import ObjectResult
from ..store.backends.base import Storage
from ..workers.futures import in_parallel
from ..workers.pool import WorkerPool

_BATCH = 128


class WaitingObject(NamedTuple):
    """An object that has no result yet."""

    storage: Storage
    #: The logical paths in it that the ledger remembers as failed.
    failed_before: Collection[str]


def skip_finished(
    objects: Iterator[WaitingObject], settings: Settings, pool: WorkerPool
) -> Iterator[WaitingObject | ObjectResult]:
    """The result of each finished object, and each of the others as it came."""

    def sift(batch: list[WaitingObject]) -> list[WaitingObject | ObjectResult]:
        try:
            results = pool.call(settings.limits.seconds + 60, finished_results, batch, pool.shared(settings))
        except ConversionError:  # the worker was lost; the pipeline will say which object is at fault
            return list(batch)
        return [result or waiting for result, waiting in zip(results, batch, strict=True)]

    def next_batch() -> list[WaitingObject]:
        return list(itertools.islice(objects, _BATCH))

    first = next_batch()
    if len(first) < _BATCH or not first[0].storage.local_path(""):  # too few to pay, or out of their reach
        yield from itertools.chain(first, objects)
        return
    batches = itertools.chain([first], iter(next_batch, []))
    threads = ThreadPoolExecutor(2 * settings.jobs, "ocfl-migration-finished")
    try:
        for sifted in in_parallel(threads, sift, batches, 2 * settings.jobs):
            yield from sifted
    finally:
        threads.shutdown(wait=False, cancel_futures=True)


def finished_results(batch: Sequence[WaitingObject], settings: Settings) -> list[ObjectResult | None]:
    """A worker's task: the result of each finished object, and None for each that needs the pipeline."""
    results = []
    for waiting in batch:
        try:
            results.append(_result_if_finished(waiting, settings))
        except (MigrationError, OSError):
            results.append(None)
    return results


def _result_if_finished(waiting: WaitingObject, settings: Settings) -> ObjectResult | None:
    records = open_records(waiting.storage, settings)
    inventory = records.obj.inventory
    if records.obj.pending or records.unindexed():
        return None
    lacks_an_index_file = len(records.files["indexer"]) < len(inventory.versions)
    if lacks_an_index_file and not records.configs.indexer.in_content:  # there it can still be added
        return None
    if settings.mode == Mode.INDEX:
        return ObjectResult(inventory.id, waiting.storage.url)
    plan = make_plan(records, settings, {}, waiting.failed_before)
    if plan.jobs or plan.to_measure:
        return None
    result = ObjectResult(inventory.id, waiting.storage.url, tuple(plan.results.values()))
    return result if result.ok else None

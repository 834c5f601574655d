"""Passing over finished objects. A rerun does little else, so the workers do it, in batches."""

import itertools
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from ..errors import ConversionError
from ..pipeline.settings import Settings
from ..results import ObjectResult
from ..workers.futures import in_parallel
from ..workers.pool import WorkerPool
from .finished import WaitingObject, finished_results, needs_the_pipeline

_BATCH = 128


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

    if needs_the_pipeline(settings):
        yield from objects
        return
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

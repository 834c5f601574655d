"""Many objects as a stream: on this machine's cores, or on any executor."""

import atexit
import functools
import itertools
import os
import pickle
import threading
from collections.abc import Callable, Collection, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import closing, contextmanager

from ..errors import ConversionError, MigrationError, UsageError
from ..pipeline.settings import Settings
from ..results import ObjectResult
from ..store.backends.base import Storage
from ..store.root import RootEntry
from ..workers.futures import bounded, in_parallel
from ..workers.pool import Progress, WorkerPool
from .skip_finished import finished_results

Item = tuple[Storage, Collection[str]]  # an object, and the logical paths in it that failed before
_BATCH = 128


@contextmanager
def engine(settings: Settings, progress: Progress | None = None) -> Iterator[tuple[WorkerPool, Executor]]:
    """Workers for files, and threads for objects. Signals reach neither, so no commit is cut short."""
    with WorkerPool(settings.jobs, settings.scratch, progress) as pool:
        threads = ThreadPoolExecutor(2 * settings.jobs, "ocfl-migration-object")
        try:
            yield pool, threads
        finally:
            pool.stop()
            threads.shutdown(cancel_futures=True)


def _skip_finished(
    items: Iterator[Item], settings: Settings, pool: WorkerPool
) -> Iterator[Item | ObjectResult]:
    """Finished objects are recognised by the workers, in batches. A small root is not worth that."""

    def task(batch: list[Item]) -> list[Item | ObjectResult]:
        try:
            results = pool.call(settings.limits.seconds + 60, finished_results, batch, pool.shared(settings))
        except ConversionError:
            return list(batch)
        return [result or item for result, item in zip(results, batch, strict=True)]

    first = list(itertools.islice(items, _BATCH))
    if len(first) < _BATCH or not first[0][0].local_path(""):
        yield from itertools.chain(first, items)
        return
    batches = itertools.chain([first], iter(lambda: list(itertools.islice(items, _BATCH)), []))
    threads = ThreadPoolExecutor(2 * settings.jobs, "ocfl-migration-look")
    try:
        for found in in_parallel(threads, task, batches, 2 * settings.jobs):
            yield from found
    finally:
        threads.shutdown(wait=False, cancel_futures=True)


def _job(item: Item, settings: Settings, pool: WorkerPool) -> ObjectResult:
    from ..pipeline.run_object import run_object

    return run_object(*item, settings, pool)


_warm_mutex = threading.Lock()


@functools.cache
def _warm(pid: int, jobs: int, scratch: str | None) -> WorkerPool:
    """An executor's process keeps its workers from one object to the next."""
    pool = WorkerPool(jobs, scratch)
    atexit.register(pool.__exit__)
    import multiprocessing.util

    multiprocessing.util.Finalize(None, pool.__exit__, exitpriority=0)  # its processes skip atexit
    return pool


def remote_job(request: bytes) -> ObjectResult:
    """What an executor runs for one object. Running it twice does no harm."""
    item, settings = pickle.loads(request)
    with _warm_mutex:
        pool = _warm(os.getpid(), settings.jobs, settings.scratch)
    return _job(item, settings, pool)


def _result(item: Item | ObjectResult, future: "Future[ObjectResult] | ObjectResult") -> ObjectResult:
    if isinstance(future, ObjectResult):
        return future
    assert isinstance(item, tuple)
    try:
        return future.result()
    except UsageError:
        raise
    except Exception as error:  # one object stops no other, whatever went wrong
        problem = MigrationError(
            f"its job ended with {type(error).__name__}: {error}. "
            "Run `ocfl-migrate check` on it, and run again."
        )
        return ObjectResult("", item[0].url, error=problem)


def run_objects(
    places: Iterable[RootEntry],
    failures: Callable[[str], Collection[str]],
    settings: Settings,
    executor: Executor | None,
    progress: Progress | None,
) -> Generator[ObjectResult, None, None]:
    """Results in the order in which the objects finish."""
    unreachable: list[ObjectResult] = []

    def items() -> Iterator[Item]:
        for place in places:
            if place.hides_objects:
                unreachable.append(ObjectResult("", place.storage.url, error=place.error()))
            elif place.is_object and ((failed := failures(place.storage.url)) or settings.failed != "only"):
                yield place.storage, failed

    with engine(settings, progress) as (pool, threads):

        def submit(item: Item | ObjectResult) -> Future[ObjectResult] | ObjectResult:
            if isinstance(item, ObjectResult):
                return item
            if executor:
                return executor.submit(remote_job, pickle.dumps((item, pool.shared(settings))))
            return threads.submit(_job, item, settings, pool)

        stream = items() if executor else _skip_finished(items(), settings, pool)
        window = getattr(executor, "in_flight", 256) if executor else 4 * settings.jobs
        with closing(bounded(submit, stream, window)) as results:
            yield from itertools.starmap(_result, results)
    yield from unreachable

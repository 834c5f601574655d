"""Many objects as a stream: on this machine's cores, or on any executor."""

import atexit
import functools
import logging
import os
import pickle
import threading
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import closing, contextmanager

from ..errors import MigrationError, UsageError
from ..pipeline.memory import FinishedObject, Lessons
from ..pipeline.settings import Mode, Settings
from ..results import ObjectResult
from ..store.root import RootEntry
from ..workers.futures import bounded
from ..workers.pool import Progress, WorkerPool
from .finished import WaitingObject
from .ledger import Ledger
from .skip_finished import skip_finished

log = logging.getLogger(__name__)

_IN_FLIGHT = 256  # objects on an executor that does not say how many it wants


@contextmanager
def pool_and_threads(settings: Settings, progress: Progress | None) -> Iterator[tuple[WorkerPool, Executor]]:
    """Workers for files, and threads for objects. Signals reach neither, so no commit is cut short."""
    with WorkerPool(settings.jobs, settings.scratch, progress) as pool:
        threads = ThreadPoolExecutor(2 * settings.jobs, "ocfl-migration-object")
        try:
            yield pool, threads
        finally:
            pool.stop()
            threads.shutdown(cancel_futures=True)


def run_objects(
    entries: Iterable[RootEntry],
    ledger: Ledger | None,
    settings: Settings,
    executor: Executor | None,
    progress: Progress | None,
) -> Generator[ObjectResult, None, None]:
    """Results in the order in which the objects finish. The ledger is asked and told on this thread."""
    unreachable: list[ObjectResult] = []

    def waiting_objects() -> Iterator[WaitingObject]:
        for entry in entries:
            if entry.hides_objects:
                unreachable.append(ObjectResult("", entry.storage.url, error=entry.error()))
            elif entry.is_object:
                failed, memory = ledger.recall(entry.storage.url, settings) if ledger else ((), None)
                if failed or settings.failed != "only":
                    yield WaitingObject(entry.storage, failed, memory)

    def noted(finished: FinishedObject) -> ObjectResult:
        if ledger and settings.mode != Mode.PLAN:
            ledger.note(finished.result, finished.lessons, settings)
        return finished.result

    with pool_and_threads(settings, progress) as (pool, threads):

        def submit(item: WaitingObject | ObjectResult) -> Future[FinishedObject] | FinishedObject:
            if isinstance(item, ObjectResult):
                return FinishedObject(item, Lessons())
            if executor:
                return executor.submit(run_on_executor, pickle.dumps((item, pool.shared(settings))))
            return threads.submit(_run_here, item, settings, pool)

        items: Iterator[WaitingObject | ObjectResult]
        if executor:
            items, window = waiting_objects(), getattr(executor, "in_flight", _IN_FLIGHT)
        else:
            items, window = skip_finished(waiting_objects(), settings, pool), 4 * settings.jobs
        with closing(bounded(submit, items, window)) as finished:
            for item, answer in finished:
                result = noted(_finished(item, answer))
                _log_decisions(result)
                yield result
    for result in unreachable:
        yield noted(FinishedObject(result, Lessons()))


def _log_decisions(result: ObjectResult) -> None:
    if log.isEnabledFor(logging.DEBUG):
        for file in result.files:
            outcome = f"{file.outcome} ({file.code})" if file.code else file.outcome
            about = f"{file.pronom or 'unidentified'}, {file.size} bytes"
            log.debug("%s: %s (%s): %s, rule: %s", result.id, file.path, about, outcome, file.rule or "none")
    if result.error:
        log.info("%s: ended with an error (%s)", result.location, result.error.code)
    else:
        log.info("%s: done, new version: %s", result.location, result.version or "none")


def _run_here(waiting: WaitingObject, settings: Settings, pool: WorkerPool) -> FinishedObject:
    from ..pipeline.run_object import run_with_memory  # a rerun over finished objects never needs the stages

    return run_with_memory(waiting.storage, waiting.failed_before, waiting.memory, settings, pool)


def _finished(
    item: WaitingObject | ObjectResult, answer: Future[FinishedObject] | FinishedObject
) -> FinishedObject:
    if isinstance(answer, FinishedObject):
        return answer
    assert isinstance(item, WaitingObject)
    try:
        return answer.result()
    except UsageError:
        raise
    except Exception as error:  # one object stops no other, whatever went wrong
        log.debug("%s: an error that no code expected", item.storage.url, exc_info=True)
        problem = MigrationError(
            f"its job ended with {type(error).__name__}: {error}. "
            "Run `ocfl-migrate check` on it, and run again."
        )
        return FinishedObject(ObjectResult("", item.storage.url, error=problem), Lessons())


_warm_pool_mutex = threading.Lock()


@functools.cache
def _warm_pool(pid: int, jobs: int, scratch: str | None) -> WorkerPool:
    """An executor's process keeps its workers from one object to the next. A forked one needs its own."""
    import multiprocessing.util

    pool = WorkerPool(jobs, scratch)
    atexit.register(pool.__exit__)
    multiprocessing.util.Finalize(None, pool.__exit__, exitpriority=0)  # its processes skip atexit
    return pool


def run_on_executor(request: bytes) -> FinishedObject:
    """What an executor runs for one object. Running it twice does no harm."""
    waiting, settings = pickle.loads(request)
    with _warm_pool_mutex:
        pool = _warm_pool(os.getpid(), settings.jobs, settings.scratch)
    return _run_here(waiting, settings, pool)

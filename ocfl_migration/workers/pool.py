"""A pool of warm worker processes. One that dies or hangs costs its task, and is replaced."""

from __future__ import annotations

import logging
import os
import pickle
import signal
import socket
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any, ParamSpec, TypeVar, cast

from ..codes import ReasonCode
from ..errors import ConversionError, MigrationError, UsageError
from ..tools.processes import ending, readable
from .child import LOG_PREFIX, end_session, unpack
from .cores import all_cores
from .scratch import Scratch

log = logging.getLogger(__name__)

P = ParamSpec("P")
T = TypeVar("T")
R = TypeVar("R")

# Not multiprocessing: its children import the caller's main script again, and Dask's workers may have none.
_START = "import sys; sys.path[:] = sys.argv[4:]; from ocfl_migration.workers.child import main; main()"


class Stopped(BaseException):
    """The run is being stopped. Not an `Exception`, so that it is never taken for a file's failure."""


class WorkerLostError(ConversionError):
    """The worker crashed or hung on its task."""

    code = ReasonCode.CRASHED


class _Packed:
    def __init__(self, data: bytes) -> None:
        self._data = data

    def __reduce__(self) -> tuple[Any, ...]:
        return unpack, (self._data,)


def packed(value: T) -> T:
    """Stands in for `value` as an argument of `WorkerPool.call`: pickled once, with the user's code."""
    import cloudpickle

    try:
        return cast(T, _Packed(cloudpickle.dumps(value)))
    except (TypeError, ValueError, AttributeError, pickle.PicklingError) as error:
        raise UsageError(
            f"a converter or check cannot be sent to a worker: {error}. Make it picklable."
        ) from None


class _Worker:
    """The parent's end of one process."""

    def __init__(self, scratch: Scratch, threads: int, preload: str) -> None:
        self.scratch = scratch.new_dir()
        self.folder = self.scratch.new_path()
        self.folder.mkdir()
        ours, theirs = socket.socketpair()
        ours.setblocking(True)
        theirs.setblocking(True)
        environment = {
            "GOGC": "25",  # siegfried is Go, whose heap would else fill with garbage to twice its signatures
            "OPENBLAS_NUM_THREADS": "1",
            "OMP_NUM_THREADS": str(threads),
            **os.environ,
            "TMPDIR": str(self.folder),
        }
        log_level = logging.getLogger("ocfl_migration").getEffectiveLevel()
        arguments = [str(theirs.fileno()), preload, str(log_level)]
        with theirs, open(self.folder / "output", "ab") as output:
            self.process = subprocess.Popen(
                [sys.executable, "-c", _START, *arguments, *map(os.path.abspath, sys.path)],
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=output,
                pass_fds=[theirs.fileno()],
                env=environment,
                start_new_session=True,
            )
        self.connection = Connection(ours.detach())
        self.ready = False

    def ask(self, request: bytes, timeout: float) -> bytes:
        """Send a pickled task, and wait for its pickled reply."""
        if not self.ready:
            self.ready = bool(self.connection.recv_bytes())
        self.connection.send_bytes(request)
        deadline = time.monotonic() + timeout
        while readable(self.connection.fileno(), deadline - time.monotonic()):
            message = self.connection.recv_bytes()
            if not message.startswith(LOG_PREFIX):
                return message
            record = logging.makeLogRecord(pickle.loads(message.removeprefix(LOG_PREFIX)))
            logging.getLogger(record.name).handle(record)
        raise TimeoutError

    def kill(self) -> None:
        """End it and the tools that it has started."""
        self.process.kill()
        end_session(self.process.pid)

    def close(self) -> str:
        """End it, and return the last that it said."""
        self.kill()
        with self.process, self.scratch, suppress(OSError), open(self.folder / "output", "rb") as output:
            self.connection.close()
            output.seek(max(0, output.seek(0, os.SEEK_END) - 400))
            return " ".join(output.read().decode(errors="replace").split())
        return ""


class WorkerPool:
    """The worker processes of one call, with its scratch space and its progress.

    `call` can be used from many threads; at most `jobs` calls run at a time.
    """

    def __init__(self, jobs: int, scratch: str | None, progress: Progress | None = None) -> None:
        self.jobs = jobs
        self.scratch = Scratch(scratch)
        self.progress = progress or (lambda found, done: None)
        self._answers: dict[Hashable, Any] = {}
        self._packed: dict[int, tuple[object, object]] = {}
        self._idle: list[_Worker] = []
        self._all: set[_Worker] = set()
        self._change = threading.Condition()
        self._stop = threading.Event()
        self._threads = ThreadPoolExecutor(2 * jobs + 2, "ocfl-migration-file")

    def pause(self, seconds: float) -> None:
        """Sleep, or raise `Stopped` as soon as the run is being stopped."""
        if self._stop.wait(seconds):
            raise Stopped

    def once(self, key: Hashable, compute: Callable[[], T]) -> T:
        """An answer that holds for the whole run, such as whether a tool is installed."""
        if key not in self._answers:
            self._answers[key] = compute()
        return cast(T, self._answers[key])

    def _new_worker(self, preload: str = "") -> _Worker:
        worker = _Worker(self.scratch, max(1, all_cores() // self.jobs), preload)
        self._all.add(worker)
        return worker

    def start(self, count: int, task: Callable[..., object]) -> None:
        """Have this many workers get ready for `task`, without waiting for them."""
        with self._change:
            self.pause(0)
            while len(self._all) < min(count, self.jobs):
                self._idle.insert(0, self._new_worker(task.__module__))
                self._change.notify()

    def shared(self, value: T) -> T:
        """`packed`, for a value that lasts for the whole run."""
        pair = self._packed.get(id(value))
        if pair is None:
            if len(self._packed) > 256:  # an executor's process gets new rules with every object
                self._packed.clear()
            pair = self._packed[id(value)] = value, packed(value)  # held, so that its id is not used again
        return cast(T, pair[1])

    def _take(self) -> _Worker:
        with self._change:
            while True:
                self.pause(0)
                if self._idle:
                    worker = self._idle.pop()
                    if worker.process.poll() is None:
                        return worker
                    self._all.discard(worker)
                    worker.close()
                elif len(self._all) < self.jobs:
                    return self._new_worker()
                else:
                    self._change.wait()

    def _lost(self, worker: _Worker, error: BaseException) -> MigrationError:
        if not isinstance(error, TimeoutError):
            with suppress(subprocess.TimeoutExpired):
                worker.process.wait(1)
        said, code = worker.close(), worker.process.returncode
        with self._change:
            self._all.discard(worker)
            self._change.notify()
        self.pause(0)
        log.debug("worker %s %s", worker.process.pid, ending(code))
        if not worker.ready:
            return MigrationError(
                f"a worker process {ending(code)} as it started: {said}. Check the installation."
            )
        if isinstance(error, TimeoutError) or code == -signal.SIGALRM:
            return WorkerLostError(
                "the work on it timed out. Raise the rule's timeout, or --limit seconds=N.",
                code=ReasonCode.TIMED_OUT,
            )
        message = (
            f"the process working on it {ending(code)}. The file may be damaged, or memory short. {said}"
        )
        return WorkerLostError(message.strip())

    def call(self, timeout: float, function: Callable[P, R], *arguments: P.args, **_: P.kwargs) -> R:
        """Run `function` in a worker. `timeout` is a last resort: tasks set their own watchdogs."""
        request = pickle.dumps((function, arguments))
        worker = self._take()
        try:
            reply = worker.ask(request, timeout + 5)
        except (EOFError, OSError) as error:
            raise self._lost(worker, error) from None
        with self._change:
            self._idle.append(worker)
            self._change.notify()
        result: R
        result, problem = pickle.loads(reply)
        if problem:
            raise problem
        return result

    def map(self, function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
        """`function` over `items`, in order, on threads that keep the workers busy."""
        items = list(items)
        if len(items) == 1:
            yield function(items[0])
            return
        waiting: deque[Future[R]] = deque()
        try:
            for item in items:
                waiting.append(self._threads.submit(function, item))
                if len(waiting) > 64 * self.jobs:
                    yield waiting.popleft().result()
            while waiting:
                yield waiting.popleft().result()
        finally:
            for future in [future for future in waiting if not future.cancel()]:
                future.exception()  # its files are about to be removed

    def stop(self) -> None:
        """End the workers and their tools. Whoever waits for one gets `Stopped`."""
        with self._change:
            self._stop.set()
            self._change.notify_all()
            running = list(self._all)
        for worker in running:
            worker.kill()

    def __enter__(self) -> WorkerPool:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        self._threads.shutdown()
        for worker in list(self._all):
            worker.close()
        self._all.clear()
        self.scratch.close()


#: Told, from any thread, how many steps were newly found and how many are newly done.
Progress = Callable[[int, int], None]

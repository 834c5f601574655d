"""What runs inside a worker process: the loop that takes tasks, and the timer that ends one that hangs."""

import errno
import functools
import gc
import importlib
import logging
import os
import pickle
import signal
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from multiprocessing.connection import Connection
from typing import Any

from ..codes import ReasonCode
from ..errors import ConversionError, MigrationError, StorageError, restated

log = logging.getLogger(__name__)

#: Starts a message that is a log record. Any other is the reply to the task.
LOG_PREFIX = b"log "


def end_session(leader: int) -> None:
    """Kill the tools that a worker has started: they are in its session, each in a group of its own."""
    import psutil

    for _ in range(3):  # one may have forked meanwhile
        found = False
        for pid in psutil.pids():
            with suppress(OSError):
                if pid != leader and os.getsid(pid) == leader:
                    os.kill(pid, signal.SIGKILL)
                    found = True
        if not found:
            return


class watchdog(AbstractContextManager[None]):
    """End this process after `seconds`. The kernel does it, so it works while a decoder holds the GIL."""

    def __init__(self, seconds: float) -> None:
        signal.setitimer(signal.ITIMER_REAL, min(seconds, 1e8))

    def __exit__(self, *_: object) -> None:
        signal.setitimer(signal.ITIMER_REAL, 0)


@functools.lru_cache(maxsize=16)
def unpack(packed: bytes) -> Any:
    """The other end of `pool.packed`. The same rules arrive with every batch, and are unpickled once."""
    return pickle.loads(packed)


def portable(error: Exception, folder: str = "") -> MigrationError:
    """Any error as one of our own classes, which the parent can always unpickle, without scratch paths."""
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        message = "the scratch space is full. Free some, or name another place with --scratch."
        return StorageError(message, code=ReasonCode.SCRATCH_FULL)
    if not isinstance(error, MigrationError):
        log.debug("an error that no code expected", exc_info=error)
        error = ConversionError(f"{type(error).__name__}: {error}. Check the file and the converter.")
    message = str(error).replace(folder, "").replace(f"{tempfile.gettempdir()}/", "")
    return restated(error, message.encode(errors="replace").decode())


@contextmanager
def _loading() -> Iterator[None]:
    """Code that is being loaded is no garbage, and looking through it again and again slows the start."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def _follow_parent(lifeline: int) -> None:
    os.read(lifeline, 1)  # returns when the parent is gone, however it went
    end_session(os.getpid())
    os._exit(0)


class _LogToParent(logging.Handler):
    """Sends each record as it comes, so that the log is whole even if the task then crashes or hangs."""

    def __init__(self, connection: Connection) -> None:
        super().__init__()
        self._connection = connection

    def emit(self, record: logging.LogRecord) -> None:
        fields = {
            "name": record.name,
            "levelno": record.levelno,
            "levelname": record.levelname,
            "msg": f"worker {os.getpid()}: {record.getMessage()}",
            "exc_text": logging.Formatter().formatException(record.exc_info) if record.exc_info else None,
        }
        self._connection.send_bytes(LOG_PREFIX + pickle.dumps(fields))


def main() -> None:
    """Answer tasks until the parent is gone.

    The arguments are a socket, a module to load early, and the level of the parent's log.
    """
    connection = Connection(int(sys.argv[1]))
    package_log = logging.getLogger("ocfl_migration")
    package_log.setLevel(int(sys.argv[3]))
    package_log.addHandler(_LogToParent(connection))
    os.set_inheritable(connection.fileno(), False)
    lifeline = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    threading.Thread(target=_follow_parent, args=(lifeline,), daemon=True).start()
    connection.send_bytes(b"ready")
    if first_task_module := sys.argv[2]:
        with _loading():
            importlib.import_module(first_task_module)  # while the parent is still busy
    while True:
        try:
            request = connection.recv_bytes()
        except (EOFError, OSError):
            _follow_parent(lifeline)
        try:
            with _loading():  # the first request imports its task's modules
                function, arguments = pickle.loads(request)
            reply = pickle.dumps((function(*arguments), None))
        except Exception as error:
            reply = pickle.dumps((None, portable(error)))
        connection.send_bytes(reply)

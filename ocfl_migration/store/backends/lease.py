"""A lock made of one file, for storage that has no lock of its own.

The holder rewrites the file every few seconds. Others take it over when it has stood still for
`LEASE` seconds by their own clock, or at once when they can see that its process is gone.
"""

import os
import socket
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import orjson
import psutil

from ...errors import ConflictError, StorageError
from .base import Guard, Locking, Storage

LEASE = 60.0

_held: set[str] = set()  # tokens of the leases that this process holds or is trying for


def _machine() -> str:
    """Equal for two processes only if they see the same process numbers."""
    try:
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return f"{socket.gethostname()} {boot} {os.stat('/proc/self/ns/pid').st_ino}"
    except OSError:
        return f"{socket.gethostname()} {uuid.getnode()}"


def _abandoned(data: bytes) -> bool:
    try:
        holder = orjson.loads(data)
        if holder["machine"] != _machine():
            return False
        if holder["pid"] == os.getpid():
            return holder["token"] not in _held
        return bool(psutil.Process(holder["pid"]).status() == psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return True
    except (ValueError, KeyError, TypeError, psutil.Error):
        return False


class _Lease:
    def __init__(self, storage: Storage, locking: Locking) -> None:
        self.storage = storage
        self.locking = locking
        self.path = f"{locking.staging}/lock"
        self.token = uuid.uuid4().hex
        self.data = b""
        self.beat = 0
        self.mutex = threading.Lock()

    def current(self) -> bytes | None:
        try:
            return self.storage.read(self.path)
        except FileNotFoundError:
            return None

    def take(self, old: bytes | None) -> bool:
        self.beat += 1
        data = orjson.dumps(
            {"machine": _machine(), "pid": os.getpid(), "token": self.token, "beat": self.beat}
        )
        if taken := self.storage.swap(self.path, old, data):
            self.data = data
        return taken

    def acquire(self, locking: Locking) -> None:
        started = unchanged_since = time.monotonic()
        seen = None
        while True:
            current = self.current()
            moment = time.monotonic()
            if current != seen:
                seen = current
                unchanged_since = moment
            is_free = current is None or _abandoned(current) or moment - unchanged_since > LEASE
            if is_free and self.take(current):
                return
            if moment - started > locking.wait:
                raise ConflictError(f"{self.storage.url} is locked by another run. Try again later.")
            locking.pause(0.1 if moment - started < 5 else 1)

    def renew(self) -> None:
        with self.mutex:
            if not self.take(self.data):
                raise ConflictError(f"another run took over the lock of {self.storage.url}. Run again.")

    def keep_alive(self, stop: threading.Event) -> None:
        while not stop.wait(LEASE / 6):
            with suppress(OSError, ConflictError):  # the commit renews for itself before it publishes
                self.renew()

    def release(self) -> None:
        current = self.current()
        if current and self.token.encode() in current:
            self.storage.remove(self.path)
            self.storage.prune(self.locking.staging)
            self.storage.prune(self.locking.home)


@contextmanager
def lease(storage: Storage, locking: Locking) -> Iterator[Guard]:
    """Hold the object's lock file. The function that it yields renews it, and raises if it was lost."""
    held, stop = _Lease(storage, locking), threading.Event()
    heartbeat = threading.Thread(target=held.keep_alive, args=(stop,), daemon=True)
    _held.add(held.token)
    try:
        held.acquire(locking)
        if not locking.single_writer and held.take(None):  # the file exists now, so this must fail
            raise StorageError(
                f"{storage.url} does not enforce conditional writes, so two writers could both take one "
                "version. If nothing else writes there meanwhile, use --single-writer (single_writer=True)."
            )
        heartbeat.start()
        yield held.renew
    finally:
        stop.set()
        if heartbeat.is_alive():
            heartbeat.join()
        try:
            held.release()
        finally:
            _held.discard(held.token)

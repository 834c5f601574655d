"""A lock made of one file, which holds across machines.

The holder rewrites the file every few seconds. Others take it over when it has stood still for
`LEASE` seconds by their own clock, or at once when they have proof that the holder is dead.
"""

import os
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import orjson

from ...errors import ConflictError, StorageError
from ...machine import has_ended, this_machine
from .base import Guard, Locking, Storage
from .swap import GONE

LEASE = 60.0

_held: set[str] = set()  # tokens of the leases that this process holds or is trying for


def _holder(data: bytes | None) -> dict[str, Any]:
    """What a lock file says. Empty if that cannot be read, which proves nothing."""
    with suppress(ValueError):
        if isinstance(holder := orjson.loads(data or b""), dict):
            return holder
    return {}


class _Lease:
    def __init__(self, storage: Storage, locking: Locking, flock: str, keep_home: bool) -> None:
        self.storage = storage
        self.locking = locking
        self.flock = flock
        self.keep_home = keep_home
        self.path = f"{locking.staging}/lock"
        self.token = uuid.uuid4().hex
        self.data = b""
        self.beat = 0
        self.mutex = threading.Lock()

    def current(self) -> bytes | None:
        try:
            return self.storage.read(self.path)
        except OSError as error:
            if isinstance(error, FileNotFoundError) or error.errno in GONE:
                return None
            raise

    def is_ours(self, data: bytes | None) -> bool:
        return _holder(data).get("token") == self.token

    def is_abandoned(self, data: bytes) -> bool:
        holder = _holder(data)
        pid = holder.get("pid")
        if holder.get("machine") != this_machine():
            return bool(self.flock) and holder.get("flock") == self.flock  # another container, or nothing
        if pid == os.getpid():
            return self.is_ours(data) or str(holder.get("token")) not in _held
        return isinstance(pid, int) and pid > 0 and has_ended(pid)

    def take(self, old: bytes | None) -> bool:
        self.beat += 1
        holder = {"machine": this_machine(), "pid": os.getpid(), "token": self.token, "beat": self.beat}
        data = orjson.dumps(holder | {"flock": self.flock, "keep_home": self.keep_home})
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
                self.keep_home |= _holder(current).get("keep_home") is True
            is_free = current is None or self.is_abandoned(current) or moment - unchanged_since > LEASE
            if is_free and self.take(current):
                return
            if moment - started > locking.wait:
                raise ConflictError(f"{self.storage.url} is locked by another run. Try again later.")
            locking.pause(0.1 if moment - started < 5 else 1)

    def renew(self) -> None:
        with self.mutex:
            if self.take(self.data):
                return
            current = self.current()  # ours still, if the answer to an earlier renewal was lost
            if not (self.is_ours(current) and self.take(current)):
                raise self.taken_over()

    def taken_over(self) -> ConflictError:
        return ConflictError(f"another run took over the lock of {self.storage.url}. Run again.")

    def keep_alive(self, stop: threading.Event) -> None:
        while not stop.wait(LEASE / 6):
            with suppress(OSError, ConflictError):  # the commit renews for itself before it publishes
                self.renew()

    def release(self) -> None:
        current = self.current()
        if self.is_ours(current):
            self.storage.remove(self.path)
        elif current is not None:
            return
        self.storage.prune(self.locking.staging)
        if not self.keep_home:
            self.storage.prune(self.locking.home)


@contextmanager
def lease(storage: Storage, locking: Locking, *, flock: str = "", keep_home: bool = False) -> Iterator[Guard]:
    """Hold the object's lock file. The function that it yields renews it, and raises if it was lost.

    Args:
        storage: The object.
        locking: Where the file lies, and how to wait for it.
        flock: The scope of a flock that the caller holds on the object. A holder that had the same is dead.
        keep_home: Leave `locking.home` even if it ends up empty. Whoever follows us learns it from the file.
    """
    held, stop = _Lease(storage, locking, flock, keep_home), threading.Event()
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
        try:
            yield held.renew
        except FileNotFoundError as error:
            if held.is_ours(held.current()):
                raise
            raise held.taken_over() from error  # and with it our staged files: the storage is not at fault
    finally:
        stop.set()
        if heartbeat.is_alive():
            heartbeat.join()
        try:
            held.release()
        finally:
            _held.discard(held.token)

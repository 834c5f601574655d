"""What counts as proof that another run is dead, on a disk that several machines may share.

There are two proofs. The run's process number is free, among the processes that we can see. Or the run held
a flock(2) that we now hold, and both were given by one kernel: NFS and SMB grant a flock on a folder
without asking the server, so it says nothing about other machines.
"""

import fcntl
import functools
import os
import socket
import uuid
from pathlib import Path


@functools.cache
def _boot() -> str:
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        return str(uuid.getnode())


def this_machine() -> str:
    """Equal for two processes only if they see the same process numbers."""
    try:
        return f"{socket.gethostname()} {_boot()} {os.stat('/proc/self/ns/pid').st_ino}"
    except OSError:
        return f"{socket.gethostname()} {_boot()}"


def has_ended(pid: int) -> bool:
    """Whether a process of this machine is seen to be gone."""
    try:
        os.kill(pid, 0)  # sends nothing; unlike /proc, it also finds the processes that are hidden from us
    except ProcessLookupError:
        return True
    except (OSError, OverflowError):
        pass
    import psutil  # slow to load, and most runs meet no other

    try:
        return bool(psutil.Process(pid).status() == psutil.STATUS_ZOMBIE)
    except (psutil.Error, OverflowError):
        return False


def flock_scope(folder: str) -> str:
    """Equal for two processes, in whatever container, only if their flocks on `folder` can meet."""
    return f"{socket.gethostname()} {_boot()} {os.stat(folder).st_dev}"


def is_flocked(folder: str) -> bool:
    """Whether a flock on `folder` is refused. Its holder asks, to see that its own has any effect."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    finally:
        os.close(descriptor)
    return False

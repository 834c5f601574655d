"""Compare-and-swap of a small file, from steps that are atomic on local disks, NFS and SMB alike.

A writer puts the new content in a bid, a file of its own beside the target. It removes all other bids,
compares the target, and renames its bid over it. Of two writers, the later to bid finds the earlier one's
bid: either it removes that, and the earlier one's rename fails, or that rename has happened, and its own
comparison fails. So no two succeed, however long either pauses, and a killed writer blocks nobody. The
target is never seen empty or half written. Hard links and file locks are not needed.
"""

import errno
import os
import random
import time
import uuid
from collections.abc import Callable
from contextlib import suppress

#: How a file or folder that another run has removed shows, the second on NFS.
GONE = (errno.ENOENT, errno.ESTALE)

_ATTEMPTS = 50


def swap(path: str, write_bid: Callable[[str], None], is_unchanged: Callable[[], bool]) -> bool:
    """Replace the file `path` if `is_unchanged`, and say whether it was.

    `write_bid` gets an ending, and writes the new content at `path` with that ending, making its folders.
    """
    for attempt in range(_ATTEMPTS):
        ending = f".bid-{uuid.uuid4().hex[:12]}"
        try:
            if not is_unchanged():  # so that a writer who cannot win disturbs nobody
                return False
            write_bid(ending)
            _remove_other_bids(path, ending)
            if not is_unchanged():
                _remove(path + ending)
                return False
            os.rename(path + ending, path)
            return True
        except BaseException as error:
            with suppress(OSError):
                _remove(path + ending)
            if not (isinstance(error, OSError) and error.errno in GONE):
                raise
        # A rival has removed our bid, or pruned its folder. It may have lost too.
        time.sleep(random.uniform(0, 0.001 * attempt))
    raise OSError(errno.EBUSY, "its folder is gone, or other runs keep getting in the way", path)


def _remove_other_bids(path: str, ending: str) -> None:
    folder, name = os.path.split(path)
    for other in os.listdir(folder):
        if other.startswith(f"{name}.bid-") and other != name + ending:
            _remove(os.path.join(folder, other))


def _remove(path: str) -> None:
    with suppress(FileNotFoundError):
        os.unlink(path)

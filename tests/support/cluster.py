"""A real Dask scheduler and two worker processes, on loopback."""

import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

from tests.support.helpers import free_port, started, wait_for

DASK = Path(sys.executable).with_name("dask")
QUIET = ("--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@contextmanager
def dask_cluster(folder):
    """Yields the scheduler's address, its process, and the workers' processes."""
    address, log = f"tcp://127.0.0.1:{free_port()}", folder / "dask.log"
    with ExitStack() as stack, open(log, "wb") as stream:

        def start(*arguments):
            return stack.enter_context(started(DASK, *arguments, *QUIET, stdout=stream, stderr=stream))

        scheduler = start("scheduler", "--host", address)
        options = ("--host", "127.0.0.1", "--local-directory", folder, "--no-nanny", "--nthreads", "2")
        workers = [start("worker", address, *options) for _ in range(2)]
        wait_for(lambda: log.read_text().count("Registered to") == 2)
        yield address, scheduler, workers

"""An executor on a Dask scheduler."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

from ..errors import UsageError


@contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    """Connect to a scheduler. The executor says in `in_flight` how many tasks keep the cluster busy."""
    try:
        import distributed
    except ImportError:
        raise UsageError("--scheduler needs Dask. Install this package with its extra `dask`.") from None
    connect: Any = distributed.Client
    try:
        client = connect(address, set_as_default=False, timeout=15)
    except (OSError, ValueError) as error:
        raise UsageError(
            f"no Dask scheduler answers at {address}: {error}. Start one with `dask scheduler`."
        ) from None
    with client:
        executor = client.get_executor(pure=False)
        executor.in_flight = max(64, 4 * sum(client.nthreads().values()))
        yield executor

"""How many things to do at once."""

import os

from ..errors import UsageError


def all_cores(jobs: int | None = None) -> int:
    """`jobs`, or else the number of cores that this process may use."""
    if jobs is not None:
        if jobs < 1:
            raise UsageError(f"jobs cannot be {jobs}. Give 1 or more.")
        return jobs
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1

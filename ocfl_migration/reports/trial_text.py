"""A trial, for a terminal."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ..text import byte_size, counted, duration
from .adopt_command import adopt_command
from .text import table

if TYPE_CHECKING:
    from ..advice.trial_results import RouteTrial, TrialResult


def trial_lines(result: TrialResult, jobs: int) -> Iterator[str]:
    """The attempts and the projections for so many jobs, and then the refused outputs that were kept."""
    yield from _attempts_and_routes(result, jobs)
    kept = [attempt for attempt in result.attempts if attempt.source_copies]
    if kept:
        yield ""
        yield "Refused outputs were kept. Look at one before you adopt it, and give your reason as TEXT."
    for attempt in kept:
        yield f"{attempt.object_id} {attempt.path} by {attempt.measurement.route}: {attempt.code}"
        yield from _paths("source", attempt.source_copies)
        yield from _paths("output", tuple(output.path for output in attempt.outputs))
        if command := adopt_command(result.location, attempt):
            yield f"  adopt   {command}"


def _attempts_and_routes(result: TrialResult, jobs: int) -> Iterator[str]:
    """Each attempt, and then each route with its projection for so many jobs."""
    for location, error in result.errors.items():
        yield f"{location}: left out: {error}"
    for each in result.attempts:
        yield f"{each.outcome:<8}  {each.object_id} {each.path} by {each.measurement.route}: {each.reason}"
    if result.routes:
        time = f"time with {counted(jobs, 'job')}"
        heading = ("rule", "route", "passed", "lost", "selects", time, "new storage")
        yield from table(heading, (_trial_row(route, jobs) for route in result.routes))
    else:
        yield "The rules select no file."
    yield (
        f"Time and storage are projections from the sample (seed {result.seed}). "
        "Nothing was written to the archive."
    )


def _trial_row(route: RouteTrial, jobs: int) -> Sequence[str]:
    time = storage = "untried"
    if route.projected_seconds is not None:
        time = duration(route.projected_seconds / min(jobs, route.files))
        storage = byte_size(route.projected_bytes or 0)
    passed = f"{route.passed} of {route.tried}"
    selects = f"{counted(route.files, 'file')}, {byte_size(route.bytes)}"
    return route.rule, route.route, passed, ", ".join(route.lost), selects, time, storage


def _paths(label: str, paths: tuple[str, ...]) -> Iterator[str]:
    more = f" and {len(paths) - 1:,} more" if len(paths) > 1 else ""
    yield f"  {label}  {paths[0]}{more}"

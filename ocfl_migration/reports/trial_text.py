"""A trial, for a terminal."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from . import text
from .adopt_command import adopt_command

if TYPE_CHECKING:
    from ..advice.trial_results import TrialResult


def trial_lines(result: TrialResult, jobs: int) -> Iterator[str]:
    """The attempts and the projections for so many jobs, and then the refused outputs that were kept."""
    yield from text.trial_lines(result, jobs)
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


def _paths(label: str, paths: tuple[str, ...]) -> Iterator[str]:
    more = f" and {len(paths) - 1:,} more" if len(paths) > 1 else ""
    yield f"  {label}  {paths[0]}{more}"

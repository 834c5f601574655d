"""Saying where two sequences part."""

from collections.abc import Sequence
from itertools import zip_longest

_CONTEXT = 25  # characters before a difference, and twice as many from it on


def _excerpts(before: str, after: str) -> str:
    shared = next(index for index, (old, new) in enumerate(zip_longest(before, after)) if old != new)
    start = max(shared - _CONTEXT, 0)
    end = start + 3 * _CONTEXT
    return f"{before[start:end]!r} became {after[start:end]!r}"


def first_difference(before: Sequence[str], after: Sequence[str]) -> str:
    """In words; or "" if there is none."""
    for index, (old, new) in enumerate(zip_longest(before, after)):
        if old == new:
            continue
        if new is None or (len(before) > len(after) and before[index + 1] == new):
            return f"{old[: 3 * _CONTEXT]!r} is missing"
        if old is None or (len(after) > len(before) and after[index + 1] == old):
            return f"{new[: 3 * _CONTEXT]!r} is added"
        return _excerpts(old, new)
    return ""

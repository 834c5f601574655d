"""The task that has our own readers confirm a format of which PRONOM is not sure."""

import functools
import os
from collections.abc import Sequence
from pathlib import Path

from ..kinds.catalogue import FAMILIES, RECOGNISERS
from ..limits import Limits
from ..records.model import IndexEntry
from ..text import suffix
from ..workers.child import watchdog
from .source import ReadableFile, under_safe_names

#: Plain text, OLE2 and ZIP: what PRONOM says of a file when it finds no signature of a format within those.
_MERE_CONTAINERS = frozenset({"x-fmt/111", "fmt/111", "x-fmt/263"})


def possible_families(entry: IndexEntry, name: str, wanted: frozenset[str]) -> tuple[str, ...]:
    """The families that a file in doubt may be of, among those with a `wanted` PUID and a reader of ours."""
    is_open = entry.doubt == "extension" or entry.is_misnamed or entry.pronom in _MERE_CONTAINERS
    if not is_open and not entry.doubt:
        return ()
    return _suggested_by(
        entry.pronoms if entry.doubt else (), suffix(name).lower() if is_open else "", wanted
    )


@functools.lru_cache(maxsize=1024)  # an archive may have a million files that are known by their extension
def _suggested_by(puids: tuple[str, ...], extension: str, wanted: frozenset[str]) -> tuple[str, ...]:
    suggested = []
    for name in RECOGNISERS:
        family = FAMILIES[name]
        is_possible = extension in family.extensions or any(puid in family.versions for puid in puids)
        if is_possible and not wanted.isdisjoint(family.versions):
            suggested.append(name)
    return tuple(suggested)


def recognise(source: ReadableFile, families: Sequence[str], limits: Limits) -> str:
    """The PUID that the reader of one of these families confirms, or ""."""
    source.check()
    allowance = limits.allowance(os.path.getsize(source.path))
    with watchdog(allowance), under_safe_names([source], always=True) as (path,):
        for name in families:
            if puid := RECOGNISERS[name](Path(path), FAMILIES[name]):
                return puid
    return ""

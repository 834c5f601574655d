"""The task that has our own readers confirm a format of which PRONOM is not sure."""

import functools
import os
from collections.abc import Sequence
from pathlib import Path

from ..formats import Family
from ..kinds.catalogue import FAMILIES, RECOGNISERS
from ..limits import Limits
from ..records.model import IndexEntry
from ..text import suffix
from ..workers.child import watchdog
from .source import ReadableFile, under_safe_names

#: Plain text, OLE2 and ZIP: what PRONOM says of a file when it finds no signature of a format within those.
_MERE_CONTAINERS = frozenset({"x-fmt/111", "fmt/111", "x-fmt/263"})
_LOOK_ALIKES = frozenset(puid for family in FAMILIES.values() for puid in family.mistaken_for)


def possible_families(entry: IndexEntry, name: str, wanted: frozenset[str]) -> tuple[str, ...]:
    """The families that a file in doubt may be of, among those with a `wanted` PUID and a reader of ours."""
    if not entry.doubt and entry.pronom not in _MERE_CONTAINERS and entry.pronom not in _LOOK_ALIKES:
        return ()
    return _suggested_by(entry.pronoms, entry.doubt, suffix(name).lower(), wanted)


@functools.lru_cache(maxsize=1024)  # an archive may have a million files that are known by their extension
def _suggested_by(
    puids: tuple[str, ...], doubt: str, extension: str, wanted: frozenset[str]
) -> tuple[str, ...]:
    families = (FAMILIES[name] for name in RECOGNISERS)
    return tuple(
        family.name
        for family in families
        if _may_be(family, puids, doubt, extension) and not wanted.isdisjoint(family.versions)
    )


def _may_be(family: Family, puids: tuple[str, ...], doubt: str, extension: str) -> bool:
    if doubt and any(puid in family.versions for puid in puids):
        return True
    # Where a signature has matched, it says more than an extension does, unless it is known to mislead.
    is_open = doubt == "extension" or all(puid in (*_MERE_CONTAINERS, *family.mistaken_for) for puid in puids)
    return is_open and extension in family.extensions


def recognise(source: ReadableFile, families: Sequence[str], limits: Limits) -> str:
    """The PUID that the reader of one of these families confirms, or ""."""
    source.check()
    allowance = limits.allowance(os.path.getsize(source.path))
    with watchdog(allowance), under_safe_names([source], always=True) as (path,):
        for name in families:
            if puid := RECOGNISERS[name](Path(path), FAMILIES[name]):
                return puid
    return ""

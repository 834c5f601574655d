"""The task that measures what a format does not tell: for `where` conditions and for risks."""

import os
from collections.abc import Collection
from pathlib import Path
from typing import Any

from ..files import File
from ..kinds.catalogue import COSTLY_FACTS, MEASURES, group_of
from ..limits import Limits
from ..workers.child import watchdog
from .source import ReadableFile, under_safe_names


def measure(source: ReadableFile, asked: Collection[str], limits: Limits) -> dict[str, Any]:
    """The facts that the file's media kind can measure; none for a format that no kind knows.

    Of the costly facts it has only those that are `asked` for.
    """
    source.check()
    measure_file = MEASURES.get(group_of(source.pronom, source.mimetype))
    if measure_file is None:
        return {}
    allowance = limits.allowance(os.path.getsize(source.path))
    with watchdog(allowance), under_safe_names([source], always=True) as (path,):
        file = File(Path(path), source.name, source.pronom, source.mimetype)
        costly = {key: find(file, limits) for key, find in COSTLY_FACTS.items() if key in asked}
        return measure_file(file, limits) | costly

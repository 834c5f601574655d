"""The task that measures what a format does not tell: for `where` conditions and for risks."""

import os
from pathlib import Path
from typing import Any

from ..limits import Limits
from ..workers.child import watchdog
from .source import ReadableFile, under_safe_names


def measure(source: ReadableFile, limits: Limits) -> dict[str, Any]:
    from ..kinds import facts

    source.check()
    with (
        watchdog(limits.allowance(os.path.getsize(source.path))),
        under_safe_names([source], True) as (path,),
    ):
        return facts.measure(Path(path), source.pronom, source.mimetype, limits)

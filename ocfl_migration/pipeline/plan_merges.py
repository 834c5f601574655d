"""Giving a job that merges a folder all the pages of that folder."""

import posixpath

from ..codes import ReasonCode
from ..rules.model import Collect
from ..text import natural
from .jobs import Plan


def complete_folders(plan: Plan) -> None:
    """A merged file has all the pages, also those that an earlier one had."""
    for job in plan.jobs:
        if job.rule.collect == Collect.FOLDER:
            folder, pages = posixpath.dirname(job.names[0]), set(job.names)
            for name, file in plan.results.items():
                merged_before = file.rule == job.rule.id and file.code == ReasonCode.ALREADY_MIGRATED
                if merged_before and posixpath.dirname(name) == folder:
                    pages.add(name)
            job.sources = [plan.files[name] for name in sorted(pages, key=natural)]
            job.names = [job.sources[0].name]

"""A file that is merged from a folder has all the pages of that folder, or is not made."""

import posixpath

from ..codes import ReasonCode
from ..results import FileResult
from ..rules.model import Collect, Rule
from ..text import brief, natural
from .content import LogicalFile
from .jobs import Job, Plan

#: Reasons not to convert a file on its own account. None is a reason to leave it out of a book.
_PAGES_ALL_THE_SAME = (ReasonCode.ALREADY_MIGRATED, ReasonCode.FAILED_BEFORE, ReasonCode.NOT_AMONG_FAILURES)


def complete_folders(plan: Plan) -> None:
    """Give each job that merges a folder its pages in natural order, or refuse it if one is missing."""
    merges = [job for job in plan.jobs if job.rule.collect == Collect.FOLDER]
    if not merges:
        return
    by_folder: dict[str, list[FileResult]] = {}
    for name, result in plan.results.items():
        by_folder.setdefault(posixpath.dirname(name), []).append(result)

    refused = set()
    for job in merges:
        neighbours = by_folder[posixpath.dirname(job.names[0])]
        missing = [
            each.path for each in neighbours if _may_be_a_missing_page(each, plan.files[each.path], job.rule)
        ]
        if missing:
            _refuse(plan, job, missing)
            refused.add(job)
            continue
        skipped = [
            each.path for each in neighbours if each.rule == job.rule.id and each.code in _PAGES_ALL_THE_SAME
        ]
        pages = (plan.files[name] for name in sorted([*job.names, *skipped], key=natural))
        job.sources = [page._replace(pronom=job.rule.format_of(page.entry)) for page in pages]
        job.names = [job.sources[0].name]
    plan.jobs = [job for job in plan.jobs if job not in refused]


def _may_be_a_missing_page(result: FileResult, file: LogicalFile, rule: Rule) -> bool:
    """Whether the rule might have taken this file, had it been possible to tell what the file is."""
    if result.code == ReasonCode.IDENTIFICATION_FAILED:
        return rule.covers_path(file.name)
    if result.code == ReasonCode.FORMAT_IN_DOUBT:
        return rule.covers_path(file.name) and bool(rule.format_of(file.entry))
    return result.outcome == "failed" and result.rule == rule.id  # what `where` asks could not be read


def _refuse(plan: Plan, job: Job, missing: list[str]) -> None:
    reason = (
        f"the merged file would lack {brief(missing)}, which could not be read or identified for certain. "
        "Replace that with a sound copy, or name it in the rule's exclude."
    )
    for name in job.names:
        plan.turn_down(name, "refused", ReasonCode.PART_MISSING, reason)

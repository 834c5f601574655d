"""A file that is converted anew, because it was corrected or an output is gone, supersedes what is left."""

from collections.abc import Iterator

from ..codes import ReasonCode
from ..rules.model import Collect
from ..text import brief
from .jobs import Failure, Job, Plan


def plan_renewals(plan: Plan) -> None:
    """Give each job the earlier outputs that its own take the place of. `plan_merges` does so for books."""
    if not plan.earlier.succession.successors:
        return
    for job in plan.jobs:
        for name in job.names if job.rule.collect != Collect.FOLDER else ():
            if outputs := plan.earlier.to_supersede(job.rule, job.sources[0], name):
                job.earlier_outputs[name] = outputs
    _spare_what_gives_way(plan)


def _spare_what_gives_way(plan: Plan) -> None:
    """An outdated output is not converted further in the run that supersedes it."""
    giving_way = {name: job for job in plan.jobs for name in job.superseded_names}
    for job in plan.jobs:
        for name in giving_way.keys() & job.names if job.rule.collect != Collect.FOLDER else ():
            job.drop(name)
            reason = f"an earlier output, which rule {giving_way[name].rule.id} is to make again"
            plan.turn_down(name, "skipped", ReasonCode.IS_OUTPUT, reason)
    plan.jobs = [job for job in plan.jobs if job.names]


def incomplete_renewals(plan: Plan) -> Iterator[tuple[Job, Failure]]:
    """One corrected page must not supersede a whole book, whose other pages have left the head state."""
    for job in plan.jobs:
        if failure := missing_from_merge(plan, job):
            yield job, failure


def missing_from_merge(plan: Plan, job: Job) -> Failure | None:
    """Why a job may not supersede its earlier outputs, if so."""
    superseded = job.superseded_names if job.rule.collect and not job.is_redo else ()
    for book in dict.fromkeys(map(plan.earlier.succession.of_output, superseded)):
        if gone := [name for name in book.source_names if _is_gone(plan, name)]:
            names = brief(output.name for output in book.outputs)
            reason = (
                f"it would supersede {names}, which also holds {brief(gone)}, no longer in the head state. "
                f"Put back what is missing, or remove {names} to merge the rest."
            )
            return Failure("refused", ReasonCode.PART_MISSING, reason)
    return None


def note_outdated(plan: Plan) -> None:
    """An outdated output that no job renews must not pass among the files that have no rule."""
    renewed = {name for job in plan.jobs for name in job.touched_names}
    for name, output in plan.earlier.succession.successors.items():
        if output.is_outdated and name not in renewed and plan.results[name].outcome == "skipped":
            reason = "outdated: its source has been changed since, and these rules do not renew it"
            plan.turn_down(name, "skipped", ReasonCode.OUTDATED, reason)


def _is_gone(plan: Plan, page: str) -> bool:
    """A page that has given way to an output of its own is still there."""
    own = (each for each in plan.earlier.succession.of_source(page) if len(each.source_names) == 1)
    return page not in plan.files and not any(each.reached for each in own)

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
    succession = plan.earlier.succession
    for job in plan.jobs:
        if job.is_redo:
            continue
        for source_names, output in {each.source_names: each.name for each in job.superseded}.items():
            own = succession.of_output(output)
            gone = [
                name
                for name in source_names
                if name not in plan.files
                and not any(
                    each.reached and len(each.source_names) == 1 for each in succession.of_source(name)
                )
            ]
            if gone and len(source_names) > 1:
                reason = (
                    f"it would supersede {output}, which also holds {brief(gone)}, no longer in the head "
                    f"state. Put those back from the version before {own.line.version}, or remove or rename "
                    f"{output}."
                )
                yield job, Failure("refused", ReasonCode.PART_MISSING, reason)

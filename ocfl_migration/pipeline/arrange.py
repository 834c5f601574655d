"""From a plan to an arrangement: convert, and fit the outputs to the owner, the packages and the links."""

from collections.abc import Mapping
from functools import partial

from ..codes import ReasonCode
from ..records.read import Records
from .arrangement import Arrangement
from .find_links import LinkFinder, LinkMap
from .for_owner import owner_objection
from .idle_jobs import drop_idle_jobs, drop_unchanged_redos
from .jobs import Failure, Job, JobResult, Plan
from .keep_links import LinkKeeper
from .name_outputs import OutputNamer
from .plan_renewals import incomplete_renewals
from .rewrite_links import LinkRewriter
from .run_jobs import JobRunner
from .state_change import StateChange
from .write_records import record_names


def foresee(records: Records, plan: Plan, runner: JobRunner) -> Arrangement:
    """For a plan, which converts and rewrites nothing, and is arranged as if all would succeed."""
    finder = LinkFinder(records, plan, runner)
    finder.find(verify_bags=False)
    finder.map.refused.update(incomplete_renewals(plan))
    return _keeper(records, plan, finder.map, {}).arrange()


def convert_and_arrange(
    records: Records, plan: Plan, runner: JobRunner
) -> tuple[Arrangement, dict[Job, JobResult]]:
    """The outputs and the rewritten documents lie in the runner's scratch space."""
    finder = LinkFinder(records, plan, runner)
    finder.find(verify_bags=True)
    link_map = finder.map
    link_map.refused.update(incomplete_renewals(plan))
    if records.owner_sign or link_map.links:  # what would be refused even if it succeeds is not converted
        link_map.refused = _keeper(records, plan, link_map, {}).arrange().failures
    results = runner.run([job for job in plan.jobs if job not in link_map.refused])
    drop_idle_jobs(records, plan, results)
    finder.find_in_outputs(results)

    keeper = _keeper(records, plan, link_map, results)
    while True:
        arrangement = keeper.arrange()
        stuck = LinkRewriter(plan, arrangement, finder, runner).rewrite()
        if not stuck:
            drop_unchanged_redos(records, plan, arrangement)
            return arrangement, results
        for name, reason in stuck.items():
            keeper.freeze(name, reason)


def _keeper(records: Records, plan: Plan, link_map: LinkMap, results: Mapping[Job, JobResult]) -> LinkKeeper:
    inventory = records.obj.inventory
    namer = OutputNamer(
        jobs=plan.jobs,
        results=results,
        taken=[*inventory.files, *record_names(records), *records.owner.reserved_paths()],
        version=inventory.next_version(),
        content_area=records.content_area,
        owner=records.owner,
    )
    return LinkKeeper(namer, link_map, partial(_objection, records))


def _objection(records: Records, change: StateChange) -> Failure | None:
    """A rule's pattern may put an output anywhere, but only the packages of its source will list it."""
    packages = records.packages.holding(change.sources[0])
    for output in (each for each in change.outputs if not each.replaces):  # those lie where they lay
        is_in_the_same = records.packages.holding(output.name) == packages
        if not is_in_the_same or not all(package.holds_as_payload(output.name) for package in packages):
            reason = f"{output.name} would not be payload of its source's package. Change the rule's name."
            return Failure("refused", ReasonCode.WOULD_BREAK_PACKAGE, reason)
    return owner_objection(records.owner, change)

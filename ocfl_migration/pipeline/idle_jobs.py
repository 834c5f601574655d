"""A conversion that has made just what is there already takes no version, and adds no twin."""

from collections.abc import Mapping

from ..codes import ReasonCode
from ..records.read import Records
from ..records.succession import Derivation, Successor
from ..tasks.conversion import Conversion
from ..text import brief
from .arrangement import Arrangement
from .jobs import Failure, Job, JobResult, Plan
from .state_change import StateChange

_SAME_BYTES = "the rule makes the same bytes again"


def drop_idle_jobs(records: Records, plan: Plan, results: Mapping[Job, JobResult]) -> None:
    """Take them out of the plan. If only some of a rule's outputs are twins, those supersede theirs."""
    if not plan.earlier.succession.successors:
        return
    judge = _IdleJudge(records, plan)
    for job, result in results.items():
        for name in list(job.names) if not result.error else ():
            if name not in job.earlier_outputs:
                judge.first_conversion(job, name, result.conversions)
            elif job.is_redo or job.judgement:
                judge.redo(job, name, result.conversions)
    plan.jobs = [job for job in plan.jobs if job.names]


def drop_unchanged_redos(records: Records, plan: Plan, arrangement: Arrangement) -> None:
    """An output may prove to be what is there already only once its references are rewritten."""
    if any(referrer.output is None for referrer in arrangement.rewrites):
        return  # other documents have been rewritten for the arrangement as it is
    judge = _IdleJudge(records, plan)
    for change in [each for each in arrangement.changes if judge.is_unchanged(each)]:
        judge.turn_down(change.job, change.source)
        arrangement.changes.remove(change)
    plan.jobs = [job for job in plan.jobs if job.names]


class _IdleJudge:
    def __init__(self, records: Records, plan: Plan) -> None:
        self._inventory = records.obj.inventory
        self._plan = plan
        self._earlier = plan.earlier

    def redo(self, job: Job, name: str, conversions: list[Conversion]) -> None:
        outputs = job.earlier_outputs[name]
        old_digests = {self._digest(each.line.path) for each in outputs}
        new_digests = set().union(*map(self._digests_of, conversions))
        if old_digests == new_digests and not self._is_news(outputs, conversions):
            self.turn_down(job, name)

    def is_unchanged(self, change: StateChange) -> bool:
        earlier = change.job.earlier_outputs.get(change.source, [])
        if not change.job.is_redo or not any(output.rewritten for output in change.outputs):
            return False
        old = {each.name: self._inventory.files[each.name].lower() for each in earlier}
        new = {
            each.name: each.file.digests[self._inventory.algorithm] for each in change.outputs if each.file
        }
        conversions = [each.conversion for each in change.outputs if each.conversion]
        return old == new and not self._is_news(earlier, conversions)

    def _is_news(self, earlier: list[Successor], conversions: list[Conversion]) -> bool:
        """Even the same bytes need a line for a corrected source, or for a loss that their record lacks."""
        allowed = {loss for each in earlier for loss in each.line.allowed_losses}
        properties = (item for conversion in conversions for item in conversion.verdict.properties)
        has_new_losses = any(item.status == "lost" and item.name not in allowed for item in properties)
        succession = self._earlier.succession
        return has_new_losses or any(succession.of_output(each.name).is_corrected for each in earlier)

    def turn_down(self, job: Job, name: str) -> None:
        reason = f"{job.earlier_names(name)[0]} has these bytes already" if job.judgement else _SAME_BYTES
        for each in job.names_behind(name):
            # A fault that the same bytes still have lies in an earlier step of their lineage.
            self._plan.turn_down(each, *(job.fault or Failure("skipped", ReasonCode.SAME_OUTPUT, reason)))
        job.drop(name)

    def first_conversion(self, job: Job, name: str, conversions: list[Conversion]) -> None:
        """Another rule may have made the same of the same sources."""
        further = [self._digest(source.content_path) for source in job.sources[1:]]
        others = [each for each in self._earlier.current(name) if self._further_sources(each) == further]
        twins = [next((each for each in others if self._is_twin(each, new)), None) for new in conversions]
        found = list(dict.fromkeys(filter(None, twins)))
        if not all(twins):
            routes = [conversion.route for conversion in conversions]
            digests = set().union(*map(self._digests_of, conversions))
            own = (output for each in found if each.source_names[0] == name for output in each.outputs)
            if outputs := [
                output
                for output in own
                if output.line.details.get("route") in routes or self._digest(output.line.path) in digests
            ]:
                job.earlier_outputs[name] = outputs
            return
        names = brief(output.name for each in found for output in each.outputs) or "the same"
        reason = f"rule {found[0].line.rule} has made {names} of it already, in {found[0].line.version}"
        for each in job.names_behind(name):
            self._plan.turn_down(each, "skipped", ReasonCode.SAME_OUTPUT, reason)
        job.drop(name)

    def _further_sources(self, derivation: Derivation) -> list[str]:
        """Their digests, in order. The same pages in another order make another book."""
        return [self._inventory.digest_of.get(path, "").lower() for path in derivation.line.sources[1:]]

    def _is_twin(self, derivation: Derivation, conversion: Conversion) -> bool:
        """The same route counts too, since some converters put the time into their outputs."""
        if not derivation.line.judgement and any(
            line.details.get("route") == conversion.route for line in derivation.lines
        ):
            return True
        return self._digests_of(conversion) <= {self._digest(line.path) for line in derivation.lines}

    def _digest(self, content_path: str) -> str:
        digest: str = self._inventory.digest_of[content_path]
        return digest.lower()

    def _digests_of(self, conversion: Conversion) -> set[str]:
        return {file.digests[self._inventory.algorithm] for file in conversion.files}

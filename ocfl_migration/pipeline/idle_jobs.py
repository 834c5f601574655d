"""A conversion that has made just what is there already takes no version, and adds no twin."""

from collections.abc import Mapping

from ..codes import ReasonCode
from ..records.read import Records
from ..records.succession import Derivation
from ..tasks.conversion import Conversion
from ..text import brief
from .jobs import Failure, Job, JobResult, Plan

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


class _IdleJudge:
    def __init__(self, records: Records, plan: Plan) -> None:
        self._inventory = records.obj.inventory
        self._plan = plan
        self._earlier = plan.earlier

    def redo(self, job: Job, name: str, conversions: list[Conversion]) -> None:
        """A loss that the earlier record does not allow is news, even of the same bytes."""
        outputs = job.earlier_outputs[name]
        old_digests = {self._inventory.digest_of[each.line.path].lower() for each in outputs}
        new_digests = set().union(*map(self._digests_of, conversions))
        allowed = {loss for each in outputs for loss in each.line.allowed_losses}
        properties = (item for conversion in conversions for item in conversion.verdict.properties)
        has_new_losses = any(item.status == "lost" and item.name not in allowed for item in properties)
        is_corrected = any(self._earlier.succession.of_output(each.name).is_corrected for each in outputs)
        if old_digests != new_digests or has_new_losses or is_corrected:
            return
        reason = f"{outputs[0].name} has these bytes already" if job.judgement else _SAME_BYTES
        for each in job.names_behind(name):
            # A fault that the same bytes still have lies in an earlier step of their lineage.
            self._plan.turn_down(each, *(job.fault or Failure("skipped", ReasonCode.SAME_OUTPUT, reason)))
        job.drop(name)

    def first_conversion(self, job: Job, name: str, conversions: list[Conversion]) -> None:
        """Another rule may have made the same of the same sources."""
        sources = {self._inventory.digest_of[source.content_path] for source in job.sources[1:]}
        others = [each for each in self._earlier.current(name) if sources <= each.source_digests]
        others = [each for each in others if len(each.source_names) == len(job.sources)]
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

"""Planning earlier migrations again from their originals, in whichever version those lie."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from ..codes import ReasonCode
from ..records.read import Records
from ..records.succession import Derivation
from ..rules.model import Collect, Rule
from .content import LogicalFile, logical_file
from .earlier import is_by, makes_one_like
from .jobs import Failure, Job, Plan
from .select import RuleSelector
from .settings import Settings


def sources_of(records: Records, derivation: Derivation) -> list[LogicalFile]:
    """The files that an earlier output was made from, under the names that they have now, or had last."""
    line = derivation.line
    sources = []
    for content_path, name in zip(line.sources, derivation.source_names, strict=True):
        digest = records.obj.inventory.digest_of[content_path]
        file = logical_file(records, name, records.content_path(digest))
        if content_path == line.source and line.recognised_format:
            file = file.recognised_as(line.recognised_format)
        sources.append(file._replace(content_path=content_path))
    return sources


class RedoPlanner:
    """Adds the jobs of a redo to one object's plan."""

    def __init__(self, plan: Plan, records: Records, settings: Settings, selector: RuleSelector) -> None:
        self._plan = plan
        self._records = records
        self._settings = settings
        self._selector = selector
        self._succession = selector.earlier.succession
        #: The plan's own jobs by their rule's id and their source's name, and ours by what they convert.
        self._first_jobs = {(job.rule.id, name): job for job in plan.jobs for name in job.names}
        self._jobs: dict[tuple[str, ...], Job] = {}

    def add_jobs(self, wrong_outputs: Mapping[str, Failure] | None) -> None:
        """`wrong_outputs` is None until the outputs have been compared again."""
        for derivation in list(self._candidates()):
            rule = self._own_rule(derivation)
            if rule and rule.id in self._settings.redo:
                self._add(rule, derivation)
            elif not self._settings.redo_failed:
                self._note_if_built_on_a_redone_rule(derivation)
            elif wrong_outputs is None:
                self._plan.to_verify += derivation.outputs
            elif wrong_outputs:
                self._redo_if_wrong(derivation, wrong_outputs)
        self._plan.jobs += self._jobs.values()

    def _candidates(self) -> Iterator[Derivation]:
        """Not what this run supersedes or converts further, nor what was made before a correction."""
        busy = {name for job in self._plan.jobs for name in job.touched_names}
        for derivation in dict.fromkeys(map(self._succession.of_output, self._succession.successors)):
            if not derivation.is_corrected and busy.isdisjoint(each.name for each in derivation.outputs):
                yield derivation

    def _note_if_built_on_a_redone_rule(self, derivation: Derivation) -> None:
        """Once another rule has replaced an output, nothing is left for a redo to supersede."""
        inventory = self._records.obj.inventory
        for output in derivation.outputs:
            for line in self._succession.graph.steps(inventory.files[output.name], output.name):
                is_gone = inventory.digest_of[line.path] not in inventory.state
                if (
                    line.rule in self._settings.redo
                    and is_gone
                    and self._plan.results[output.name].outcome == "skipped"
                ):
                    reason = f"made from an output of {line.rule} by {output.line.rule}; undo that first"
                    self._plan.turn_down(output.name, "skipped", ReasonCode.IS_OUTPUT, reason)

    def _own_rule(self, derivation: Derivation) -> Rule | None:
        """The rule of that id; or, if there is none, one with the same routes that takes the source."""
        for rule in self._settings.rules:
            if rule.id == derivation.line.rule:
                return rule
        source = sources_of(self._records, derivation)[0]
        rules = (rule for rule in self._settings.rules if is_by(rule, derivation.lines))
        return next((rule for rule in rules if self._selector.would_take(rule, source)), None)

    def _other_rule(self, derivation: Derivation) -> Rule | None:
        """For the output of another program: the first rule that makes such a file of such a source."""
        source, *further = sources_of(self._records, derivation)
        for rule in self._settings.rules:
            fits = bool(rule.collect) == bool(further) and makes_one_like(rule, source, derivation.outputs[0])
            if fits and self._selector.would_take(rule, source):
                return rule
        return None

    def _redo_if_wrong(self, derivation: Derivation, wrong_outputs: Mapping[str, Failure]) -> None:
        names = (each.name for each in derivation.outputs)
        faults = {name: wrong_outputs[name] for name in names if name in wrong_outputs}
        is_wrong = any(fault.outcome == "refused" for fault in faults.values())
        rule = self._own_rule(derivation) or self._other_rule(derivation) if is_wrong else None
        if rule:
            self._add(rule, derivation, next(iter(faults.values())))
            return
        for name, fault in faults.items():
            reason = f"it could not be compared with {derivation.line.source}: {fault.reason}"
            if fault.outcome == "refused":
                reason = (
                    f"it fails today's checks, and none of these rules makes such a file of "
                    f"{derivation.line.source}. Give a rule that does, or take it back "
                    f"with `ocfl-migrate undo`. The checks say: {fault.reason}"
                )
            self._plan.turn_down(name, fault.outcome, fault.code, reason)

    def _add(self, rule: Rule, derivation: Derivation, fault: Failure | None = None) -> None:
        files = (self._plan.files[each.name] for each in derivation.outputs)
        if all(self._selector.left_out_by_the_ledger(rule, file) for file in files):
            return
        source_name = derivation.source_names[0]
        if job := self._first_jobs.get((rule.id, source_name)):  # a second job would make a twin
            job.earlier_outputs.setdefault(source_name, []).extend(derivation.outputs)
            return
        if not sources_of(self._records, derivation)[0].entry.pronoms and next(rule.routes).steps[0].builtin:
            reason = (
                f"the index does not know the format of its source, {derivation.line.source}. "
                "Run `ocfl-migrate index --refresh` first."
            )
            for output in derivation.outputs:
                self._plan.turn_down(output.name, "failed", ReasonCode.IDENTIFICATION_FAILED, reason)
            return
        job = self._job_for(rule, derivation)
        job.earlier_outputs.setdefault(source_name, []).extend(derivation.outputs)
        job.names = list(job.earlier_outputs)
        job.fault = job.fault or fault
        for output in derivation.outputs:
            self._plan.results[output.name] = replace(
                self._plan.results[output.name],
                outcome="planned",
                code=None,
                reason=f"again from {output.line.source}",
                rule=rule.id,
            )

    def _job_for(self, rule: Rule, derivation: Derivation) -> Job:
        """Equal bytes are converted once, unless the output depends on where its sources lie."""
        is_bound_to_its_place = rule.collect == Collect.REFERENCES or len(derivation.source_names) > 1
        key = (rule.id, *derivation.line.sources, *(derivation.source_names if is_bound_to_its_place else ()))
        if key not in self._jobs:
            sources = sources_of(self._records, derivation)
            sources = [each._replace(pronom=rule.format_of(each.entry) or each.pronom) for each in sources]
            self._jobs[key] = Job(rule, sources, is_redo=True)
        return self._jobs[key]

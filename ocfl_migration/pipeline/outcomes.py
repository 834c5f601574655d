"""From what the jobs did to one outcome, with its reason, for every file."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..errors import LimitError, MigrationError, RefusedError
from ..records.lines import REWRITE
from ..results import FileResult, Outcome, OutputResult
from ..tasks.convert import Conversion, OutputFile
from ..text import brief
from .jobs import Job, JobResult, Plan
from .keep_links import Arrangement
from .migration_lines import notes_of
from .name_outputs import NamedOutput, StateChange


def failures_of(results: Mapping[Job, JobResult], arrangement: Arrangement) -> dict[Job, tuple[Outcome, str]]:
    found: dict[Job, tuple[Outcome, str]] = {
        job: ("refused", reason) for job, reason in arrangement.held.items()
    }
    for job, done in results.items():
        if done.error:
            found[job] = outcome_of(done.error), str(done.error)
    return found


def output_result(name: str, made: Conversion, product: OutputFile, notes: Sequence[str]) -> OutputResult:
    entry, verdict = product.identification.entry, made.verdict
    verification = "verified" if verdict.verified else "unverified"
    return OutputResult(
        name,
        entry.pronom,
        entry.size,
        made.route,
        verification,
        verdict.validity,
        verdict.properties,
        tuple(notes),
    )


def outcome_of(error: MigrationError) -> Outcome:
    return "refused" if isinstance(error, RefusedError | LimitError) else "failed"


def _output(placement: StateChange, placed: NamedOutput) -> OutputResult:
    if placed.made and placed.product:
        return output_result(placed.name, placed.made, placed.product, notes_of(placement, placed))
    return OutputResult(placed.name)


def _reason(placement: StateChange, outputs: tuple[OutputResult, ...], planned: str) -> str:
    parts = [f"to {brief(output.path for output in outputs)}"]
    if not placement.targets[0].made:
        parts[0] += f", {planned}" if placement.job.earlier_outputs else f" by {planned}"
    elif any(output.verification == "unverified" for output in outputs):
        parts.append("unverified")
    if lost := dict.fromkeys(
        item.name for output in outputs for item in output.properties if item.status == "lost"
    ):
        parts.append(f"lost, as the rule allows: {', '.join(lost)}")
    if placement.kept:
        parts.append(f"the original stays in the state: {placement.kept}")
    return "; ".join(parts)


def _reported_names(job: Job, source: str) -> list[str]:
    return job.earlier_outputs.get(source) or [source, *(member.name for member in job.sources[1:])]


def outcomes(
    plan: Plan, arrangement: Arrangement, failures: Mapping[Job, tuple[Outcome, str]], success: Outcome
) -> tuple[FileResult, ...]:
    files = dict(plan.results)
    own = {name for job in plan.jobs for name in job.names}
    for placement in arrangement.placements:
        outputs = tuple(_output(placement, placed) for placed in placement.targets)
        names = _reported_names(placement.job, placement.source)
        reason = _reason(placement, outputs, plan.results[names[0]].reason)
        for name in names:
            if name == names[0] or name not in own:
                files[name] = replace(
                    files[name], outcome=success, reason=reason, rule=placement.job.rule.id, outputs=outputs
                )
    for job, (outcome, reason) in failures.items():
        for name in (name for source in job.names for name in _reported_names(job, source)):
            if name in job.names or name not in own:
                files[name] = replace(files[name], outcome=outcome, reason=reason, rule=job.rule.id)
    for document in arrangement.rewrites:
        if not document.placed:
            file = files[document.origin]
            reason = f"references rewritten: {brief(dict.fromkeys(new for _, new in document.edits))}"
            if file.outcome == "skipped":
                files[file.path] = replace(file, outcome=success, reason=reason, rule=REWRITE)
            else:
                files[file.path] = replace(file, reason=f"{file.reason}; {reason}")
    return tuple(files.values())

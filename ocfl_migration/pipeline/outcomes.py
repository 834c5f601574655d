"""From what the jobs did to one outcome, with its reason, for every file."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..records.lines import REWRITE
from ..records.succession import Successor
from ..results import FileResult, Outcome, OutputResult
from ..tasks.conversion import Conversion, OutputFile
from ..text import brief, suffix
from .arrangement import Arrangement, Referrer
from .jobs import Plan
from .migration_lines import notes_of
from .state_change import NamedOutput, StateChange

_LONGEST_CAUSE = 160


def file_results(plan: Plan, arrangement: Arrangement, success: Outcome) -> tuple[FileResult, ...]:
    """The result of every file of the head state. `success` is "migrated", or in a plan "planned"."""
    results = dict(plan.results)
    # A file that a merge takes in, and that has a job of its own, is reported by that job.
    have_own_job = {name for job in plan.jobs for name in job.names}

    for change in arrangement.changes:
        outputs = tuple(_output_result(change, output) for output in change.outputs)
        first, *others = change.sources
        reason = _reason(change, outputs, plan.results[first].reason)
        others = [name for name in others if name not in have_own_job or name == change.source]
        for name in (first, *others):
            results[name] = replace(
                results[name],
                outcome=success,
                code=None,
                reason=reason,
                rule=change.job.rule.id,
                outputs=outputs,
            )

    for job, failure in arrangement.failures.items():
        for source in job.names:
            for name in job.names_behind(source):
                if name in job.names or name not in have_own_job:
                    results[name] = replace(
                        results[name],
                        outcome=failure.outcome,
                        code=failure.code,
                        reason=failure.reason,
                        rule=job.rule.id,
                    )

    for referrer in arrangement.rewrites:
        if referrer.output is None:
            results[referrer.old_name] = _with_rewrite(results[referrer.old_name], referrer, success)
    return tuple(results.values())


def output_result(name: str, conversion: Conversion, file: OutputFile, notes: Sequence[str]) -> OutputResult:
    """One file of a conversion, as callers get it."""
    return OutputResult(
        path=name,
        pronom=file.entry.pronom,
        size=file.entry.size,
        route=conversion.route,
        verification="verified" if conversion.verdict.verified else "unverified",
        validity=conversion.verdict.validity,
        properties=conversion.verdict.properties,
        notes=tuple(notes),
    )


def _output_result(change: StateChange, output: NamedOutput) -> OutputResult:
    if output.conversion and output.file:
        return output_result(output.name, output.conversion, output.file, notes_of(change, output.conversion))
    return OutputResult(output.name)


def _reason(change: StateChange, outputs: Sequence[OutputResult], planned_reason: str) -> str:
    first = f"to {brief(output.path for output in outputs)}"
    file = change.outputs[0].file
    if file and not outputs[0].path.endswith(f".{file.extension}"):  # its owner keeps the old path
        first += f", as {file.entry.name or file.extension}"
    if change.outputs[0].conversion is None:  # in a plan
        first += f", {planned_reason}" if change.job.is_redo else f" by {change.job.route_labels}"
        if any(route.steps[-1].parts for route in change.job.rule.routes):
            first += ", which may write other files of that stem"
    parts = [first]
    if unverified := next((output for output in outputs if output.verification == "unverified"), None):
        parts.append(_why_unverified(unverified))
    lost = [item.name for output in outputs for item in output.properties if item.status == "lost"]
    if lost:
        who = change.job.judgement["user"] if change.job.judgement else "the rule"
        parts.append(f"lost, as {who} allows: {', '.join(dict.fromkeys(lost))}")
    if change.source in change.job.earlier_outputs and not change.job.is_redo:
        parts += _of_earlier_outputs(change, change.job.earlier_outputs[change.source])
    if change.job.is_redo and (further := [each.name for each in change.outputs if not each.replaces]):
        parts.append(f"new in the head state: {brief(further)}")
    if change.job.left_out:
        parts.append(change.job.left_out_note)
    if change.fate.why_kept:
        what = "the earlier output" if change.job.is_redo else "the original"
        parts.append(f"{what} stays in the state: {change.fate.why_kept}")
    return "; ".join(parts)


def _of_earlier_outputs(change: StateChange, earlier: Sequence[Successor]) -> Iterator[str]:
    """For a file that is converted anew. What leaves the head state for that must be said."""
    which = "outdated" if any(each.is_outdated for each in earlier) else "earlier"
    leaving = set(change.fate.leaving)
    if names := [each.name for each in earlier if each.name in leaving]:
        yield f"supersedes the {which} {brief(names)}"
    if names := [each.name for each in earlier if each.name not in leaving]:
        yield f"the {which} {brief(names)} stays in the state: {change.fate.why_earlier_kept}"


def _why_unverified(output: OutputResult) -> str:
    """The first thing that could not be compared. The record has them all."""
    details = [item.detail for item in output.properties if item.status == "unchecked" and item.detail]
    if not details:
        return "unverified"
    return f"unverified: {textwrap.shorten(details[0], _LONGEST_CAUSE, placeholder='…')}"


def _with_rewrite(result: FileResult, referrer: Referrer, success: Outcome) -> FileResult:
    changes = {
        "references rewritten": referrer.edits,
        "entries added": referrer.additions,
        "entries removed": [(link, link.target) for link in referrer.removals],
    }
    reason = "; ".join(
        f"{what}: {brief(dict.fromkeys(target for _, target in links))}"
        for what, links in changes.items()
        if links
    )
    if result.outcome == "skipped":
        return replace(result, outcome=success, code=None, reason=reason, rule=REWRITE)
    return replace(result, reason=f"{result.reason}; {reason}")


def browser_warnings(arrangement: Arrangement) -> list[str]:
    """A link that resolves is of little use to a page if no browser draws what it leads to."""
    outputs = {output.name for change in arrangement.changes for output in change.outputs}
    pages = [
        referrer.name
        for referrer in arrangement.rewrites
        if suffix(referrer.name).lower() in ("html", "htm", "xhtml", "css", "svg")
        and any(name in outputs and name.endswith((".tif", ".tiff")) for _, name in referrer.edits)
    ]
    if not pages:
        return []
    return [
        f"most browsers draw no TIFF, to which the links in {brief(pages)} lead now. Use PNG for such files."
    ]

"""Results for a terminal. Every line is made printable, whatever a file is called."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from ..kinds.catalogue import FAMILIES, FORMATS
from ..text import byte_size, counted, duration, printable

if TYPE_CHECKING:
    from ..advice.advisor import Ranking
    from ..advice.trial_results import TrialResult
    from ..results import ObjectCheck, ObjectResult
    from ..risks.survey import Survey
    from ..rules.describe import RuleDescription
    from .model import ObjectReport


def joined(lines: Iterable[str]) -> str:
    return "".join(f"{printable(line)}\n" for line in lines)


def table(rows: Sequence[Sequence[object]]) -> Iterator[str]:
    cells = [[f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        yield "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()


def object_lines(result: ObjectResult, verbose: bool) -> Iterator[str]:
    """Nothing for an object to which nothing happened, unless `verbose`."""
    shown = [file for file in result.files if verbose or file.outcome != "skipped" or file.in_doubt]
    if result.error:
        yield f"{result.id or result.location}: left as it is: {result.error}"
    elif shown or result.version or verbose:
        yield f"{result.id}: new version {result.version}" if result.version else f"{result.id}:"
    for file in shown:
        yield f"  {file.outcome:<8}  {file.path}: {file.reason}"


def summary_lines(counts: Mapping[str, int], skipped: Counter[str]) -> Iterator[str]:
    if skipped:
        yield "Skipped (--verbose lists each file):"
    for reason, number in skipped.most_common():
        yield f"  {number:>8,}  {reason}"
    parts = [
        f"{counts[key]:,} {key}"
        for key in ("migrated", "planned", "refused", "failed", "skipped", "indexed")
        if counts[key]
    ]
    errors = f", {counts['errors']:,} left as they are for an error" if counts["errors"] else ""
    yield (
        f"{counted(counts['objects'], 'object')}{errors}, {counted(counts['versions'], 'new version')}. "
        f"Files: {', '.join(parts) or 'none'}."
    )


def survey_lines(survey: Survey) -> Iterator[str]:
    rows: list[Sequence[object]] = [
        ("format", "PUID", "risk", "files", "size", "objects", "migrated", "no rule", "property risks")
    ]
    for row in survey.rows:
        risks = ", ".join(f"{number:,} {name}" for name, number in row.property_risks.items())
        rows.append(
            (
                row.format[:48],
                row.pronom,
                row.risk,
                row.files,
                byte_size(row.bytes),
                row.objects,
                row.migrated,
                row.no_rule,
                risks,
            )
        )
    yield from table(rows)
    yield f"Risk levels: {survey.risks.source}."


def checked_lines(checked: ObjectCheck) -> Iterator[str]:
    if checked.findings:
        yield f"{checked.id or checked.location}: {'passes' if checked.ok else 'FAILS'}"
    for finding in checked.findings:
        yield f"  {finding.severity:<7}  {finding}"


def report_lines(report: ObjectReport) -> Iterator[str]:
    rows = [row for row in report.rows if row.status not in ("unchanged", "original kept")]
    if report.error or rows:
        yield f"{report.id or report.location}: {report.error}".rstrip()
    for row in rows:
        how = "".join(f"; {step.version} by rule {step.rule}, {step.verification}" for step in row.steps)
        yield f"  {row.status:<10}  {row.path}: {row.reason}{how}" + (
            f"; lost: {', '.join(row.lost)}" if row.lost else ""
        )


def trial_lines(result: TrialResult, jobs: int) -> Iterator[str]:
    for location, error in result.errors.items():
        yield f"{location}: left out: {error}"
    for each in result.attempts:
        yield f"{each.outcome:<8}  {each.object_id} {each.path} by {each.measurement.route}: {each.reason}"
    rows: list[Sequence[object]] = [
        ("rule", "route", "passed", "lost", "selects", f"time with {counted(jobs, 'job')}", "new storage")
    ]
    for route in result.routes:
        projected = ["untried"] * 2
        if route.projected_seconds is not None:
            projected = [
                duration(route.projected_seconds / min(jobs, route.files)),
                byte_size(route.projected_bytes or 0),
            ]
        selects = f"{counted(route.files, 'file')}, {byte_size(route.bytes)}"
        rows.append(
            (
                route.rule,
                route.route,
                f"{route.passed} of {route.tried}",
                ", ".join(route.lost),
                selects,
                *projected,
            )
        )
    yield from table(rows) if result.routes else ["The rules select no file."]
    yield (
        f"Time and storage are projections from the sample (seed {result.seed}). "
        "Nothing was written to the archive."
    )


def ranking_lines(ranking: Ranking) -> Iterator[str]:
    yield f"{ranking.format} ({ranking.pronom})"
    rows: list[Sequence[object]] = [
        (
            "route",
            "score",
            "measurements",
            *(f"{name} ×{weight:g}" for name, weight in ranking.weights.items()),
        )
    ]
    for route in ranking.routes:
        cells = []
        for name in ranking.weights:
            if name not in route.averages:
                cells.append("unknown" if route.measurements else "")
                continue
            value = (
                f"{byte_size(route.averages[name])}/s"
                if name == "throughput"
                else f"{route.averages[name]:.2f}"
            )
            cells.append(
                f"{value} → {route.scaled[name]:.2f}"
                + (f" ({route.known_criteria} of 22)" if name == "gain" else "")
            )
        rows.append(
            (
                route.route,
                "untried" if route.score is None else f"{route.score:.3f}",
                route.measurements,
                *cells,
            )
        )
    yield from (f"  {line}" for line in table(rows))


def rule_lines(rule: RuleDescription) -> Iterator[str]:
    yield f"{rule.id}  {rule.title}".rstrip()
    names: dict[str, list[str]] = {}
    for puid, name in rule.formats.items():
        names.setdefault(
            FAMILIES[FORMATS.family_of(puid)].title if FORMATS.family_of(puid) else name, []
        ).append(puid)
    yield "  formats  " + "; ".join(
        name if [name] == puids else f"{name} ({', '.join(puids)})" for name, puids in names.items()
    )
    yield f"  route    {' and '.join(rule.routes)}; strategy {rule.strategy}"
    for tool in rule.tools:
        state = (tool.version or "installed") if tool.installed else f"missing. {tool.remedy}"
        yield f"  tool     {tool.name}{'' if tool.required else ' (for some files)'}: {state}"
    for name in rule.unset_variables:
        yield f"  needs    the environment variable {name}, which is not set"

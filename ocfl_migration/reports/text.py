"""Results for a terminal. Every line is made printable, whatever a file is called."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from ..codes import ReasonCode
from ..text import byte_size, counted, printable

if TYPE_CHECKING:
    from ..advice.advisor import Ranking, RouteScore
    from ..archive.check_results import ObjectCheck
    from ..results import FileResult, FormatChange, ObjectResult
    from ..risks.survey import Survey


def joined(lines: Iterable[str]) -> str:
    """The lines as one text, each made printable."""
    return "".join(f"{printable(line)}\n" for line in lines)


def table(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    """Columns that are as wide as their cells."""
    cells = [
        [f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in row] for row in (heading, *rows)
    ]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        yield "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()


def object_lines(result: ObjectResult, listed: Iterable[FileResult]) -> Iterator[str]:
    """An object, and those of its files that are to be listed."""
    if result.error:
        # A storage that fails in the middle of a commit leaves that for the next run to finish.
        state = "not finished" if result.error.code == ReasonCode.STORAGE_FAILED else "left as it is"
        yield f"{result.id or result.location}: {state}: {result.error}"
    elif result.version:
        yield f"{result.id}: new version {result.version}"
    else:
        yield f"{result.id}:"
    for file in listed:
        yield f"  {file.outcome:<8}  {file.path}: {file.reason}"
    yield from map(_change_line, result.format_changes)
    for resource_id in result.reindex:
        yield f"  reindex   {resource_id}"


def _change_line(change: FormatChange) -> str:
    name = change.path or f"{change.content_path} (not in the head state)"
    if change.status == "not taken":
        return f"  kept      {name}: {change.old_format}; today's signatures say less: {change.new_format}"
    parts = [f"from {change.old_format} to {change.new_format}"]
    if change.rule:
        parts.append(f"rule {change.rule} takes it")
    if change.status != "stored":
        parts.append("it waits in the ledger" if change.status == "waiting" else change.status)
    return f"  changed   {name}: {'; '.join(parts)}"


def refresh_lines(counts: Mapping[str, int]) -> Iterator[str]:
    """`counts` has the changes by their status, and "identified_again" and "with_rule"."""
    unstored = counts["waiting"] + counts["not stored"]
    parts = [f"{counts['stored'] + unstored:,} changed"]
    if unstored:
        parts[0] += f" ({unstored:,} not stored yet)"
    if counts["not taken"]:
        parts.append(f"{counts['not taken']:,} kept a better answer")
    parts.append(f"{counts['with_rule']:,} with a rule now")
    yield f"Identified again: {counted(counts['identified_again'], 'file')}; {', '.join(parts)}."


def owner_lines(owners: Counter[tuple[str, str]]) -> Iterator[str]:
    """`owners` counts objects by their owner's name and sign."""
    for (name, sign), number in owners.most_common():
        yield f"Owner of {counted(number, 'object')}: {name} (sign: {sign})."


def all_lines(more: int) -> Iterator[str]:
    """For a plan: how many of its skipped files the set `all` would take."""
    if more:
        yield f"--rules all would take {counted(more, 'more file')}."


def summary_lines(counts: Mapping[str, int], skipped: Counter[str]) -> Iterator[str]:
    """The end of `plan`, `run` and `index`. `skipped` counts files by their reason."""
    if skipped:
        yield "Skipped (--verbose lists each file):"
    for reason, number in skipped.most_common():
        yield f"  {number:>8,}  {reason}"
    objects = counted(counts["objects"], "object")
    if counts["errors"]:
        objects += f", {counts['errors']:,} with an error"
    keys = ("migrated", "planned", "undone", "refused", "failed", "skipped", "indexed")
    files = ", ".join(f"{counts[key]:,} {key}" for key in keys if counts[key])
    yield f"{objects}, {counted(counts['versions'], 'new version')}. Files: {files or 'none'}."


def survey_lines(survey: Survey) -> Iterator[str]:
    """A table with one row for each format."""
    heading = ("format", "PUID", "risk", "files", "size", "objects", "migrated", "no rule", "property risks")
    rows = []
    for row in survey.rows:
        risks = ", ".join(f"{number:,} {name}" for name, number in row.property_risks.items())
        holdings = (row.files, byte_size(row.bytes), row.objects, row.migrated, row.no_rule)
        rows.append((row.format[:48], row.pronom, row.risk, *holdings, risks))
    yield from table(heading, rows)
    yield f"Risk levels: {survey.risks.source}."


def checked_lines(checked: ObjectCheck) -> Iterator[str]:
    """Nothing for an object without findings."""
    if checked.findings:
        yield f"{checked.id or checked.location}: {'passes' if checked.ok else 'FAILS'}"
    for finding in checked.findings:
        yield f"  {finding.severity:<7}  {finding}"


def advice_lines(rankings: Sequence[Ranking]) -> Iterator[str]:
    """For each format, a table of its routes."""
    for ranking in rankings:
        yield f"{ranking.format} ({ranking.pronom})"
        criteria = [f"{name} ×{weight:g}" for name, weight in ranking.weights.items()]
        rows = []
        for route in ranking.routes:
            score = "untried" if route.score is None else f"{route.score:.3f}"
            cells = [_criterion_cell(route, name) for name in ranking.weights]
            rows.append((route.route, score, route.measurements, *cells))
        for line in table(("route", "score", "measurements", *criteria), rows):
            yield f"  {line}"
    if rankings:
        yield "Each cell is the average, and what it scales to from 0 (worst) to 1 (best)."
    else:
        yield "The ledger has no measurements. Run a trial, or name a format."


def _criterion_cell(route: RouteScore, criterion: str) -> str:
    if criterion not in route.averages:
        return "unknown" if route.measurements else ""
    average = route.averages[criterion]
    shown = f"{byte_size(average)}/s" if criterion == "throughput" else f"{average:.2f}"
    cell = f"{shown} → {route.scaled[criterion]:.2f}"
    if criterion == "gain":
        cell += f" ({route.known_criteria} of 22)"
    return cell

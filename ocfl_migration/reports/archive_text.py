"""`report` as text."""

from collections.abc import Iterator, Sequence
from typing import IO

from ..text import counted
from .causes import Group
from .model import ArchiveReport, LineageStep, ObjectReport, Row
from .text import joined, survey_lines


def write_text(archive: ArchiveReport, stream: IO[str]) -> None:
    """The files, what is to be done about them, and the survey of formats."""
    for report in archive:
        stream.write(joined(_object_lines(report)))
    stream.write(joined(_group_lines("Refusals and failures, by cause:", archive.causes)))
    stream.write(joined(_group_lines("Outputs that need attention:", archive.concerns)))
    totals = ", ".join(f"{number:,} {status}" for status, number in archive.statuses.most_common())
    stream.write(joined(["", *survey_lines(archive.survey), f"Files: {totals or 'none'}."]))


def _object_lines(report: ObjectReport) -> Iterator[str]:
    """The files of one object that were migrated, or are still to be."""
    quiet = ("unchanged", "original kept")
    rows = [row for row in report.rows if row.status not in quiet or row.failure or row.concerns]
    if report.error or rows:
        yield f"{report.id or report.location}: {report.error}".rstrip()
    for row in rows:
        yield f"  {row.status:<10}  {row.path}: {'; '.join(_remarks(row))}"


def _remarks(row: Row) -> Iterator[str]:
    yield row.reason
    yield from map(_how, row.steps)
    if row.lost:
        yield f"lost: {', '.join(row.lost)}"
    if row.has_older_verdict:
        yield "judged by older checks"
    if (again := row.verified_again) and row.status != "wrong":
        yield f"today {again.outcome}: {again.reason}".removesuffix(": ")
    if row.failure and row.failure.reason != row.reason:
        yield f"{'its redo: ' * row.failure.is_redo}{row.failure.outcome} {row.failure.reason}"


def _how(step: LineageStep) -> str:
    user = step.judgement.get("user")
    return f"{step.version} {f'adopted by {user}' if user else f'by rule {step.rule}'}, {step.verification}"


def _group_lines(heading: str, groups: Sequence[Group]) -> Iterator[str]:
    if groups:
        yield from ("", heading)
    for group in groups:
        yield f"  {group.cause} ({counted(group.files, 'file')} in {counted(group.objects, 'object')})"
        yield f"    {group.what_to_do}"

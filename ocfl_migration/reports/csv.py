"""CSV in which no cell can become a formula."""

import csv
from collections.abc import Iterable
from typing import IO

from ..text import printable
from .model import ObjectReport, Row

COLUMNS = (
    "object",
    "path",
    "status",
    "reason",
    "format",
    "pronom",
    "bytes",
    "risk",
    "property_risks",
    "original",
    "original_pronom",
    "rule",
    "version",
    "date",
    "verification",
    "validity",
    "lost",
    "checks",
    "causes",
    "redo_failure",
    "adopted_by",
    "verified_again",
)


def _harmless(cell: str | int) -> str | int:
    if isinstance(cell, int):
        return cell
    text = printable(cell)
    starts_a_formula = text.lstrip().startswith(tuple("=+-@＝＋－＠"))
    return f"'{text}" if starts_a_formula else text


def _cells(row: Row) -> dict[str, str | int]:
    cells: dict[str, str | int] = {
        "object": row.object_id,
        "path": row.path,
        "status": row.status,
        "reason": row.reason,
        "format": row.format,
        "pronom": row.pronom,
        "bytes": row.size,
        "risk": row.risk,
        "property_risks": ", ".join(row.property_risks),
        "causes": "; ".join(row.causes),
    }
    if row.failure and row.failure.is_redo:
        cells["redo_failure"] = row.failure.reason
    if again := row.verified_again:
        cells["verified_again"] = f"{again.outcome}: {again.reason}" if again.reason else again.outcome
    if row.steps:
        first, last = row.steps[0], row.steps[-1]
        cells |= {
            "original": first.source,
            "original_pronom": first.source_format,
            "rule": last.rule,
            "version": last.version,
            "date": last.date,
            "verification": last.verification,
            "validity": last.validity,
            "lost": ", ".join(row.lost),
            "checks": last.checks or "",
            "adopted_by": next(
                (step.judgement["user"] for step in row.steps if "user" in step.judgement), ""
            ),
        }
    return cells


def write_csv(reports: Iterable[ObjectReport], stream: IO[str]) -> None:
    """One row for each file, and one for each object that could not be read."""
    writer = csv.DictWriter(stream, COLUMNS, quoting=csv.QUOTE_NONNUMERIC)
    writer.writeheader()
    for report in reports:
        rows = [_cells(row) for row in report.rows]
        if report.error:
            rows = [{"object": report.location, "status": "error", "reason": report.error}]
        for cells in rows:
            writer.writerow({column: _harmless(cell) for column, cell in cells.items()})

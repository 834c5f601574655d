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
)


def _text(cell: str | int) -> str | int:
    if isinstance(cell, int):
        return cell
    cell = printable(cell)
    return f"'{cell}" if cell.lstrip().startswith(tuple("=+-@＝＋－＠")) else cell


def _cells(row: Row) -> list[str | int]:
    cells: list[str | int] = [
        row.object_id,
        row.path,
        row.status,
        row.reason,
        row.format,
        row.pronom,
        row.size,
        row.risk,
    ]
    cells.append(", ".join(row.property_risks))
    if row.steps:
        first, last = row.steps[0], row.steps[-1]
        cells += [
            first.source,
            first.source_format,
            last.rule,
            last.version,
            last.date,
            last.verification,
            last.validity,
        ]
        cells.append(", ".join(row.lost))
    return cells


def write_csv(reports: Iterable[ObjectReport], stream: IO[str]) -> None:
    writer = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(COLUMNS)
    for report in reports:
        for cells in (
            [[report.location, "", "error", report.error]] if report.error else map(_cells, report.rows)
        ):
            writer.writerow([*map(_text, cells), *[""] * (len(COLUMNS) - len(cells))])

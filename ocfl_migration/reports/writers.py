"""The formats of `report`."""

from collections.abc import Callable
from typing import IO

from . import text
from .csv import write_csv
from .html.archive import write_html
from .json import JsonStream
from .model import ArchiveReport
from .premis.document import write_premis


def _write_text(archive: ArchiveReport, stream: IO[str]) -> None:
    for report in archive:
        stream.write(text.joined(text.report_lines(report)))
    totals = ", ".join(f"{number:,} {status}" for status, number in archive.statuses.most_common())
    stream.write(text.joined(["", *text.survey_lines(archive.survey), f"Files: {totals or 'none'}."]))


def _write_json(archive: ArchiveReport, stream: IO[str]) -> None:
    out = JsonStream(stream.write)
    for report in archive:
        out.add(
            {
                "id": report.id,
                "location": report.location,
                "error": report.error or None,
                "files": report.rows,
            }
        )
    out.close(formats=archive.survey.rows, counts=archive.statuses, risk_source=archive.survey.risks.source)


WRITERS: dict[str, Callable[[ArchiveReport, IO[str]], None]] = {
    "text": _write_text,
    "json": _write_json,
    "csv": write_csv,
    "premis": write_premis,
    "html": write_html,
}

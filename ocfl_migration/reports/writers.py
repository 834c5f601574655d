"""The formats of `report`."""

from collections.abc import Callable
from typing import IO

from .archive_text import write_text
from .csv import write_csv
from .html.archive import write_html
from .json import JsonStream
from .model import ArchiveReport
from .premis.document import write_premis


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
    out.close(
        formats=archive.survey.rows,
        counts=archive.statuses,
        causes=archive.causes,
        concerns=archive.concerns,
        risk_source=archive.survey.risks.source,
    )


WRITERS: dict[str, Callable[[ArchiveReport, IO[str]], None]] = {
    "text": write_text,
    "json": _write_json,
    "csv": write_csv,
    "premis": write_premis,
    "html": write_html,
}

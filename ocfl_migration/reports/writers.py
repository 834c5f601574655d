"""`report`: an object or a storage root, in one of the formats."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from typing import IO

from ..pipeline.settings import Settings
from ..risks.levels import Risks
from ..risks.survey import Survey
from ..store.root import RootEntry
from ..workers.pool import Progress
from . import text
from .collect import collect
from .json import JsonStream
from .model import ObjectReport


def write_report(
    places: Iterable[RootEntry],
    location: str,
    form: str,
    stream: IO[str],
    settings: Settings,
    risks: Risks,
    progress: Progress | None,
) -> list[ObjectReport]:
    """Returns the objects that could not be read."""
    survey, broken, statuses = Survey(risks), list[ObjectReport](), Counter[str]()

    def counted(reports: Iterable[ObjectReport]) -> Iterator[ObjectReport]:
        for report in reports:
            survey.add(report.files)
            statuses.update(row.status for row in report.rows)
            broken.extend([report] if report.error else [])
            yield report

    with closing(collect(places, settings, risks, form == "html", progress)) as collected:
        reports = counted(collected)
        if form == "text":
            stream.writelines(text.joined(text.report_lines(report)) for report in reports)
            totals = ", ".join(f"{number:,} {status}" for status, number in statuses.most_common())
            stream.write(text.joined(["", *text.survey_lines(survey), f"Files: {totals or 'none'}."]))
        elif form == "json":
            out = JsonStream(stream)
            for report in reports:
                out.add(
                    {
                        "id": report.id,
                        "location": report.location,
                        "error": report.error or None,
                        "files": report.rows,
                    }
                )
            out.close(formats=survey.rows, counts=statuses, risk_source=risks.source)
        elif form == "csv":
            from .csv import write_csv

            write_csv(reports, stream)
        elif form == "premis":
            from .premis import write_premis

            write_premis(reports, stream)
        else:
            from .html.page import write_html

            write_html(reports, location, survey, stream)
    return broken

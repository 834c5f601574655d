"""The page for `trial`."""

from typing import IO

from ...advice.trial_results import Attempt, RouteTrial, TrialResult
from ...records.lines import StoredProperty
from ...results import OutputResult
from ...risks.levels import Risks
from ...text import byte_size, counted, duration
from ...verify.comparison import EDITION
from ..model import LineageStep, Row
from .page import Page, error_sections, table_section
from .refused import refused_sections

_TILES = ("passed", "with a loss", "unverified", "refused", "failed")
_HEAD = ("Rule", "Route", "Passed", "Lost", "Files selected", "Projected time, one job", "Projected storage")


def _step(attempt: Attempt, output: OutputResult) -> LineageStep:
    return LineageStep(
        version="trial",
        date="",
        rule=attempt.rule,
        source=attempt.path,
        source_format=attempt.measurement.source_format,
        route=output.route,
        verification=output.verification,
        validity=output.validity,
        properties=[
            StoredProperty(name=each.name, status=each.status, detail=each.detail)
            for each in output.properties
        ],
        notes=list(output.notes),
        checks=EDITION,
    )


def _row(attempt: Attempt, risks: Risks) -> Row:
    """The output, or the source if none has passed. A refused output has a section of its own."""
    measured = attempt.measurement
    has_passed = attempt.outcome == "passed"
    pronom = measured.target_format or measured.source_format
    return Row(
        object_id=attempt.object_id,
        path=attempt.path,
        status=attempt.outcome,
        reason=f"by {measured.route}: {attempt.reason}",
        format=risks.name(pronom),
        pronom=pronom,
        size=measured.output_bytes or measured.source_bytes,
        risk=risks.level(pronom),
        steps=tuple(_step(attempt, output) for output in attempt.outputs[:1] if has_passed),
        pictures=attempt.pictures if has_passed else None,
    )


def _cells(route: RouteTrial) -> tuple[object, ...]:
    time = "untried" if route.projected_seconds is None else duration(route.projected_seconds)
    storage = "untried" if route.projected_bytes is None else byte_size(route.projected_bytes)
    passed = f"{route.passed} of {route.tried}"
    return route.rule, route.route, passed, ", ".join(route.lost), route.files, time, storage


def write_trial_html(result: TrialResult, risks: Risks, stream: IO[str]) -> None:
    """Charts, every attempt, the routes with their projections, and the refused outputs."""
    page = Page(risks)
    for attempt in result.attempts:
        row = _row(attempt, risks)
        source_format = attempt.measurement.source_format
        page.before[source_format, risks.level(source_format)] += 1
        page.after[row.pronom, row.risk] += 1
        page.add(row)
    routes = table_section("Routes", _HEAD, map(_cells, result.routes))
    subtitle = (
        f"{counted(len(result.attempts), 'attempt')} on a sample drawn with seed {result.seed}. "
        "Nothing was written to the archive."
    )
    sections = [*error_sections(result.errors), routes, *refused_sections(result)]
    page.write(stream, "Migration trial", subtitle, _TILES, sections)

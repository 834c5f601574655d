"""One self-contained page. The files are data in it, and a script shows them a page at a time."""

import base64
import hashlib
import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO, Any

from ..._version import __version__
from ...advice.trial_results import TrialResult
from ...kinds.catalogue import FORMATS, name_of
from ...risks.levels import Risks
from ...risks.survey import Survey
from ...text import byte_size, now, printable
from ..json import plain
from ..markup import Markup
from ..markup import element as e
from ..model import MOST_PICTURES, LineageStep, ObjectReport, Row
from ..text import counted, duration

_LEVELS = ("high", "moderate", "low", "unknown")


def _classed(tag: str, name: str, *children: object) -> Markup:
    return e(tag, *children, **{"class": name})


def _table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> Markup:
    body = (
        e("tr", *(e("td", f"{cell:,}" if isinstance(cell, int) else cell) for cell in row)) for row in rows
    )
    return _classed(
        "div", "scroll", e("table", e("thead", e("tr", *(e("th", name) for name in head))), e("tbody", *body))
    )


def _chart(title: str, rows: Sequence[tuple[str, str, int, int]]) -> Markup:
    """Paired bars from (label, risk level, before, after)."""
    top = max((max(row[2:]) for row in rows), default=0) or 1

    def bar(level: str, when: str, count: int) -> Markup:
        fill = e("span", **{"class": f"fill {level} {when}", "style": f"width:{82 * count / top:.1f}%"})
        return e("div", fill, f"{count:,}", **{"class": "bar", "title": f"{when}: {count:,}"})

    pairs = (
        _classed(
            "div", "pair", e("div", label), e("div", bar(level, "before", old), bar(level, "after", new))
        )
        for label, level, old, new in rows
    )
    legend = _classed(
        "p",
        "legend",
        _classed("span", "fill unknown before"),
        "before",
        _classed("span", "fill unknown after"),
        "after",
    )
    return e("figure", e("figcaption", title), legend, *pairs)


class _Page:
    def __init__(self, risks: Risks) -> None:
        self.risks = risks
        self.before: Counter[tuple[str, str]] = Counter()  # by PUID and risk level
        self.after: Counter[tuple[str, str]] = Counter()
        self.statuses: Counter[str] = Counter()
        self.names: dict[str, str] = {}
        self.rows: list[list[Any]] = []
        self._shared: dict[str, int] = {}

    def _share(self, value: Any) -> int:
        """What many files have in common is stored once."""
        return self._shared.setdefault(json.dumps(value, default=plain), len(self._shared))

    def add(self, row: Row) -> None:
        self.statuses[row.status] += 1
        self.statuses["with a loss"] += bool(row.lost)
        self.statuses["unverified"] += any(step.verification != "verified" for step in row.steps)
        self.names.setdefault(row.pronom, row.format)
        steps = [
            [step.source, self._share({**plain(step), "source": self.risks.name(step.source_format)})]
            for step in row.steps
        ]
        about = self._share([row.status, row.format, row.pronom, row.risk, row.property_risks, row.lost])
        self.rows.append(
            [
                self._share(row.object_id),
                printable(row.path),
                about,
                row.size,
                row.reason,
                steps,
                row.pictures,
            ]
        )

    def _charts(self) -> Iterator[Markup]:
        def totals(place: int) -> tuple[Counter[str], Counter[str]]:
            sides: tuple[Counter[str], Counter[str]] = Counter(), Counter()
            for side, counts in zip(sides, (self.before, self.after), strict=True):
                for key, count in counts.items():
                    side[key[place]] += count
            return sides

        old, new = totals(1)
        yield _chart("Files by risk", [(level, level, old[level], new[level]) for level in _LEVELS])
        old, new = totals(0)
        ranked = sorted(old | new, key=lambda puid: (-abs(old[puid] - new[puid]), -old[puid], puid))
        rows = [
            (
                name_of(puid) if FORMATS.family_of(puid) else self.names.get(puid) or self.risks.name(puid),
                self.risks.level(puid),
                old[puid],
                new[puid],
            )
            for puid in ranked[:8]
        ]
        if rest := ranked[8:]:
            rows.append(
                (
                    counted(len(rest), "other format"),
                    "unknown",
                    sum(old[puid] for puid in rest),
                    sum(new[puid] for puid in rest),
                )
            )
        yield _chart("Files by format", rows)

    def write(
        self, stream: IO[str], title: str, subtitle: str, tiles: Sequence[str], sections: Iterable[Markup]
    ) -> None:
        folder = Path(__file__).parent
        script = (folder / "page.js").read_text(encoding="utf-8")
        rows = json.dumps(self.rows, default=plain, separators=(",", ":"))
        data = f'{{"shared":[{",".join(self._shared)}],"rows":{rows}}}'
        values = {
            "policy": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
            "style": (folder / "page.css").read_text(encoding="utf-8"),
            "title": e("title", title),
            "header": e("h1", title) + e("p", subtitle),
            "tiles": "".join(
                _classed("div", "tile", e("strong", f"{self.statuses[name]:,}"), name) for name in tiles
            ),
            "charts": "".join(self._charts()),
            "sections": "".join(sections),
            "footer": e(
                "p",
                f"Made by ocfl-migration {__version__} at {now()}. Risk levels: "
                f"{self.risks.source}. Thumbnails show the first page or frame, of up to "
                f"{MOST_PICTURES} files.",
            ),
            "data": data.replace("<", "\\u003c"),
            "script": script,
        }
        template = (folder / "page.html").read_text(encoding="utf-8")
        for number, piece in enumerate(re.split(r"\{\{(\w+)\}\}", template)):
            stream.write(values[piece] if number % 2 else piece)


def _problems(errors: Sequence[tuple[str, str]]) -> list[Markup]:
    return (
        [e("section", e("h2", "Objects that could not be read"), _table(("Location", "Reason"), errors))]
        if errors
        else []
    )


def write_html(reports: Iterable[ObjectReport], location: str, survey: Survey, stream: IO[str]) -> None:
    page, errors, objects = _Page(survey.risks), [], 0
    for report in reports:
        objects += 1
        errors += [(report.location, report.error)] if report.error else []
        page.before.update(report.originals)
        page.after.update((row.pronom, row.risk) for row in report.rows if row.status != "original kept")
        for row in report.rows:
            page.add(row)
    formats = (
        (
            row.format,
            row.pronom,
            _classed("span", f"risk {row.risk}", row.risk),
            row.files,
            byte_size(row.bytes),
            row.objects,
            row.migrated,
            row.no_rule,
            ", ".join(f"{n:,} {name}" for name, n in row.property_risks.items()),
        )
        for row in survey.rows
    )
    head = "Format", "PUID", "Risk", "Files", "Size", "Objects", "Migrated", "No rule", "Property risks"
    sections = [*_problems(errors), e("section", e("h2", "Formats held"), _table(head, formats))]
    subtitle = (
        f"{location.rstrip('/').rpartition('/')[2]}: "
        f"{counted(objects, 'object')}, {counted(len(page.rows), 'file')}. "
        "“Before” counts the originals; “after” counts their migrations in their place."
    )
    page.write(
        stream,
        "Format migration report",
        subtitle,
        ("migrated", "with a loss", "unverified", "refused", "failed", "to migrate"),
        sections,
    )


def write_trial_html(result: TrialResult, risks: Risks, stream: IO[str]) -> None:
    page = _Page(risks)
    for attempt in result.attempts:
        measured = attempt.measurement
        source, after = measured.source_format, measured.target_format or measured.source_format
        steps = tuple(
            LineageStep(
                "trial",
                "",
                attempt.rule,
                attempt.path,
                source,
                out.route,
                out.verification,
                out.validity,
                list(map(plain, out.properties)),
                list(out.notes),
            )
            for out in attempt.outputs[:1]
        )
        page.before[source, risks.level(source)] += 1
        page.after[after, risks.level(after)] += 1
        reason, size = (
            f"by {measured.route}: {attempt.reason}",
            measured.output_bytes or measured.source_bytes,
        )
        page.add(
            Row(
                attempt.object_id,
                attempt.path,
                attempt.outcome,
                reason,
                risks.name(after),
                after,
                size,
                risks.level(after),
                (),
                steps,
                attempt.pictures,
            )
        )
    routes = (
        (
            each.rule,
            each.route,
            f"{each.passed} of {each.tried}",
            ", ".join(each.lost),
            each.files,
            "untried" if each.projected_seconds is None else duration(each.projected_seconds),
            "untried" if each.projected_bytes is None else byte_size(each.projected_bytes),
        )
        for each in result.routes
    )
    head = "Rule", "Route", "Passed", "Lost", "Files selected", "Projected time, one job", "Projected storage"
    sections = [
        *_problems(list(result.errors.items())),
        e("section", e("h2", "Routes"), _table(head, routes)),
    ]
    subtitle = (
        f"{counted(len(result.attempts), 'attempt')} on a sample drawn with seed {result.seed}. "
        "Nothing was written to the archive."
    )
    page.write(
        stream,
        "Migration trial",
        subtitle,
        ("passed", "with a loss", "unverified", "refused", "failed"),
        sections,
    )

"""One self-contained page. The files are data in it, and a script shows them a page at a time."""

import base64
import hashlib
import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO, Any

from ..._version import __version__
from ...risks.levels import Risks
from ...text import now, printable
from ..json import plain
from ..markup import Markup, element
from ..model import MOST_PICTURES, Row
from .charts import Tally, classed, format_chart, risk_chart


def table_section(title: str, head: Sequence[str], rows: Iterable[Sequence[object]]) -> Markup:
    """A heading, and a table below it."""

    def cell(value: object) -> Markup:
        return element("td", f"{value:,}" if isinstance(value, int) else value)

    header = element("thead", element("tr", *(element("th", name) for name in head)))
    body = element("tbody", *(element("tr", *map(cell, row)) for row in rows))
    return element("section", element("h2", title), classed("div", "scroll", element("table", header, body)))


def error_sections(errors: Mapping[str, str]) -> list[Markup]:
    """A section on the objects that could not be read, if there are any."""
    if not errors:
        return []
    return [table_section("Objects that could not be read", ("Location", "Reason"), errors.items())]


def _asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def _remarks(row: Row) -> Iterator[str]:
    """What is known of a file beside its reason and its lineage."""
    if again := row.verified_again:
        yield f"Compared again today, and {again.outcome}: {again.reason}".removesuffix(": ")
    if row.failure and row.failure.reason != row.reason:
        attempt = "Its redo" if row.failure.is_redo else f"Rule {row.failure.rule}"
        yield f"{attempt}: {row.failure.outcome} {row.failure.reason}"


class Page:
    """Gathers files, and what the charts count, until it is written."""

    def __init__(self, risks: Risks) -> None:
        self.before: Tally = Counter()
        self.after: Tally = Counter()
        #: As `page.js` unpacks them.
        self.rows: list[list[Any]] = []
        self._risks = risks
        self._statuses: Counter[str] = Counter()
        self._format_names: dict[str, str] = {}
        self._shared: dict[str, int] = {}

    def _share(self, value: Any) -> int:
        """What many files have in common is stored once. Returns its place in that list."""
        return self._shared.setdefault(json.dumps(value, default=plain), len(self._shared))

    def add(self, row: Row) -> None:
        """Add a file to the list, and to the counts on the tiles."""
        self._statuses[row.status] += 1
        self._statuses["unverified"] += any(step.verification != "verified" for step in row.steps)
        self._format_names.setdefault(row.pronom, row.format)
        steps = []
        for step in row.steps:  # only the source's path differs from file to file
            common = {**plain(step), "source": self._risks.name(step.source_format)}
            steps.append([step.source, self._share(common)])
        groups = [*row.concerns, *row.causes]
        lost = list(dict.fromkeys((*row.lost, *(row.verified_again.lost if row.verified_again else ()))))
        self._statuses["with a loss"] += bool(lost)
        about = self._share([row.status, row.format, row.pronom, row.risk, row.property_risks, lost, groups])
        obj = self._share(row.object_id)
        self.rows.append([obj, printable(row.path), about, row.size, row.reason, steps, row.pictures])
        self.rows[-1] += _remarks(row)

    def write(
        self,
        stream: IO[str],
        title: str,
        subtitle: str,
        tiles: Sequence[str],
        sections: Iterable[Markup],
        above_files: Iterable[Markup] = (),
    ) -> None:
        """`tiles` are the statuses whose counts stand at the top."""
        script = _asset("page.js")
        rows = json.dumps(self.rows, default=plain, separators=(",", ":"))
        data = f'{{"shared":[{",".join(self._shared)}],"rows":{rows}}}'
        counts = (
            classed("div", "tile", element("strong", f"{self._statuses[name]:,}"), name) for name in tiles
        )
        by_risk = risk_chart(self.before, self.after)
        by_format = format_chart(self.before, self.after, self._format_names, self._risks)
        footer = (
            f"Made by ocfl-migration {__version__} at {now()}. Risk levels: {self._risks.source}. "
            f"Thumbnails show the first page or frame, of up to {MOST_PICTURES} files."
        )
        values = {
            "policy": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
            "style": _asset("page.css"),
            "title": element("title", title),
            "header": element("h1", title) + element("p", subtitle),
            "tiles": "".join(counts),
            "charts": by_risk + by_format,
            "above_files": "".join(above_files),
            "sections": "".join(sections),
            "footer": element("p", footer),
            "data": data.replace("<", "\\u003c"),  # so that no name can end the script element
            "script": script,
        }
        for number, piece in enumerate(re.split(r"\{\{(\w+)\}\}", _asset("page.html"))):
            is_placeholder = number % 2
            stream.write(values[piece] if is_placeholder else piece)

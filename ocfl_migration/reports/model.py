"""What every report is written from."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from ..records.lines import StoredProperty
from ..records.read import Records
from ..results import FileResult, Pictures
from ..risks.levels import Risks
from ..risks.survey import Survey

#: Pairs of thumbnails in one page, at about 30 kB each.
MOST_PICTURES = 200


@dataclass(frozen=True)
class LineageStep:
    """One migration in a file's lineage."""

    version: str
    date: str
    rule: str
    source: str
    source_format: str
    route: str
    verification: str  # "not recorded" for another program's line
    validity: str
    properties: Sequence[StoredProperty]
    notes: list[str]
    checks: int | None  # their edition


@dataclass(frozen=True)
class Row:
    """A file of the head state.

    `status` is "migrated" (an output), "original kept" (it has a migration), "refused" or "failed" (as last
    recorded), "to migrate" (the rules select it), or "unchanged".
    """

    object_id: str
    path: str
    status: str
    reason: str
    format: str
    pronom: str
    size: int
    risk: str
    property_risks: tuple[str, ...] = ()
    steps: tuple[LineageStep, ...] = ()
    pictures: Pictures | None = field(default=None, repr=False)
    #: A `ReasonCode` for a refused, failed or unchanged file. A failure's line need not have one.
    code: str | None = None

    @property
    def lost(self) -> list[str]:
        """The names of the properties that any of its migrations lost."""
        properties = (item for step in self.steps for item in step.properties)
        return list(dict.fromkeys(item["name"] for item in properties if item["status"] == "lost"))


@dataclass(frozen=True)
class ObjectReport:
    """One object, or why it could not be read."""

    id: str
    location: str
    error: str = ""
    files: tuple[FileResult, ...] = ()
    rows: tuple[Row, ...] = ()
    #: The PUID and risk of each original, whether or not it is still in the head state.
    originals: tuple[tuple[str, str], ...] = ()
    records: Records | None = None


class ArchiveReport:
    """The objects of a target as a stream, to be read once. The totals grow as they pass."""

    def __init__(self, location: str, objects: Iterable[ObjectReport], risks: Risks) -> None:
        self.location = location
        self.survey = Survey(risks)
        self.statuses: Counter[str] = Counter()
        #: Why an object could not be read, by its location.
        self.errors: dict[str, str] = {}
        self._objects = objects

    def __iter__(self) -> Iterator[ObjectReport]:
        for report in self._objects:
            self.survey.add(report.files)
            self.statuses.update(row.status for row in report.rows)
            if report.error:
                self.errors[report.location] = report.error
            yield report

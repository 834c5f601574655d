"""What every report is written from."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from ..records.lines import StoredProperty
from ..records.read import Records
from ..records.succession import Succession
from ..results import FileResult, Pictures
from ..risks.levels import Risks
from ..risks.survey import Survey
from .causes import Cause, Example, Group
from .remedies import CONCERNS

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
    #: For an adopted file: the "user", and maybe a "note".
    judgement: Mapping[str, str] = field(default_factory=dict)
    #: The values that the rule's `require` has found.
    required: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True)
class OpenFailure:
    """A refusal or a failure that nothing has overcome yet."""

    outcome: str
    #: As it was stored. Release 0.1 and gocfl stored none, and `causes` then come from the reason's words.
    code: str | None
    reason: str
    rule: str
    causes: tuple[Cause, ...] = field(repr=False)
    #: Whether the file is an output, which was to be made again.
    is_redo: bool = False


@dataclass(frozen=True)
class Recheck:
    """An output, compared with its source again by today's checks."""

    #: "verified", "unverified", "wrong", or "not judged" if the comparison could not be made.
    outcome: str
    date: str
    reason: str = ""
    code: str | None = None
    #: The names of the properties that a wrong output has lost, beyond what its record allows.
    lost: tuple[str, ...] = ()
    #: For one that has passed.
    properties: Sequence[StoredProperty] = ()


@dataclass(frozen=True)
class Row:
    """A file of the head state.

    `status` is "migrated" (a current output), "outdated" (its source was corrected since), "wrong" (it fails
    today's checks), "original kept" (it has a current successor), "refused" or "failed" (when it was last
    tried), "to migrate" (the rules select it), or "unchanged".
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
    #: An output has one if it could not be made again, whatever its status.
    failure: OpenFailure | None = None
    #: Why it was refused or failed, as text such as "would-lose: layers".
    causes: tuple[str, ...] = ()
    #: Whether only an older edition of the checks has judged it.
    has_older_verdict: bool = False
    verified_again: Recheck | None = None

    @property
    def concerns(self) -> list[str]:
        """What is the matter with an output, as keys of `CONCERNS`."""
        again = self.verified_again.outcome if self.verified_again else ""
        holds = {
            "wrong": again == "wrong",
            "outdated": self.status == "outdated",
            "not judged": again == "not judged",
            "older checks": self.has_older_verdict,
        }
        return [concern for concern in CONCERNS if holds[concern]]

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
    succession: Succession | None = None


class ArchiveReport:
    """The objects of a target as a stream, to be read once. The totals grow as they pass."""

    def __init__(self, location: str, objects: Iterable[ObjectReport], risks: Risks) -> None:
        self.location = location
        self.survey = Survey(risks)
        self.statuses: Counter[str] = Counter()
        #: Why an object could not be read, by its location.
        self.errors: dict[str, str] = {}
        self._objects = objects
        self._causes: dict[Cause, Group] = {}
        self._concerns = {name: Group(name, *advice) for name, advice in CONCERNS.items()}

    @property
    def causes(self) -> list[Group]:
        """The open refusals and failures, the largest group first."""
        return sorted(self._causes.values(), key=lambda group: (-group.files, group.cause))

    @property
    def concerns(self) -> list[Group]:
        """The outputs that cannot be relied on as they are, the worst first."""
        return [group for group in self._concerns.values() if group.files]

    def _group(self, row: Row) -> None:
        if row.failure:
            for cause in row.failure.causes:
                if cause not in self._causes:
                    self._causes[cause] = Group.of(cause)
                self._causes[cause].add(Example(row.object_id, row.path, row.failure.reason))
                self._causes[cause].without_code += not row.failure.code
        for concern in row.concerns:
            reason = row.verified_again.reason if row.verified_again and concern != "outdated" else ""
            self._concerns[concern].add(Example(row.object_id, row.path, reason or row.reason))

    def __iter__(self) -> Iterator[ObjectReport]:
        for report in self._objects:
            self.survey.add(report.files)
            self.statuses.update(row.status for row in report.rows)
            for row in report.rows:
                self._group(row)
            if report.error:
                self.errors[report.location] = report.error
            yield report

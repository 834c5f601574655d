"""What the library's calls report. All are frozen, and their texts are for people: decide by `code`."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

from .codes import ReasonCode
from .errors import MigrationError
from .verify.comparison import Property

Outcome = Literal["migrated", "planned", "undone", "skipped", "refused", "failed"]
#: The outcomes that make a result not `ok`.
BAD_OUTCOMES = ("refused", "failed")


@dataclass(frozen=True)
class OutputResult:
    """A file that was made. Of one that a plan would make, only the `path` is known."""

    #: Its logical path.
    path: str
    pronom: str = ""
    size: int = 0
    route: str = ""
    #: "verified" if every part of the source is accounted for in it, else "unverified".
    #: An output that a trial has kept may be "refused".
    verification: str = ""
    #: "valid" if a validator passed it, else "unchecked".
    validity: str = ""
    properties: tuple[Property, ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class FileResult:
    """What became of one logical path of the head state. Its format and size are those before the run."""

    path: str
    outcome: Outcome
    #: A sentence for people. Its wording may change in any release.
    reason: str
    rule: str = ""
    pronom: str = ""
    format: str = ""
    size: int = 0
    #: Whether the head state held a current successor of this file before the run.
    has_successor: bool = False
    #: In a plan: "encrypted", "unreadable" and "fonts not embedded".
    risks: tuple[str, ...] = ()
    outputs: tuple[OutputResult, ...] = ()
    #: Why it was skipped, refused or failed. Else None, but for a planned file that lacks a tool.
    code: ReasonCode | None = None
    #: In a plan: the programs that its route needs, or may need, and that are not installed.
    missing_tools: tuple[str, ...] = ()
    #: In a plan, for a skipped file: the rule of the set `all` that would take it, if one would.
    rule_in_all: str = ""

    @property
    def in_doubt(self) -> bool:
        """Whether it was skipped only because its format is not certain."""
        return self.code == ReasonCode.FORMAT_IN_DOUBT


@dataclass(frozen=True)
class Measurement:
    """One attempt of one route, for the ledger and the advisor."""

    route: str
    source_format: str
    target_format: str
    #: Whether the route's tool or service was there, and whether its output was then accepted.
    available: bool
    succeeded: bool
    seconds: float
    source_bytes: int
    output_bytes: int
    output_files: int
    #: The share of the compared properties that were not lost; None if nothing was compared.
    kept_share: float | None
    cost: float


#: What became of a new answer. It is in the object; it waits in the ledger, because the object's owner gets
#: no version for index lines; it would have to, and there is no ledger; or it says less than the old one.
ChangeStatus = Literal["stored", "waiting", "not stored", "not taken"]


@dataclass(frozen=True)
class FormatChange:
    """A file for which today's signatures give another answer than its index line had."""

    #: Its logical path in the head state; "" if only earlier versions have it.
    path: str
    content_path: str
    #: Each answer as a PUID, which is "" for an unknown file, and in words.
    old_pronom: str
    old_format: str
    new_pronom: str
    new_format: str
    status: ChangeStatus
    #: The rule that would now convert it, if one would.
    rule: str = ""


@dataclass(frozen=True)
class ObjectResult:
    """What became of one object. Its `id` is empty if its inventory could not be read."""

    id: str
    location: str
    files: tuple[FileResult, ...] = ()
    #: The version that was written, if one was.
    version: str | None = None
    #: How many index lines were written.
    indexed: int = 0
    #: Why the object as a whole was left alone, if it was.
    error: MigrationError | None = None
    warnings: tuple[str, ...] = ()
    measurements: tuple[Measurement, ...] = field(default=(), repr=False)
    #: The name of the system that it belongs to, and what showed that. Both are "" if it could not be opened.
    owner: str = ""
    owner_sign: str = ""
    #: The ids that its owner has to be told of, now that they have a new version.
    reindex: tuple[str, ...] = ()
    #: For a refresh: how many files were read for it, and the other answers, those for unknown files first.
    identified_again: int = 0
    format_changes: tuple[FormatChange, ...] = ()

    @property
    def ok(self) -> bool:
        """Whether it has no error, and no file was refused or failed."""
        return self.error is None and not any(file.outcome in BAD_OUTCOMES for file in self.files)


@dataclass(frozen=True)
class Result:
    """What `migrate`, `plan` and `index` return."""

    #: Empty if the call was given `each`.
    objects: tuple[ObjectResult, ...]
    #: The files by outcome, and "objects", "versions", "indexed" and "errors".
    counts: Mapping[str, int]

    @property
    def ok(self) -> bool:
        """Whether no object has an error, and no file was refused or failed."""
        return not any(self.counts.get(key) for key in (*BAD_OUTCOMES, "errors"))

    @property
    def files(self) -> tuple[FileResult, ...]:
        """The files of all the objects."""
        return tuple(file for obj in self.objects for file in obj.files)


def new_counts() -> Counter[str]:
    """Every key of `Result.counts`, at zero."""
    keys = ("objects", "versions", "indexed", "errors", *get_args(Outcome))
    return Counter(dict.fromkeys(keys, 0))


def count(counts: Counter[str], result: ObjectResult) -> None:
    """Add one object to `counts`."""
    counts["objects"] += 1
    counts["versions"] += result.version is not None
    counts["indexed"] += result.indexed
    counts["errors"] += result.error is not None
    for file in result.files:
        counts[file.outcome] += 1


@dataclass(frozen=True)
class Pictures:
    """Thumbnails of a source, its output and their difference, as data: URLs; "" where none can be drawn."""

    before: str
    after: str
    difference: str
    #: The largest difference in any colour, of 255.
    largest: int | None

"""What a run reports."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from .errors import MigrationError
from .store.findings import Finding
from .verify.comparison import Property

Outcome = Literal["migrated", "planned", "skipped", "refused", "failed"]
FAILED_BEFORE = "failed in an earlier run"


@dataclass(frozen=True)
class OutputResult:
    """A file that was made, or in a plan would be. `path` is its logical path."""

    path: str
    pronom: str = ""
    size: int = 0
    route: str = ""
    verification: str = ""  # "verified" or "unverified"
    validity: str = ""  # "valid" or "unchecked"
    properties: tuple[Property, ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class FileResult:
    """One logical path of the head state, as it was before the run."""

    path: str
    outcome: Outcome
    reason: str
    rule: str = ""
    pronom: str = ""
    format: str = ""
    size: int = 0
    #: Whether the object held a migration of this file before the run.
    has_successor: bool = False
    #: "encrypted" and "fonts not embedded", where a survey looked.
    risks: tuple[str, ...] = ()
    outputs: tuple[OutputResult, ...] = ()

    @property
    def in_doubt(self) -> bool:
        """Whether it was skipped only because its format is not certain."""
        return self.outcome == "skipped" and "would take it with accept" in self.reason


@dataclass(frozen=True)
class Measurement:
    """One attempt of one route, for the ledger."""

    route: str
    source_format: str
    target_format: str
    available: bool
    succeeded: bool
    seconds: float
    source_bytes: int
    output_bytes: int
    output_files: int
    kept_share: float | None
    cost: float


@dataclass(frozen=True)
class ObjectResult:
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

    @property
    def ok(self) -> bool:
        return self.error is None and not any(file.outcome in ("refused", "failed") for file in self.files)


@dataclass(frozen=True)
class Result:
    """`counts` has the files by outcome, and "objects", "versions", "indexed" and "errors"."""

    objects: tuple[ObjectResult, ...]
    counts: Mapping[str, int]

    @property
    def ok(self) -> bool:
        return not any(self.counts.get(key) for key in ("refused", "failed", "errors"))

    @property
    def files(self) -> tuple[FileResult, ...]:
        return tuple(file for obj in self.objects for file in obj.files)


def new_counts() -> Counter[str]:
    keys = ("objects", "versions", "indexed", "errors", "migrated", "planned", "skipped", "refused", "failed")
    return Counter(dict.fromkeys(keys, 0))


def count(counts: Counter[str], result: ObjectResult) -> None:
    counts["objects"] += 1
    counts["versions"] += result.version is not None
    counts["indexed"] += result.indexed
    counts["errors"] += result.error is not None
    for file in result.files:
        counts[file.outcome] += 1


@dataclass(frozen=True)
class Pictures:
    """data: URLs; "" for a side that cannot be drawn. `largest` is the largest difference, of 255."""

    before: str
    after: str
    difference: str
    largest: int | None


@dataclass(frozen=True)
class ObjectCheck:
    """The findings for one object, or for the storage root itself (its `id` is empty)."""

    id: str
    location: str
    findings: tuple[Finding, ...]
    ok: bool


@dataclass(frozen=True)
class CheckResult:
    objects: tuple[ObjectCheck, ...]
    ok: bool

    @property
    def findings(self) -> tuple[Finding, ...]:
        return tuple(finding for checked in self.objects for finding in checked.findings)

"""What `check` reports."""

from dataclasses import astuple, dataclass

from ..store.findings import Finding


@dataclass(frozen=True)
class MigrationCounts:
    """What `verify` made of the migrations that lead to the head state. All the pages of one count as one."""

    #: The sum of the next three.
    compared: int = 0
    passed: int = 0
    failed: int = 0
    #: No loss was found, but no comparison covers all of the source.
    unverified: int = 0
    #: To be compared, but a tool or a file was not to be had.
    not_judged: int = 0
    #: Left out by `sample` or `older`.
    passed_over: int = 0

    def __add__(self, other: "MigrationCounts") -> "MigrationCounts":
        return MigrationCounts(*map(sum, zip(astuple(self), astuple(other), strict=True)))


@dataclass(frozen=True)
class ObjectCheck:
    """The findings for one object, or for the storage root itself, whose `id` is empty."""

    id: str
    location: str
    findings: tuple[Finding, ...]
    ok: bool
    #: None without `verify`, and where the records could not be read.
    migrations: MigrationCounts | None = None


@dataclass(frozen=True)
class CheckResult:
    """What `check` returns."""

    #: Empty if the call was given `each`.
    objects: tuple[ObjectCheck, ...]
    ok: bool
    #: Of all the objects. None without `verify`.
    migrations: MigrationCounts | None = None

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The findings for all the objects."""
        return tuple(finding for checked in self.objects for finding in checked.findings)

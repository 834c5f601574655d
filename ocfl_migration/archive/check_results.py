"""What `check` reports."""

from dataclasses import dataclass

from ..store.findings import Finding


@dataclass(frozen=True)
class ObjectCheck:
    """The findings for one object, or for the storage root itself, whose `id` is empty."""

    id: str
    location: str
    findings: tuple[Finding, ...]
    ok: bool


@dataclass(frozen=True)
class CheckResult:
    """What `check` returns."""

    #: Empty if the call was given `each`.
    objects: tuple[ObjectCheck, ...]
    ok: bool

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The findings for all the objects."""
        return tuple(finding for checked in self.objects for finding in checked.findings)

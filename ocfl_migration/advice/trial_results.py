"""What a trial reports."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..codes import ReasonCode
from ..results import Measurement, OutputResult, Pictures


@dataclass(frozen=True)
class Attempt:
    """One sampled file on one route. `outcome` is "passed", "refused" or "failed"."""

    object_id: str
    path: str
    rule: str
    output: int  # which of the rule's outputs
    outcome: str
    reason: str
    measurement: Measurement
    #: With `keep` or `pictures` also the refused ones, whose `verification` is "refused".
    outputs: tuple[OutputResult, ...] = ()
    pictures: Pictures | None = field(default=None, repr=False)
    #: Why it was refused or failed.
    code: ReasonCode | None = None
    #: With `keep`: the paths of the sources' copies, beside a refused output.
    source_copies: tuple[str, ...] = ()
    #: The losses with which `adopt` would store a refused output; none if it would not.
    losses_to_allow: tuple[str, ...] = ()


@dataclass(frozen=True)
class RouteTrial:
    """One route over its share of the sample, projected to all the files that its rule selects."""

    rule: str
    route: str
    tried: int
    passed: int
    unverified: int
    lost: tuple[str, ...]
    files: int
    bytes: int
    #: Converting and verifying, in one worker; None if the sample had no file for this route.
    projected_seconds: float | None
    projected_bytes: int | None


@dataclass(frozen=True)
class TrialResult:
    """What `trial` returns."""

    seed: int
    routes: tuple[RouteTrial, ...]
    attempts: tuple[Attempt, ...]
    #: Why an object could not be read or reached, by its location.
    errors: Mapping[str, str]
    #: The path or URL of the archive.
    location: str = ""

    @property
    def ok(self) -> bool:
        """Whether a run would have migrated every sampled file, by one route or by its fallback."""
        keys = [(each.object_id, each.path, each.rule, each.output) for each in self.attempts]
        passed = {key for key, each in zip(keys, self.attempts, strict=True) if each.outcome == "passed"}
        return not self.errors and passed == set(keys)

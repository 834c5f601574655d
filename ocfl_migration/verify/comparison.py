"""Collecting what a conversion kept, changed and lost."""

import time
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Protocol

from ..codes import ReasonCode
from ..errors import ConversionError, RefusedError, UnavailableError, UnsupportedError, cause_of
from ..files import File
from ..limits import Limits
from ..text import brief, printable

#: Each record states this, so that older verdicts can be told apart. Raise it in a release whose checks
#: refuse what earlier ones passed. A record without it was judged by edition 1.
EDITION = 2

#: The properties that account for a source's parts, in every kind.
CARRIED = "carried parts"
LEFT_OUT = "left out"
OTHER_PARTS = "other parts"

_RANK = {"kept": 0, "changed": 1, "unchecked": 2, "lost": 3}
_MOST_FINDINGS_LISTED = 40  # for each property; the rest are counted
_LONGEST_FINDING = 1000


@dataclass(frozen=True)
class Property:
    """What a comparison found of one property. `status` is "kept", "changed", "lost" or "unchecked"."""

    name: str
    status: str
    detail: str = ""


def _fit_for_a_record(words: str) -> str:
    """A finding quotes the file, whose names and values may be of any length, and need not be Unicode."""
    words = str(words)
    return printable(words[:_LONGEST_FINDING]) + "…" * (len(words) > _LONGEST_FINDING)


@dataclass
class Comparison:
    """The files to compare, and the findings so far. For each property the worst findings stand."""

    sources: tuple[File, ...]
    outputs: tuple[File, ...]
    options: Mapping[str, Any]
    limits: Limits
    deadline: float
    properties: dict[str, Property] = field(default_factory=dict)
    #: Set by a check that accounted for all of the source. Otherwise the record says "unverified".
    confirmed: bool = False
    validator: str = ""
    validity: str = "unchecked"
    problem: str = ""
    #: Whether built-in converters alone made the outputs. Of any other, nobody knows the decoder.
    made_by_builtin: bool = False
    #: What read the source and the output for this comparison.
    readers: list[str] = field(default_factory=list)
    #: Losses that the rule allows in other words than `allow_loss`.
    allowed: set[str] = field(default_factory=set)
    _findings: dict[tuple[str, str], dict[str, None]] = field(default_factory=dict, init=False, repr=False)

    @property
    def timeout(self) -> float:
        """Seconds left."""
        return max(self.deadline - time.monotonic(), 0.001)

    def _record(self, name: str, status: str, detail: str) -> None:
        """List a finding beside the property's others of its status, unless a worse one stands."""
        if name in self.properties and _RANK[status] < _RANK[self.properties[name].status]:
            return
        findings = self._findings.setdefault((name, status), {})
        findings[_fit_for_a_record(detail)] = None
        listed = "; ".join(islice(findings, _MOST_FINDINGS_LISTED))
        if len(findings) > _MOST_FINDINGS_LISTED:
            listed += f"; and {len(findings) - _MOST_FINDINGS_LISTED:,} more"
        self.properties[name] = Property(name, status, listed)

    def kept(self, name: str, detail: str = "") -> None:
        """The property is in the output as it was in the source."""
        if name not in self.properties:
            self._record(name, "kept", detail)

    def changed(self, name: str, detail: str) -> None:
        """The property differs as intended, and nothing is lost."""
        self._record(name, "changed", detail)

    def lost(self, name: str, detail: str) -> None:
        """The output is refused, unless its rule has this name in `allow_loss`."""
        self._record(name, "lost", detail)

    def unchecked(self, name: str, detail: str) -> None:
        """The property could not be compared."""
        self._record(name, "unchecked", detail)

    def same(self, name: str, before: object, after: object) -> bool:
        """Kept if equal, else lost."""
        if before == after:
            self.kept(name, str(before))
        else:
            self.lost(name, f"{before} became {after}")
        return before == after

    def survive(self, name: str, before: Iterable[Hashable], after: Iterable[Hashable]) -> None:
        """Kept if everything in `before` is in `after`. Says nothing if there was nothing."""
        wanted = Counter(iter(before))  # iter: Counter would take a mapping's values for counts
        if missing := wanted - Counter(iter(after)):
            self.lost(name, f"missing: {brief(missing)}")
        elif wanted:
            self.kept(name, str(wanted.total()))

    def carried(self, part: str, place: str) -> None:
        """The target has no field for a part of the source, and it was found whole in this place."""
        self._record(CARRIED, "kept", f"{part} in {place}")

    def left_out(self, part: str, why: str) -> None:
        """A part of the source is no content: it is derived from the rest, or its author had deleted it."""
        self._record(LEFT_OUT, "changed", f"{part} ({why})")

    def unaccounted(self, part: str) -> None:
        """A part of the source that no other property covers is missing from the output."""
        self._record(OTHER_PARTS, "lost", part)

    def read_by(self, *readers: str) -> None:
        """Name libraries and programs for the record, without their versions."""
        self.readers += [reader for reader in dict.fromkeys(readers) if reader not in self.readers]

    def validated(self, validator: str, passed: bool | None, problem: str = "") -> None:
        """`passed` is None if the validator could not tell."""
        if self.validity != "invalid":
            self.validity = {True: "valid", False: "invalid", None: "unchecked"}[passed]
            self.validator = ", ".join(dict.fromkeys(filter(None, (self.validator, validator))))
            self.problem = problem


class Check(Protocol):
    """A user's own check: any picklable function. It runs for every conversion, after the built-in one."""

    def __call__(self, comparison: Comparison, /) -> None:
        """Report to `comparison`, and set its `confirmed` if the content itself was compared."""


@contextmanager
def reading_output() -> Iterator[None]:
    """An output that cannot be read is refused; a source that cannot be read has failed."""
    try:
        yield
    except (UnavailableError, UnsupportedError):
        raise
    except ConversionError as error:
        if error.code == ReasonCode.BROKEN_OUTPUT:
            raise
        message = f"the output is broken: {cause_of(error)} Check the converter."
        raise RefusedError(message, code=ReasonCode.BROKEN_OUTPUT) from None


@dataclass(frozen=True)
class Verdict:
    """What a whole comparison comes to."""

    verified: bool
    validity: str  # "valid", "invalid" or "unchecked"
    validator: str
    properties: tuple[Property, ...]
    #: Why the output must not be stored, or "".
    refusal: str = ""
    code: ReasonCode | None = None
    readers: tuple[str, ...] = ()

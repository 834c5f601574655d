"""Collecting what a conversion kept, changed and lost."""

import time
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Protocol

from ..codes import ReasonCode
from ..errors import ConversionError, RefusedError, UnavailableError, UnsupportedError, cause_of
from ..files import File
from ..limits import Limits
from ..text import brief

_RANK = {"kept": 0, "changed": 1, "unchecked": 2, "lost": 3}


@dataclass(frozen=True)
class Property:
    """What a comparison found of one property. `status` is "kept", "changed", "lost" or "unchecked"."""

    name: str
    status: str
    detail: str = ""


@dataclass
class Comparison:
    """The files to compare, and the findings so far. For each property the worst finding stands."""

    sources: tuple[File, ...]
    outputs: tuple[File, ...]
    options: Mapping[str, Any]
    limits: Limits
    deadline: float
    properties: dict[str, Property] = field(default_factory=dict)
    #: Set by a check that compared the content itself. Otherwise the record says "unverified".
    confirmed: bool = False
    validator: str = ""
    validity: str = "unchecked"
    problem: str = ""

    @property
    def timeout(self) -> float:
        """Seconds left."""
        return max(self.deadline - time.monotonic(), 0.001)

    def _record(self, name: str, status: str, detail: str) -> None:
        if name not in self.properties or _RANK[status] > _RANK[self.properties[name].status]:
            self.properties[name] = Property(name, status, detail)

    def kept(self, name: str, detail: str = "") -> None:
        """The property is in the output as it was in the source."""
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

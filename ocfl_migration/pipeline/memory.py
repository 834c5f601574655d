"""What the ledger tells the pipeline of one object, and what it learns in return.

The ledger lies on the calling machine only, so both travel with the object's job.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ..codes import ReasonCode
from ..results import ObjectResult, Outcome

#: The length of an `answer_mark`.
MARK_BYTES = 12


class Refusal(NamedTuple):
    """How a job ended, and would end again for as long as it has the same fingerprint."""

    fingerprint: str
    outcome: Outcome
    code: ReasonCode
    reason: str
    #: When the job was last converted, in RFC 3339.
    since: str


class WaitingFormat(NamedTuple):
    """A format that a refresh has found, and for whose line the object had no place."""

    #: The `answer_mark` of the stored line that it is to supersede.
    supersedes: bytes
    #: An `IndexBody` as JSON.
    body: bytes


@dataclass(frozen=True, kw_only=True)
class Memory:
    """What the ledger knows of one object."""

    #: Differs for each run. An executor's process outlasts a run, and tools may change between two.
    run_id: str
    #: By fingerprint.
    refusals: Mapping[str, Refusal] = field(default_factory=dict)
    #: By content path.
    waiting_formats: Mapping[str, WaitingFormat] = field(default_factory=dict)
    #: For a refresh: the `answer_mark` of each stored line that an earlier one has found to be right.
    confirmed: frozenset[bytes] = frozenset()


@dataclass
class Lessons:
    """What the ledger is to keep of one object, beyond its result. None leaves a thing as it is."""

    #: By the logical path and the rule's id, as the file's result has them.
    refusals: dict[tuple[str, str], Refusal] = field(default_factory=dict)
    #: The logical paths of the outputs that the caller has asked to redo.
    redone: set[str] = field(default_factory=set)
    #: As in `Memory`.
    waiting_formats: Mapping[str, WaitingFormat] | None = None
    confirmed: frozenset[bytes] | None = None


class FinishedObject(NamedTuple):
    """What comes back from an object's job."""

    result: ObjectResult
    lessons: Lessons

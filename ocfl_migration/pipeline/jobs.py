"""What planning gives, and what becomes of it. Every later stage works from these."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

from ..codes import ReasonCode
from ..errors import LimitError, MigrationError, RefusedError
from ..records.lines import StoredJudgement
from ..records.succession import Successor
from ..results import FileResult, Measurement, Outcome
from ..rules.model import Rule, Strategy
from ..text import brief
from .content import LogicalFile
from .earlier import EarlierWork

if TYPE_CHECKING:  # planning does without the converters
    from ..tasks.conversion import Conversion


class FormatQuestion(NamedTuple):
    """Is this content of one of these families?"""

    content_path: str
    families: tuple[str, ...]


@dataclass(eq=False)
class Job:
    """One conversion by one rule."""

    rule: Rule
    #: The files that go in: the main one, and then its companions or the others of a merge.
    sources: list[LogicalFile]
    #: The logical paths of the first source. Equal bytes are converted once, and each name gets an output.
    names: list[str] = field(default_factory=list)
    #: The files of the head state that its outputs take the place of, by the name of their source.
    earlier_outputs: dict[str, list[Successor]] = field(default_factory=dict)
    #: Whether it starts from what those were made from, which need not be in the head state any more.
    is_redo: bool = False
    #: For a redo of outputs that fail today's checks: why they do.
    fault: "Failure | None" = None
    #: For a file that a person has made: who adopts it, and why.
    judgement: StoredJudgement | None = None
    #: Under the strategy `folder`: those of `names` that are outputs of an earlier migration themselves.
    derived: set[str] = field(default_factory=set)
    #: For the merge of a folder: the other files there, which the rule does not take for pages.
    left_out: list[str] = field(default_factory=list)
    #: The logical paths of those sources that hold the rest of the first, such as its memo file.
    companions: Sequence[str] = ()
    #: Whether another file needs one of its companions too, so that those have to stay.
    shares_companions: bool = False

    @property
    def pronom(self) -> str:
        """The format of the first source."""
        return self.sources[0].pronom

    @property
    def size(self) -> int:
        """The bytes of all the sources."""
        return sum(source.size for source in self.sources)

    @property
    def superseded(self) -> list[Successor]:
        """All of `earlier_outputs`."""
        return [output for outputs in self.earlier_outputs.values() for output in outputs]

    @property
    def superseded_names(self) -> list[str]:
        """Their logical paths."""
        return [output.name for output in self.superseded]

    def earlier_names(self, source: str) -> list[str]:
        """The logical paths of the earlier outputs of one of `names`."""
        return [output.name for output in self.earlier_outputs.get(source, ())]

    def drop(self, source: str) -> None:
        """Make no outputs for one of `names` after all."""
        self.names.remove(source)
        self.earlier_outputs.pop(source, None)

    @property
    def merged_names(self) -> list[str]:
        """The logical paths of the sources after the first."""
        return [source.name for source in self.sources[1:]]

    @property
    def all_names(self) -> list[str]:
        """The logical paths of everything that goes in."""
        return [*self.names, *self.merged_names]

    @property
    def touched_names(self) -> list[str]:
        """Those, and the earlier outputs', which the owner may have put into another package."""
        return [*self.all_names, *self.superseded_names]

    @property
    def moving_names(self) -> list[str]:
        """The logical paths that it may take out of the head state, and so the ones that links matter for."""
        if self.is_redo or self.rule.strategy == Strategy.ADD:
            return self.superseded_names
        return self.touched_names

    def names_behind(self, source: str) -> tuple[str, ...]:
        """The files of the head state that one of `names` stands for. In a redo those are its outputs."""
        if self.is_redo:
            return tuple(self.earlier_names(source))
        return source, *self.merged_names

    @property
    def left_out_note(self) -> str:
        """What its result and its record say of `left_out`, or ""."""
        return f"not merged from its folder: {brief(self.left_out)}" if self.left_out else ""

    @property
    def route_labels(self) -> str:
        """The routes that will be tried, for people."""
        by_output = (output.routes_for(self.pronom) for output in self.rule.outputs)
        return " and ".join(", else ".join(route.label for route in routes) for routes in by_output)


@dataclass
class Plan:
    """What is to happen to one object."""

    #: What earlier runs have left in the head state.
    earlier: EarlierWork
    jobs: list[Job] = field(default_factory=list)
    #: Every file of the head state, by its logical path.
    files: dict[str, LogicalFile] = field(default_factory=dict)
    #: The same files' results so far. Those of the jobs are "planned" until they are done.
    results: dict[str, FileResult] = field(default_factory=dict)
    #: Files whose facts have to be measured before the plan is final, by content path.
    to_measure: dict[str, LogicalFile] = field(default_factory=dict)
    #: Files in doubt that our own readers have to see first.
    to_recognise: dict[FormatQuestion, LogicalFile] = field(default_factory=dict)
    #: Earlier outputs that have to be compared with their sources first.
    to_verify: list[Successor] = field(default_factory=list)

    @property
    def is_draft(self) -> bool:
        """Whether some files have to be read, and the plan then made again."""
        return bool(self.to_measure or self.to_recognise or self.to_verify)

    def turn_down(self, name: str, outcome: Outcome, code: ReasonCode, reason: str) -> None:
        """Give a file that was planned another outcome."""
        self.results[name] = replace(self.results[name], outcome=outcome, code=code, reason=reason)


@dataclass
class JobResult:
    """What became of a job: one `Conversion` for each of its rule's outputs, or an error."""

    conversions: list["Conversion"] = field(default_factory=list)
    error: MigrationError | None = None
    #: One for each route that was tried.
    measurements: list[Measurement] = field(default_factory=list)


class Failure(NamedTuple):
    """Why a job's outputs are not stored."""

    outcome: Outcome
    code: ReasonCode
    reason: str

    @classmethod
    def of(cls, error: MigrationError) -> "Failure":
        """A file that was judged and turned down is "refused"; with any other error it has "failed"."""
        judged = isinstance(error, RefusedError | LimitError)
        return cls("refused" if judged else "failed", error.code, str(error))

"""What planning gives, and what becomes of it. Every later stage works from these."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

from ..codes import ReasonCode
from ..errors import LimitError, MigrationError, RefusedError
from ..records.succession import Successor
from ..results import FileResult, Measurement, Outcome
from ..rules.model import Rule, Strategy
from ..text import brief
from .content import LogicalFile

if TYPE_CHECKING:  # planning does without the converters
    from ..tasks.convert import Conversion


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
    #: For a redo: the outputs of the earlier run that are in the head state, by the name of their source.
    earlier_outputs: dict[str, list[str]] = field(default_factory=dict)
    #: For a redo: the content paths of those outputs.
    supersedes: list[str] = field(default_factory=list)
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
    def is_redo(self) -> bool:
        """Whether it makes again what an earlier run has made."""
        return bool(self.earlier_outputs)

    @property
    def merged_names(self) -> list[str]:
        """The logical paths of the sources after the first."""
        return [source.name for source in self.sources[1:]]

    @property
    def all_names(self) -> list[str]:
        """The logical paths of everything that goes in."""
        return [*self.names, *self.merged_names]

    @property
    def moving_names(self) -> list[str]:
        """The logical paths that it may take out of the head state, and so the ones that links matter for."""
        if self.is_redo:
            return [name for names in self.earlier_outputs.values() for name in names]
        if self.rule.strategy == Strategy.ADD:
            return []
        return self.all_names

    def names_behind(self, source: str) -> tuple[str, ...]:
        """The files of the head state that one of `names` stands for. In a redo those are its outputs."""
        if self.is_redo:
            return tuple(self.earlier_outputs[source])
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

"""What a job does to the head state: the outputs that come, under their names, and the names that leave."""

from dataclasses import dataclass, field

from ..records.succession import Successor
from ..rules.model import Collect
from ..tasks.conversion import Conversion, OutputFile
from .inherit_names import Heir
from .jobs import Job
from .originals import Fate


@dataclass(eq=False)
class NamedOutput:
    """One output under one logical path. In a plan, and for a failed job, there is no file behind it."""

    #: The names that it would like, the best first, and the one that it got.
    wanted: list[str]
    name: str = ""
    is_one_of_many: bool = False
    #: Its place among the files of its conversion, from 1.
    number: int = 1
    #: The earlier output that it takes the place of, if any.
    earlier: Successor | None = None
    #: Whether its name is one that the owner gave to that.
    has_owners_name: bool = False
    conversion: Conversion | None = None
    file: OutputFile | None = None
    #: The references in it that were rewritten, as (old, new).
    rewritten: list[tuple[str, str]] = field(default_factory=list)

    @property
    def replaces(self) -> str:
        """The name of that earlier output, or ""."""
        return self.earlier.name if self.earlier else ""

    @property
    def ending(self) -> str:
        """What tells it from the other parts of its set, or "" if it is no part."""
        return self.file.ending if self.file else ""

    def as_heir(self) -> Heir:
        """What matching it with an earlier output needs."""
        return Heir(self.wanted, self.ending, self.number if self.is_one_of_many else 0)


@dataclass(eq=False)
class StateChange:
    """What a job does to the head state, for one of its source names."""

    job: Job
    source: str
    fate: Fate
    outputs: list[NamedOutput]

    @property
    def sources(self) -> tuple[str, ...]:
        """The files of the head state that its outputs stand for."""
        return self.job.names_behind(self.source)

    def parts_with(self, output: NamedOutput) -> list[NamedOutput]:
        """The outputs that have to share a stem with this one, itself among them."""
        if not output.ending or output.replaces:
            return [output]
        return [each for each in self.outputs if each.conversion is output.conversion and not each.replaces]

    def further_names(self) -> list[str]:
        """The new names that take the place of no old one."""
        names = filter(None, (*(output.name for output in self.outputs), self.fate.moved_to))
        successors = set(self.successors().values())
        return [name for name in names if name not in successors]

    def successors(self) -> dict[str, str]:
        """For each name that leaves, where references to it should lead; "" if no one file stands for it."""
        leaving = self.fate.leaving
        successors = dict.fromkeys(leaving, "")
        successors.update((output.replaces, output.name) for output in self.outputs if output.replaces)
        is_a_page = len(self.job.sources) > 1 and self.job.rule.collect == Collect.FOLDER
        if self.source in leaving and not is_a_page and not self.job.is_redo:
            first = self.outputs[0]
            successors[self.source] = self.fate.moved_to if first.is_one_of_many else first.name
        return successors

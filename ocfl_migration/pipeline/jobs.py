"""What planning gives, and every later stage works from."""

from dataclasses import dataclass, field

from ..results import FileResult
from ..rules.model import Rule
from .content import LogicalFile


@dataclass(eq=False)
class Job:
    """One conversion: of one content under all its `names`, or of several `members` into one."""

    rule: Rule
    members: list[LogicalFile]
    names: list[str]
    #: For a redo: by source name, the earlier outputs in the head state; and their content paths.
    earlier: dict[str, list[str]] = field(default_factory=dict)
    supersedes: list[str] = field(default_factory=list)
    #: The names that are outputs of an earlier migration themselves.
    derived: set[str] = field(default_factory=set)

    @property
    def pronom(self) -> str:
        return self.members[0].pronom

    @property
    def size(self) -> int:
        return sum(member.size for member in self.members)

    @property
    def all_names(self) -> list[str]:
        return [*self.names, *(member.name for member in self.members[1:])]


@dataclass
class Plan:
    jobs: list[Job] = field(default_factory=list)
    #: Every file by its logical path. Those of the jobs are "planned" until they are done.
    files: dict[str, FileResult] = field(default_factory=dict)
    members: dict[str, LogicalFile] = field(default_factory=dict)
    #: Files whose properties have to be measured before the plan is final.
    to_measure: dict[str, LogicalFile] = field(default_factory=dict)

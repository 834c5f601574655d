"""A new head state with the documents that have to be rewritten for it."""

import posixpath
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ..links.resolve import Link
from ..tasks.conversion import OutputFile
from .jobs import Failure, Job
from .state_change import NamedOutput, StateChange

#: For each name that leaves the head state, where references to it should lead; "" if no file stands for it.
Successors = Mapping[str, str]


@dataclass(eq=False)
class Referrer:
    """A file of the new state that refers to others."""

    #: The name that its references were written for, and the one that it will have.
    old_name: str
    name: str
    links: Sequence[Link]
    #: Set if it is an output of this run.
    output: NamedOutput | None = None
    #: For an output that is made again: its job, and what stands for those targets that have changed since.
    job: Job | None = None
    led_to: Mapping[str, str] = field(default_factory=dict)
    #: The links to rewrite, each with the new name of its target.
    edits: list[tuple[Link, str]] = field(default_factory=list)
    #: The files that it gets an entry for, each after the link that the entry is modelled on.
    additions: list[tuple[Link, str]] = field(default_factory=list)
    #: The entries of files that leave, where their successors have an entry already.
    removals: list[Link] = field(default_factory=list)
    #: Set once it is rewritten.
    new_file: OutputFile | None = None

    @property
    def is_changed(self) -> bool:
        """Whether it has to be rewritten."""
        return bool(self.edits or self.additions or self.removals)

    @property
    def described_files(self) -> list[str]:
        """The files of the new state whose size or checksum its edits and additions state."""
        edited = (target for link, target in self.edits if link.reference.stated)
        return [*edited, *(target for _, target in self.additions)]

    @property
    def changes_folder(self) -> bool:
        """Whether its relative references start from another place now."""
        return posixpath.dirname(self.name) != posixpath.dirname(self.old_name)

    @property
    def changed_references(self) -> list[tuple[str, str]]:
        """Each reference as it was and as it will be, for the record."""
        edits = ((link, target) for link, target in self.edits if link.reference.span)
        pairs = ((link.reference.value, link.spelled(self.name, target)) for link, target in edits)
        return list(dict.fromkeys(pairs))

    def successors(self, of_this_run: Successors) -> Successors:
        """With those of earlier runs that its source has not seen."""
        if not self.led_to:
            return of_this_run
        targets = {link.target for link in self.links} & of_this_run.keys()
        earlier = {old: of_this_run.get(now, now) for old, now in self.led_to.items()}
        return {target: of_this_run[target] for target in targets} | earlier


@dataclass
class Arrangement:
    """A new head state in which no reference dangles."""

    #: Of the jobs that go ahead.
    changes: list[StateChange]
    #: The jobs that do not, and the name that each one's first output would have had.
    failures: dict[Job, Failure]
    planned_names: dict[Job, str]
    #: The files to rewrite, each after those whose checksums it states.
    rewrites: list[Referrer]

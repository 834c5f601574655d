"""Keeping references whole while files move: what is held back, what stays, and what is rewritten."""

import graphlib
import posixpath
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from ..links.reference import Link, Resolver
from ..tasks.convert import OutputFile
from .jobs import Job, JobResult
from .name_outputs import NamedOutput, StateChange

#: The links of the head state's documents, by the name of the referring file.
Links = Mapping[str, Sequence[Link]]


@dataclass(eq=False)
class Referrer:
    """A file of the new state that refers to others."""

    origin: str  # the name that its references were written for
    name: str
    links: Sequence[Link]
    placed: NamedOutput | None = None  # set for an output
    #: The links to rewrite, with the new name of each one's target.
    edits: list[tuple[Link, str]] = field(default_factory=list)
    product: OutputFile | None = None  # once it is rewritten

    @property
    def changes(self) -> list[tuple[str, str]]:
        return list(
            dict.fromkeys((link.reference.value, link.spelled(self.name, new)) for link, new in self.edits)
        )


@dataclass
class Arrangement:
    placements: list[StateChange]  # of the jobs that go ahead
    held: dict[Job, str]
    rewrites: list[Referrer]  # each after those whose checksums it states
    #: The first planned name of every job, for the lines of those that failed.
    planned: dict[Job, str]


def moving_names(job: Job) -> list[str]:
    if job.earlier_outputs:
        return [name for names in job.earlier_outputs.values() for name in names]
    return job.all_names if job.rule.strategy != "add" else []


class _Groups:
    def __init__(self) -> None:
        self._leader: dict[str, str] = {}

    def of(self, name: str) -> str:
        while (leader := self._leader.get(name, name)) != name:
            self._leader[name] = self._leader.get(leader, leader)
            name = leader
        return name

    def join(self, names: Iterable[str]) -> None:
        first, *others = map(self.of, names)
        self._leader.update((other, first) for other in others if other != first)


def _held_back(jobs: Sequence[Job], failed: Iterable[Job], links: Links) -> dict[Job, str]:
    """The jobs that are linked to a failed one by a file that would have to be rewritten."""
    groups = _Groups()
    changing = {name for job in jobs for name in moving_names(job)}
    for job in jobs:
        groups.join(moving_names(job) or job.names[:1])
    referrers: set[str] = set()
    while True:
        before = len(referrers)
        for name, found in links.items():
            for link in found:
                if not link.reference.fixed and (
                    link.target in changing or (link.reference.stated and link.target in referrers)
                ):
                    referrers.add(name)
                    groups.join((name, link.target))
        if len(referrers) == before:
            break

    def group(job: Job) -> str:
        return groups.of((moving_names(job) or job.names)[0])

    spoiled = {group(job): job.names[0] for job in failed}
    return {
        job: (
            f"held back: it is linked with {spoiled[group(job)]}, which was not migrated. "
            "Mend that file first."
        )
        for job in jobs
        if group(job) in spoiled
    }


class Linker:
    """`frozen` has the documents that must not be rewritten, with the reasons; it grows as more are found."""

    def __init__(
        self,
        jobs: Sequence[Job],
        results: Mapping[Job, JobResult],
        links: Links,
        names: Resolver,
        frozen: dict[str, str],
    ) -> None:
        self.jobs, self.links, self.names, self.frozen = jobs, links, names, frozen
        self.failed = dict.fromkeys((job for job in jobs if job in results and results[job].error), "")
        self.keep: dict[str, str] = {}

    def _documents(self, placements: Sequence[StateChange], moves: Mapping[str, str]) -> list[Referrer]:
        moved = {placement.source: placement.moved for placement in placements if placement.moved}
        found = [
            Referrer(name, moved.get(name, name), links)
            for name, links in self.links.items()
            if name in moved or name not in moves
        ]
        for placement in placements:
            for placed in placement.targets:
                references = placed.product.references if placed.product else ()
                if links := [
                    link for each in references for link in self.names.links(each, placement.source)
                ]:
                    found.append(Referrer(placement.source, placed.name, links, placed))
        return found

    def _obstacle(self, document: Referrer, link: Link, moves: Mapping[str, str]) -> str:
        if why := link.reference.fixed or self.frozen.get(document.name):
            return why
        return "" if moves.get(link.target, link.target) else "no single file takes its place"

    def _block(self, document: Referrer, link: Link, why: str, moves: Mapping[str, str]) -> None:
        """Take away the cause for a rewrite that cannot be made."""
        if link.target in moves:
            self.keep.setdefault(
                link.target, f"{document.name} refers to it, and that cannot be rewritten: {why}"
            )
        elif posixpath.dirname(document.name) == posixpath.dirname(document.origin):
            self.frozen.setdefault(link.target, f"{document.name} states its checksum, and {why}")
        elif document.origin not in self.keep:
            self.keep[document.origin] = f"its reference to {link.target} cannot be rewritten: {why}"
        else:
            job = next(job for job in self.jobs if document.origin in job.names)
            self.failed[job] = (
                f"its reference to {link.target} would dangle from {document.name}: {why}. "
                "Change the rule's name."
            )

    def _edits(self, documents: Sequence[Referrer], moves: Mapping[str, str]) -> bool:
        """Fill in each document's edits. False if something had to be blocked instead."""
        rewritten: set[str] = set()
        while True:
            blocked, before = False, len(rewritten)
            for document in documents:
                document.edits = []
                shifted = posixpath.dirname(document.name) != posixpath.dirname(document.origin)
                for link in document.links:
                    new = moves.get(link.target, link.target)
                    other_bytes = link.target in moves or link.target in rewritten
                    if (
                        new != link.target
                        or (shifted and link.anchor is None)
                        or (link.reference.stated and other_bytes)
                    ):
                        if why := self._obstacle(document, link, moves):
                            self._block(document, link, why, moves)
                            blocked = True
                        document.edits.append((link, new))
                if document.edits:
                    rewritten.add(document.name)
            if blocked or len(rewritten) == before:
                return not blocked

    def _ordered(self, documents: Sequence[Referrer]) -> list[Referrer] | None:
        by_name = {document.name: document for document in documents if document.edits}
        graph = {
            name: [new for link, new in each.edits if link.reference.stated and new in by_name]
            for name, each in by_name.items()
        }
        try:
            return [by_name[name] for name in graphlib.TopologicalSorter(graph).static_order()]
        except graphlib.CycleError as error:
            self.frozen.update(dict.fromkeys(error.args[1], "files state each other's checksums"))
            return None

    def arrange(self, place: Callable[[Mapping[str, str]], list[StateChange]]) -> Arrangement:
        """Every round that finds an obstacle keeps, freezes or fails something more, so this ends."""
        while True:
            held = _held_back(self.jobs, self.failed, self.links) if self.failed else {}
            every = place(self.keep)
            placements = [placement for placement in every if placement.job not in held]
            moves: dict[str, str] = {}
            for placement in placements:
                for old, new in placement.successors().items():
                    moves[old] = moves.get(old) or new
            documents = self._documents(placements, moves)
            if self._edits(documents, moves) and (rewrites := self._ordered(documents)) is not None:
                held = {job: self.failed.get(job, reason) for job, reason in held.items()}
                planned = {placement.job: placement.targets[0].name for placement in reversed(every)}
                return Arrangement(
                    placements, {job: reason for job, reason in held.items() if reason}, rewrites, planned
                )

"""Files that refer to each other are migrated together or not at all."""

from collections.abc import Iterable, Mapping, Sequence

from ..codes import ReasonCode
from ..links.resolve import Link
from .jobs import Failure, Job

#: The links of the head state's documents, by the name of the referring file.
Links = Mapping[str, Sequence[Link]]


class _Groups:
    """Disjoint sets of names (union-find)."""

    def __init__(self) -> None:
        self._leader: dict[str, str] = {}

    def leader_of(self, name: str) -> str:
        while (leader := self._leader.get(name, name)) != name:
            self._leader[name] = self._leader.get(leader, leader)
            name = leader
        return name

    def join(self, names: Iterable[str]) -> None:
        first, *others = map(self.leader_of, names)
        self._leader.update((other, first) for other in others if other != first)


def _names_of(job: Job) -> list[str]:
    return job.moving_names or job.names[:1]


def _binds(link: Link) -> bool:
    """One that is never rewritten leaves its files as they are in any case."""
    reference = link.reference
    is_pinned = reference.fixed or reference.needs_same_bytes or reference.needs_same_format
    return not is_pinned and not reference.is_in_a_list


def _linked_groups(jobs: Sequence[Job], links: Links) -> _Groups:
    """Join each file that would be rewritten with the files that it would be rewritten for."""
    groups = _Groups()
    for job in jobs:
        groups.join(_names_of(job))
    moving = {name for job in jobs for name in job.moving_names}
    rewritten: set[str] = set()
    while True:  # a rewritten file has a new checksum, which yet another file may state
        before = len(rewritten)
        for referrer, found in links.items():
            for link in found:
                states_a_changed_file = link.reference.stated and link.target in rewritten
                if _binds(link) and (link.target in moving or states_a_changed_file):
                    rewritten.add(referrer)
                    groups.join((referrer, link.target))
        if len(rewritten) == before:
            return groups


def held_back(jobs: Sequence[Job], failures: Mapping[Job, Failure], links: Links) -> dict[Job, Failure]:
    """The sound jobs that are in one group with a failed one."""
    if not failures:
        return {}
    groups = _linked_groups(jobs, links)
    failed_in_group = {groups.leader_of(_names_of(job)[0]): job.names[0] for job in failures}
    held = {}
    for job in jobs:
        failed = failed_in_group.get(groups.leader_of(_names_of(job)[0]))
        if failed and job not in failures:
            reason = (
                f"held back: it is linked with {failed}, which was not migrated. "
                "Repair or exclude that file, and run again."
            )
            held[job] = Failure("refused", ReasonCode.HELD_BACK, reason)
    return held

"""Keeping references whole while files move: what is held back, what stays, and what is rewritten."""

import graphlib
import itertools
from collections.abc import Callable, Sequence

from ..codes import ReasonCode
from ..links.resolve import Link
from .arrangement import Arrangement, Referrer, Successors
from .find_links import LinkMap
from .jobs import Failure
from .link_groups import held_back
from .name_outputs import OutputNamer
from .state_change import StateChange

#: Says why some outputs cannot be stored under their names, if so.
Objection = Callable[[StateChange], Failure | None]


class LinkKeeper:
    """Arranges an object's jobs again and again, giving something up each time, until no reference breaks."""

    def __init__(self, namer: OutputNamer, link_map: LinkMap, objection: Objection) -> None:
        self._namer = namer
        self._links = link_map.links
        self._output_links = link_map.output_links
        self._objection = objection
        # What has been given up, with the reasons. All three only grow, which is why `arrange` ends.
        self._failures = {job: Failure.of(each.error) for job, each in namer.results.items() if each.error}
        self._failures |= link_map.refused
        self._must_stay: dict[str, str] = {}
        self._frozen = dict(link_map.frozen)

    def freeze(self, name: str, reason: str) -> None:
        """Never rewrite this file. What it refers to then has to stay."""
        self._frozen[name] = reason

    def arrange(self) -> Arrangement:
        """The most that can be migrated without breaking a reference."""
        while True:
            failures = held_back(self._namer.jobs, self._failures, self._links) | self._failures
            all_changes = self._namer.state_changes(self._must_stay)
            changes = [change for change in all_changes if change.job not in failures]
            if objections := {each.job: why for each in changes if (why := self._objection(each))}:
                self._failures |= objections
                continue
            successors = _successors(changes)
            referrers = self._referrers(changes, successors)
            if not self._find_additions(referrers, changes) or not self._find_edits(referrers, successors):
                continue
            rewrites = self._in_order(referrers)
            if rewrites is not None:
                planned_names = {change.job: change.outputs[0].name for change in reversed(all_changes)}
                return Arrangement(changes, failures, planned_names, rewrites)

    def _referrers(self, changes: Sequence[StateChange], successors: Successors) -> list[Referrer]:
        """The documents that stay or are moved, and the outputs that have references."""
        moved = {change.source: change.fate.moved_to for change in changes if change.fate.moved_to}
        referrers = [
            Referrer(name, moved.get(name, name), links)
            for name, links in self._links.items()
            if links and (name in moved or name not in successors)
        ]
        for change in changes:
            for output in change.outputs:
                found = self._output_links.get((output.file.path, change.source)) if output.file else None
                if found and found.links:
                    is_again = found.led_to or change.source in change.job.earlier_outputs
                    job = change.job if is_again else None
                    referrers.append(
                        Referrer(found.written_as, output.name, found.links, output, job, found.led_to)
                    )
        return referrers

    def _find_additions(self, referrers: Sequence[Referrer], changes: Sequence[StateChange]) -> bool:
        """Enter each new name in the documents that list every file. False if a job was given up for that."""
        listings: dict[str, dict[Referrer, list[Link]]] = {}
        for referrer in referrers:
            for link in referrer.links:
                if link.reference.is_listed:
                    listings.setdefault(link.target, {}).setdefault(referrer, []).append(link)
        all_possible = True
        for change in changes if listings else ():
            models: dict[Referrer, list[Link]] = {}
            for source in reversed((change.source, *change.sources)):  # the original counts, if it is listed
                models |= listings.get(source, {})
            for referrer, links in models.items():
                for link, name in itertools.product(links, change.further_names()):
                    referrer.additions.append((link, name))
                    reference = link.reference
                    if obstacle := reference.fixed or reference.cannot_add or self._frozen.get(referrer.name):
                        reason = (
                            f"{referrer.name} lists every file, and cannot take an entry for {name}: "
                            f"{obstacle}. Exclude the file, or migrate it with the package's own program."
                        )
                        self._failures[change.job] = Failure(
                            "refused", ReasonCode.WOULD_BREAK_PACKAGE, reason
                        )
                        all_possible = False
        return all_possible

    def _find_edits(self, referrers: Sequence[Referrer], of_this_run: Successors) -> bool:
        """Fill in each referrer's edits. False if one cannot be made, and something was given up for it."""
        rewritten: set[str] = set()
        while True:  # a rewritten file has a new checksum, which yet another file may state
            before = len(rewritten)
            all_possible = True
            for referrer in referrers:
                referrer.edits, referrer.removals = [], []
                entries = {link.target for link in referrer.links if _is_an_entry(link)}
                successors = referrer.successors(of_this_run)
                for link in referrer.links:
                    if not _needs_edit(referrer, link, successors, rewritten):
                        continue
                    successor = successors.get(link.target, link.target)
                    if _is_an_entry(link) and successor != link.target and successor in entries:
                        referrer.removals.append(link)
                    else:
                        referrer.edits.append((link, successor))
                    if obstacle := self._obstacle(referrer, link, successors, rewritten):
                        self._give_way(referrer, link, obstacle, successors)
                        all_possible = False
                if referrer.is_changed:
                    rewritten.add(referrer.name)
            if not all_possible or len(rewritten) == before:
                return all_possible

    def _obstacle(self, referrer: Referrer, link: Link, successors: Successors, rewritten: set[str]) -> str:
        """Why this link cannot be rewritten, or ""."""
        if link.reference.fixed:
            return link.reference.fixed
        if link.reference.needs_same_bytes and (link.target in successors or link.target in rewritten):
            return link.reference.needs_same_bytes
        if link.reference.needs_same_format and link.target in successors:
            return link.reference.needs_same_format
        if referrer.name in self._frozen:
            return self._frozen[referrer.name]
        if successors.get(link.target) == "":
            return "no single file takes its place"
        return ""

    def _give_way(self, referrer: Referrer, link: Link, obstacle: str, successors: Successors) -> None:
        """Take away the cause for an edit that cannot be made, by the mildest means that does it."""
        target = link.target
        if referrer.job and (
            target in referrer.led_to or (target not in successors and referrer.changes_folder)
        ):
            reason = (
                f"made again, {referrer.name} would refer to {target} as that once was: {obstacle}. "
                "Undo the migration of that file first, or correct the reference in the source."
            )
            self._failures[referrer.job] = Failure("refused", ReasonCode.DANGLING_REFERENCE, reason)
        elif target in successors:  # the target moves: let it stay
            claim = (
                "refers to it, and that cannot be rewritten" if link.reference.value else "may depend on it"
            )
            reason = f"{referrer.name} {claim}: {obstacle}"
            self._must_stay.setdefault(target, reason)
        elif not referrer.changes_folder:  # only the target's checksum changes: leave the target as it is
            self._frozen.setdefault(target, f"{referrer.name} states its checksum, and {obstacle}")
        elif referrer.old_name not in self._must_stay:  # the referrer moves: let it stay
            self._must_stay[referrer.old_name] = f"its reference to {target} cannot be rewritten: {obstacle}"
        else:  # the rule's own `name` puts the output into another folder
            job = next(job for job in self._namer.jobs if referrer.old_name in job.names)
            reason = (
                f"its reference to {target} would dangle from {referrer.name}: {obstacle}. "
                "Change the rule's name."
            )
            self._failures[job] = Failure("refused", ReasonCode.DANGLING_REFERENCE, reason)

    def _in_order(self, referrers: Sequence[Referrer]) -> list[Referrer] | None:
        """Those with edits, each after the files whose checksums it states. None if a circle was frozen."""
        edited = {referrer.name: referrer for referrer in referrers if referrer.is_changed}
        comes_after = {
            name: [each for each in referrer.described_files if each in edited]
            for name, referrer in edited.items()
        }
        try:
            return [edited[name] for name in graphlib.TopologicalSorter(comes_after).static_order()]
        except graphlib.CycleError as error:
            for name in error.args[1]:
                self.freeze(name, "files state each other's checksums")
            return None


def _successors(changes: Sequence[StateChange]) -> Successors:
    """A file that is migrated, and also merged into another, is succeeded by its own output."""
    successors: dict[str, str] = {}
    for change in changes:
        for old, new in change.successors().items():
            successors[old] = successors.get(old) or new
    return successors


def _is_an_entry(link: Link) -> bool:
    """Of a list in which no file may stand twice. A crate's other mentions of a file are no entries."""
    reference = link.reference
    return reference.is_in_a_list and (reference.is_listed or reference.style != "id")


def _needs_edit(referrer: Referrer, link: Link, successors: Successors, rewritten: set[str]) -> bool:
    if successors.get(link.target, link.target) != link.target:
        return True
    reference = link.reference
    is_of_a_checksum = not reference.span and reference.needs_same_bytes  # which is the same from any folder
    if link.anchor is None and referrer.changes_folder and not is_of_a_checksum:
        return True
    if reference.needs_same_format and link.target in successors:
        return True
    target_has_other_bytes = link.target in successors or link.target in rewritten
    return bool(reference.stated or reference.needs_same_bytes) and target_has_other_bytes

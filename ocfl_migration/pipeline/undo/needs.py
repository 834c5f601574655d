"""What a document needs, so that it is true of the new state."""

import posixpath
from collections.abc import Iterator, Set
from dataclasses import dataclass, field
from typing import NamedTuple

from ...kinds.catalogue import FORMATS
from ...links.resolve import Link
from ...records.names import Relocation, in_its_folder
from ...records.read import Records
from ...store.inventory import is_before
from ..history import History
from .conversions import PastConversion
from .new_state import NewState
from .texts import Text, Texts, is_editable


class Aim(NamedTuple):
    """A link, and where it has to lead in the new state."""

    link: Link
    #: "" if nothing stands for its file any more.
    target: str
    #: The conversions for whose sake the document speaks of that file, or has to change.
    causes: Set[PastConversion]
    #: Whether the target is another file than the link's, and not the same one moved or rewritten.
    is_converted: bool = False
    #: Why the link cannot be led there, if so.
    obstacle: str = ""
    #: Where the link leads as it is, if the document comes back in a folder that was copied or moved.
    leads_to: str = ""


@dataclass(eq=False)
class Needs:
    """Of one document, which has the logical path `name` in the new state."""

    name: str
    text: Text
    #: The files of the new state that its references have to lead to, in their order.
    targets: list[str] = field(default_factory=list)
    edits: list[Aim] = field(default_factory=list)
    #: The entries that it lacks, each with the link that it is modelled on; and those that have to go.
    additions: list[Aim] = field(default_factory=list)
    removals: list[Aim] = field(default_factory=list)

    @property
    def changes(self) -> list[Aim]:
        """With none, it is true as it is."""
        return [*self.edits, *self.additions, *self.removals]


def depends_on_bytes(link: Link) -> bool:
    """Whether a link can become false while its file keeps its name."""
    return bool(link.reference.stated or link.reference.needs_same_bytes or link.reference.needs_same_format)


def changes_folder(link: Link, old_name: str, name: str) -> bool:
    """Whether a reference starts from another folder, once its document has this name."""
    is_relative = link.anchor is None and bool(link.reference.span)
    return is_relative and posixpath.dirname(old_name) != posixpath.dirname(name)


class NeedsFinder:
    """For one new state, in which the documents that a document states checksums of are settled already."""

    def __init__(self, records: Records, history: History, texts: Texts, state: NewState) -> None:
        self._records = records
        self._history = history
        self._texts = texts
        self._state = state

    def needs(self, name: str, text: Text) -> Needs:
        """For a document of the head state, or for an original that comes back."""
        needs = Needs(name, text)
        aims = [aim for aim in self.aims(name, text) if not self._is_beside_the_point(text, aim)]
        entries = _entries_that_stay(aims)
        for aim in aims:
            if _is_an_entry(aim.link) and self._is_surplus(aim, entries):
                needs.removals.append(aim)
                continue
            if is_editable(aim.link):
                needs.targets.append(aim.target)
            if self._is_false(needs, aim):
                needs.edits.append(aim._replace(causes=self._causes(needs, aim)))
            if aim.link.reference.is_listed:
                needs.additions += self._further_entries(aim, entries)
        return needs

    def aims(self, name: str, text: Text) -> Iterator[Aim]:
        """For each of its links."""
        state = self._state
        for link in text.links:
            aim = Aim(link, link.target, frozenset())
            if name in state.returning:
                aim = self._in_its_new_folder(name, aim) or self._in_head_state(text, aim)
            if conversion := state.leaving.get(aim.target):
                obstacle = aim.obstacle
                if name not in state.returning and not _is_an_entry(link):
                    obstacle = self._why_no_equal(conversion, aim.target)
                aim = aim._replace(is_converted=True, obstacle=obstacle)
            causes = state.causes.get(aim.target, set())
            yield aim._replace(target=state.successor(aim.target), causes=causes)

    def _in_its_new_folder(self, name: str, aim: Aim) -> Aim | None:
        """An original that comes back in a copied or moved folder speaks of the files that are there."""
        state, link = self._state, aim.link
        original = state.returning[name]
        relocation = Relocation.between(original.name, original.belongs_at or original.name)
        there = relocation.of(link.target)
        if there in ("", link.target):
            return None
        if link.anchor is not None:
            link = link._replace(anchor=relocation.of(link.anchor) or link.anchor)
        aim = Aim(link, there, frozenset(), leads_to=there)
        if there in state.files:
            return aim._replace(is_converted=there in state.past.outputs)
        if (in_folder := in_its_folder(there)) in state.files:
            return aim._replace(target=in_folder)
        output, is_whole = state.past.in_place_of(there)
        if not output and (version := self._history.last_called(there)):
            output, _, _, is_whole = self._history.follow(there, version)
        obstacle = "" if is_whole else "no single file has taken its place"
        return aim._replace(target=output, is_converted=True, obstacle=obstacle) if output else None

    def _in_head_state(self, text: Text, aim: Aim) -> Aim:
        """An original that comes back speaks of the files of its own time."""
        name = aim.target
        if (
            self._state.files.get(name) == self._history.files(text.version)[name]
            and name in self._state.returning
        ):
            return aim
        trail = self._history.follow(name, text.version)
        if not trail.name and name in self._state.files:
            return aim
        if not trail.name:
            return aim._replace(target="", obstacle=f"{name} has been removed since")
        obstacle = "" if trail.is_whole else f"{trail.rule} has left no single file in its place"
        return aim._replace(target=trail.name, is_converted=bool(trail.rule), obstacle=obstacle)

    def _why_no_equal(self, conversion: PastConversion, output: str) -> str:
        """A reference to one page must not come to mean the book, nor the reverse."""
        if conversion.is_one_of_many(output):
            return "it is only a part of its original"
        index = self._records.index
        groups = [FORMATS.group_of(index[path].pronom) for path in conversion.line.sources if path in index]
        return "it is merged from several originals" if groups and groups[0] in groups[1:] else ""

    def _is_beside_the_point(self, text: Text, aim: Aim) -> bool:
        """What was written before a migration does not speak of its output, even if it has that name."""
        history, target = self._history, aim.link.target
        if text.version != history.inventory.head:
            return not aim.target and not is_editable(aim.link)
        if not aim.causes:
            return False
        if is_editable(aim.link):
            written_in = history.first_with(text.name, history.inventory.files[text.name])
        else:
            written_in = self._texts.written_in(text)
        if then := history.files(written_in).get(target):
            return then == self._state.files.get(target)
        if target in self._state.leaving and target not in self._state.leaving[target].made:
            return False  # the owner has given it this name, and may have meant just that
        return all(is_before(written_in, conversion.line.version) for conversion in aim.causes)

    def _is_false(self, needs: Needs, aim: Aim) -> bool:
        link, reference = aim.link, aim.link.reference
        is_of_a_checksum = not reference.span and not reference.fixed and not reference.needs_same_format
        if aim.target != (aim.leads_to or link.target) and not is_of_a_checksum:
            return True
        if not aim.leads_to and changes_folder(link, needs.text.name, needs.name):
            return True
        if self._state.files.get(aim.target) == self._history.files(needs.text.version)[link.target]:
            return False
        return bool(
            reference.stated
            or reference.needs_same_bytes
            or (reference.needs_same_format and aim.is_converted)
        )

    def _causes(self, needs: Needs, aim: Aim) -> Set[PastConversion]:
        """A document that comes back or moves answers for its own references."""
        if needs.name in self._state.returning or not aim.causes:
            return self._state.causes[needs.name]
        return aim.causes

    def _is_surplus(self, aim: Aim, entries: dict[str, str]) -> bool:
        """An entry goes if another one stands for the original, or if that lies outside the package."""
        packages = self._records.packages
        is_outside = packages.holding(aim.target) != packages.holding(aim.link.target)
        if aim.causes and aim.link.reference.is_listed and is_outside:
            return True
        return bool(aim.causes) and entries[aim.target] != aim.link.target

    def _further_entries(self, aim: Aim, entries: dict[str, str]) -> Iterator[Aim]:
        """For the other originals of a merged file."""
        conversion = self._state.leaving.get(aim.link.target)
        packages = self._records.packages
        for name in self._state.originals_of(conversion)[1:] if conversion else ():
            if name not in entries and packages.holding(name) == packages.holding(aim.target):
                yield aim._replace(target=name, obstacle=aim.link.reference.cannot_add)


def _is_an_entry(link: Link) -> bool:
    """In a list, which has each file once."""
    return link.reference.is_listed or link.reference.style == "line"


def _entries_that_stay(aims: list[Aim]) -> dict[str, str]:
    """By a file of the new state, the file whose entry becomes its own. The first is the one that it had."""
    entries = [(aim.target, aim.link.target) for aim in aims if _is_an_entry(aim.link)]
    return dict(reversed(entries)) | {new: old for new, old in entries if new == old}

"""What has become of an object's migrations: which outputs are in the head state, and which are outdated.

The records say what was done. Since then the owner may have removed, renamed or copied an output, or
corrected its source, and only the versions' states show that.
"""

import posixpath
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ..store.inventory import version_number
from ..text import without_extension
from .copies import Copies, Copy, CopyFinder
from .corrections import SourceFinder, SourceState
from .lineage import MigrationGraph, Step
from .lines import REWRITE
from .model import Migration
from .read import Records


@dataclass(frozen=True)
class Successor:
    """A file of the head state that a conversion has made."""

    name: str
    #: The last conversion that led to it. References in it may have been rewritten since.
    line: Migration
    #: The logical path that this line gave it, or gave the file that it is a copy of.
    made_as: str
    #: The logical paths of the line's sources, as they are called now or were called last.
    source_names: tuple[str, ...]
    #: Whether a source was corrected since, or a file that a source was made from.
    is_outdated: bool
    #: Which of the distinct files of its conversion it is, from 0, and how many those are.
    place: tuple[int, int] = (0, 1)
    #: False if the owner has chosen its name, even if a later conversion has carried that on.
    has_our_name: bool = True


@dataclass(eq=False)
class Derivation:
    """One conversion of one logical file, and what is left of it."""

    #: One for each distinct file that it made: pages, parts, or a rule's several outputs.
    lines: Sequence[Migration]
    #: The logical path that its first source had.
    made_from: str
    #: Where its sources are, if this is the part of a conversion that was copied or moved with them.
    copies: Copies = ()
    source_names: tuple[str, ...] = ()
    #: Of the bytes that went in.
    source_digests: set[str] = field(default_factory=set)
    #: Whether one of its own sources has been corrected since.
    is_corrected: bool = False
    #: Its own outputs in the head state, under every name that they have.
    outputs: list[Successor] = field(default_factory=list)
    #: The content paths of those outputs that are in the head state, or have a current successor there.
    reached: set[str] = field(default_factory=set)

    @property
    def line(self) -> Migration:
        """The first of its lines, which all have the same version, rule and sources."""
        return self.lines[0]

    @property
    def is_current(self) -> bool:
        """Whether its sources are as they were, and nothing that it made is missing from the head state."""
        return not self.is_corrected and all(line.path in self.reached for line in self.lines)


class _Descent(NamedTuple):
    """A file, by the derivation and the step that made it."""

    derivation: Derivation
    step: Step


#: What the lines of one conversion have in common: the version, the rule, the sources, and the first's name.
_Key = tuple[str, str, tuple[str, ...], str]


class Succession:
    """For the head state of one object."""

    def __init__(self, records: Records) -> None:
        self.graph = MigrationGraph(records)
        self.names = self.graph.names
        #: By logical path.
        self.successors: dict[str, Successor] = {}
        self._inventory = records.obj.inventory
        self._finder = SourceFinder(records, self.graph)
        self._copy_finder = CopyFinder(records, self.graph)
        #: By the identity of a line, and by the name of a source; by "" for a line that states none.
        self._keys: dict[tuple[int, str], _Key] = {}
        self._lines: dict[_Key, list[Migration]] = {}
        #: By the conversion, its first source's name then, and the names of the copies that it is for.
        self._derivations: dict[tuple[_Key, str, tuple[str, ...]], Derivation] = {}
        self._parents: dict[Derivation, list[_Descent]] = {}
        self._by_output: dict[str, Derivation] = {}
        self._by_source_name: dict[str, list[Derivation]] = {}
        self._by_source_digest: dict[str, list[Derivation]] = {}
        if self.graph.lines:
            self._gather_lines()
            self._follow_outputs()

    def of_source(self, name: str) -> list[Derivation]:
        """Those that took in this file, or an earlier state of it, even if nothing is left of them."""
        return self._by_source_name.get(name, [])

    def of_content(self, digest: str) -> list[Derivation]:
        """Those that took in these bytes, under any name."""
        return self._by_source_digest.get(digest, [])

    def of_output(self, name: str) -> Derivation:
        """The one that made a successor."""
        return self._by_output[name]

    def made_with(self, line: Migration) -> Sequence[Migration]:
        """All the lines of the same conversion, in order."""
        return self._lines[self._key(line, line.names[0]["source"] if line.names else "")]

    def _key(self, line: Migration, source_name: str) -> _Key:
        return self._keys.get((id(line), source_name)) or self._keys[id(line), ""]

    def _gather_lines(self) -> None:
        for line in self.graph.lines:
            if line.rule != REWRITE:
                for name in dict.fromkeys(pair["source"] for pair in line.names) or [""]:
                    key = line.version, line.rule, tuple(line.sources), name
                    self._keys[id(line), name] = key
                    self._lines.setdefault(key, []).append(line)
        for key, lines in self._lines.items():
            if name := key[-1]:
                self._derivations[key, name, ()] = Derivation(lines, name)

    def _follow_outputs(self) -> None:
        made = {
            name: self._descent(step, self._copy_finder.of_output(name, step))
            for name, digest in sorted(self._inventory.files.items())
            if (step := next(self.graph.conversion_steps(digest, name), None))
        }
        ours = {name for name, (_, step) in made.items() if name == step.made_as and not step.is_owners_name}
        unmoved: set[Derivation] = set()
        for name, descent in made.items():
            # For every output, since this also gives the sources that are outputs their derivations.
            ancestry = list(self.ancestry(descent.derivation))
            if name in ours or _has_moved_with_its_source(name, descent):
                unmoved.update(ancestry)
        for derivation in self._derivations.values():
            self._find_sources(derivation, derivation in unmoved)
        self._note_superseded()

        positions = {id(line): number for lines in self._lines.values() for number, line in enumerate(lines)}
        for name, descent in made.items():
            derivation, step = descent
            place = positions[id(step.line)], len(derivation.lines)
            is_outdated = any(each.is_corrected for each in self.ancestry(derivation))
            successor = Successor(
                name, step.line, step.made_as, derivation.source_names, is_outdated, place, name in ours
            )
            self.successors[name] = successor
            self._by_output[name] = derivation
            derivation.outputs.append(successor)
            self._reach(descent)

    def _descent(self, step: Step, copies: Copies) -> _Descent:
        key = self._key(step.line, step.source_name)
        place = key, step.source_name, tuple(copy.name if copy else "" for copy in copies)
        if place not in self._derivations:
            self._derivations[place] = Derivation(self._lines[key], step.source_name, copies)
        return _Descent(self._derivations[place], step)

    def _sources(self, derivation: Derivation) -> Iterator[tuple[str, str, Copy | None]]:
        """The content path of each source, the logical path that it had, and its copy."""
        for number, (source, name) in enumerate(self.graph.sources_of(derivation.line, derivation.made_from)):
            yield source, name, derivation.copies[number] if derivation.copies else None

    def _parents_of(self, derivation: Derivation) -> list[_Descent]:
        """For each of its sources that is an output itself."""
        if derivation not in self._parents:
            parents = self._parents[derivation] = []
            for source, name, copy in self._sources(derivation):
                digest = self._inventory.digest_of.get(source, "")
                if step := next(self.graph.conversion_steps(digest, name, derivation.line.version), None):
                    parents.append(
                        self._descent(step, self._copy_finder.of_source(copy, step) if copy else ())
                    )
        return self._parents[derivation]

    def ancestry(self, derivation: Derivation) -> Iterator[Derivation]:
        """Itself, and those that have made its sources, and so on."""
        yield derivation
        for parent in self._parents_of(derivation):
            yield from self.ancestry(parent.derivation)

    def _find_sources(self, derivation: Derivation, is_unmoved: bool) -> None:
        names: list[str] = []
        for source, name, copy in self._sources(derivation):
            digest = self._inventory.digest_of.get(source, "")
            if copy:
                now = self._finder.follow_copy(derivation.line, copy, source, is_unmoved)
            else:
                now = self._finder.follow(derivation.line, source, name, is_unmoved)
            names.append(now.name)
            derivation.is_corrected |= now.state == SourceState.CORRECTED
            if digest not in derivation.source_digests:
                derivation.source_digests.add(digest)
                self._by_source_digest.setdefault(digest, []).append(derivation)
            if now.state != SourceState.ANOTHER_FILE:
                self._by_source_name.setdefault(now.name, []).append(derivation)
        derivation.source_names = tuple(names)

    def _note_superseded(self) -> None:
        """After `replace` no correction is left in the head state. Only its line shows that there was one."""
        for name, derivations in self._by_source_name.items():
            if len(derivations) > 1 and name not in self._inventory.files:
                *earlier, last = sorted(derivations, key=lambda each: version_number(each.line.version))
                superseded = {path for line in last.lines for path in line.texts("supersedes")}
                for each in earlier:
                    is_of_other_bytes = not each.source_digests <= last.source_digests
                    is_superseded = is_of_other_bytes and any(line.path in superseded for line in each.lines)
                    if is_superseded and not self._has_come_back(each, instead_of=last):
                        each.is_corrected = True

    def _has_come_back(self, earlier: Derivation, instead_of: Derivation) -> bool:
        """Whether the owner has gone back to an output that was superseded, and given up the correction."""
        digest_of, head = self._inventory.digest_of, self._inventory.state
        old, new = ({digest_of[line.path] for line in each.lines} for each in (earlier, instead_of))
        given_way = old - self._inventory.state_of(instead_of.line.version).keys()
        return any(digest in head for digest in given_way) and not any(digest in head for digest in new - old)

    def _reach(self, descent: _Descent) -> None:
        """An output that was migrated further lives on in its successor, unless that is outdated."""
        derivation = descent.derivation
        is_first = not derivation.reached
        derivation.reached.add(descent.step.line.path)
        if is_first and not derivation.is_corrected:
            for parent in self._parents_of(derivation):
                self._reach(parent)


def _has_moved_with_its_source(output: str, descent: _Descent) -> bool:
    """Whether an output has another path than we gave it only because their folder was copied or moved."""
    derivation, step = descent
    if derivation.copies:
        return posixpath.basename(output) == posixpath.basename(step.made_as)
    return output == step.made_as and without_extension(output) == without_extension(step.source_name)

"""An object's past conversions: what each has taken in, and which files of the head state it has made."""

import posixpath
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import NamedTuple

from ...lazy import lazy
from ...records.copies import Copies, Copy, CopyFinder
from ...records.lineage import MigrationGraph, Step
from ...records.lines import REWRITE
from ...records.model import Migration
from ...records.read import Records
from ..history import History, is_before


class Original(NamedTuple):
    """A source of a conversion. `seen_in` is a version whose state has it under `name`."""

    name: str
    digest: str
    seen_in: str
    #: The last version before a conversion has done anything to it.
    untouched_in: str
    #: Whether the conversion has taken it out of the state.
    has_left: bool = False
    #: Whether it lies in a folder of its own name, which the strategy `folder` has made.
    is_in_its_folder: bool = False
    #: For one that has left: its name in the folder to which the owner has copied or moved the output.
    belongs_at: str = ""


@dataclass(eq=False)
class PastConversion:
    """One conversion of one logical file. It is taken back whole, or not at all."""

    #: The first of its lines, which all have the same version, rule and sources.
    line: Migration
    #: The logical path of its first source: that of the copy if it is of one, and that which the line states.
    source_name: str
    made_from: str
    #: The line of each output, by the logical path that it was given.
    made: dict[str, Migration] = field(default_factory=dict)
    #: Its outputs in the head state, under every name that they have. Each has the lines that led to it: one,
    #: unless the rule has gone on to convert its own output.
    outputs: dict[str, list[Migration]] = field(default_factory=dict)
    #: The files of the head state that other conversions have made from its outputs, with their rules.
    further: dict[str, str] = field(default_factory=dict)
    #: Its outputs to which the owner has given other bytes, by their names now.
    changed: list[str] = field(default_factory=list)
    #: The main one first.
    originals: list[Original] = field(default_factory=list)
    #: Where its originals are, if this is the part of a conversion that was copied or moved with them.
    copies: Copies = ()

    @property
    def head_names(self) -> list[str]:
        """The files of the head state that its result is reported for. With none, nothing is left of it."""
        return [*self.outputs, *self.changed] or list(self.further)

    def is_one_of_many(self, output: str) -> bool:
        """Whether an output is a page or a part: its route has made other files too."""
        return self._files_by_route[str(self.outputs[output][-1].details.get("route"))] > 1

    @lazy
    def _files_by_route(self) -> Counter[str]:
        lines = {line.path: line for line in self.made.values()}
        return Counter(str(line.details.get("route")) for line in lines.values())


#: The version, the rule, the sources, the first source's name, and the names of the sources' copies.
_Key = tuple[str, str, tuple[str, ...], str, tuple[str, ...]]


class PastConversions:
    """All of one object's. This reads only its inventory and its migration records."""

    def __init__(self, records: Records) -> None:
        self.graph = MigrationGraph(records)
        self.history = History(records, self.graph)
        self._records = records
        self._finder = CopyFinder(records, self.graph)
        self._inventory = records.obj.inventory
        self._all: dict[_Key, PastConversion] = {}
        self._ancestors: dict[PastConversion, set[PastConversion]] = {}
        #: By the content path of a source or of an output, the oldest first.
        self._by_source: dict[str, list[PastConversion]] = {}
        self._by_output: dict[str, list[PastConversion]] = {}
        #: The names that the strategy `folder` has given to originals.
        self._in_folders: set[str] = set()
        #: The files of the head state that a conversion has made.
        self.outputs: set[str] = set()
        for line in self.graph.lines:
            for source_name, name in self.history.pairs(line) if line.rule != REWRITE else ():
                conversion = self._conversion(Step(line, name, source_name))
                conversion.made[name] = line
                self._by_output.setdefault(line.path, []).append(conversion)
        for name, digest in sorted(self._inventory.files.items()):
            self._attribute(name, list(self._conversion_steps(digest, name)))

    def of_rule(self, rule: str) -> list[PastConversion]:
        """The newest first, with those of which nothing is left."""
        conversions = [each for each in reversed(self._all.values()) if each.line.rule == rule]
        newest = {each.source_name: each for each in reversed(conversions)}
        for conversion in conversions:
            # Once a later conversion has taken its place, a changed output is simply a file of the owner's.
            is_the_last = conversion.outputs or newest[conversion.source_name] is conversion
            if is_the_last and not conversion.copies:
                conversion.changed = list(self._changed_outputs(conversion))
        return conversions

    def in_place_of(self, name: str) -> tuple[str, bool]:
        """The file that stands for an original that belongs at this name, or ""; and if it is its equal."""
        for conversion in self._by_place.get(name, ()):
            is_whole = len(conversion.originals) == 1
            for output in conversion.outputs:
                return output, is_whole and not conversion.is_one_of_many(output)
            for output in conversion.further:
                return output, is_whole and len(conversion.further) == 1
        return "", False

    @lazy
    def _by_place(self) -> dict[str, list[PastConversion]]:
        found: dict[str, list[PastConversion]] = {}
        for conversion in self._all.values():
            for original in conversion.originals:
                found.setdefault(original.belongs_at, []).append(conversion)
        return found

    def names_of(self, conversion: PastConversion) -> set[str]:
        """What a user may call it: the logical paths of its outputs and originals, then and now."""
        names = {conversion.source_name, *conversion.outputs, *conversion.changed}
        if not conversion.copies:
            names.update(conversion.made)
        for original in conversion.originals:
            if original.belongs_at:
                names.add(original.belongs_at)
                continue
            names.add(original.name)
            trail = self.history.follow(original.name, original.seen_in)
            if trail.name and not trail.rule:
                names.add(trail.name)
        return names

    def _conversion(self, step: Step) -> PastConversion:
        line = step.line
        key = line.version, line.rule, tuple(line.sources), step.source_name, ()
        if key not in self._all:
            conversion = self._all[key] = PastConversion(line, step.source_name, step.source_name)
            sources = enumerate(self._sources(line, step.source_name))
            conversion.originals = [self._original(conversion, number, *each) for number, each in sources]
            self._by_source.setdefault(line.source, []).append(conversion)
        return self._all[key]

    def _of_copy(self, step: Step, copies: Copies) -> PastConversion:
        """An output that the owner has copied along with its sources goes back to those copies."""
        whole, line = self._conversion(step), step.line
        if len(copies) != len(whole.originals):
            return whole
        names = tuple(copy.name if copy else "" for copy in copies)
        key = line.version, line.rule, tuple(line.sources), step.source_name, names
        if key not in self._all:
            originals = list(map(_as_copied, whole.originals, copies))
            name = names[0] or step.source_name
            self._all[key] = PastConversion(
                line, name, step.source_name, whole.made, originals=originals, copies=copies
            )
        return self._all[key]

    def _sources(self, line: Migration, first_name: str) -> Iterator[tuple[str, str]]:
        """The logical path that each source had, and its digest."""
        for path, name in self.graph.sources_of(line, first_name):
            if path in self._inventory.digest_of:
                yield name, self._inventory.digest_of[path]

    def _conversion_steps(self, digest: str, name: str, made_before: str = "") -> Iterator[Step]:
        return (step for step in self.graph.trace(digest, name, made_before) if step.line.rule != REWRITE)

    def _attribute(self, name: str, steps: list[Step]) -> None:
        """Note a file of the head state with the conversions that led to it. `steps` has the newest first."""
        if not steps or name in self._records.logical_paths:
            return
        own = steps[:1]
        for step in steps[1:]:  # gocfl lets a rule feed on its own output, and an undo takes all that back
            if step.line.rule != own[-1].line.rule or len(own[-1].line.sources) > 1:
                break
            own.append(step)
        conversion = self._of_copy(own[-1], self._finder.of_output(name, own[0]) if len(own) == 1 else ())
        conversion.outputs[name] = [step.line for step in own]
        self.outputs.add(name)
        for ancestor in self._ancestors_of(conversion):
            ancestor.further[name] = conversion.line.rule

    def _ancestors_of(self, conversion: PastConversion) -> set[PastConversion]:
        if conversion not in self._ancestors:
            found = self._ancestors[conversion] = set()
            line = conversion.line
            for (name, digest), copy in zip_longest(
                self._sources(line, conversion.made_from), conversion.copies
            ):
                if step := next(self._conversion_steps(digest, name, line.version), None):
                    parent = self._of_copy(step, self._finder.of_source(copy, step) if copy else ())
                    found |= {parent, *self._ancestors_of(parent)}
        return self._ancestors[conversion]

    def _changed_outputs(self, conversion: PastConversion) -> Iterator[str]:
        """An owner who has put the original's bytes back has undone it already."""
        originals = {original.digest for original in conversion.originals}
        for name in conversion.made.keys() - conversion.outputs.keys() - self.outputs:
            trail = self.history.follow(name, conversion.line.version)
            is_changed = trail.name and trail.is_edited and not trail.rule
            is_the_owners = is_changed and trail.name not in self.outputs
            if is_the_owners and self._inventory.files[trail.name] not in originals:
                yield trail.name

    def _original(self, conversion: PastConversion, number: int, name: str, digest: str) -> Original:
        """A line does not say what became of its source: under `replace` it may have had to stay."""
        history, version = self.history, conversion.line.version
        before = history.before(version)
        strategy = conversion.line.details.get("strategy")
        original = Original(
            name, digest, before, before, is_in_its_folder=self._is_in_its_folder(conversion, name)
        )
        if history.has(version, name, digest):
            return original._replace(seen_in=version)
        was_there = history.has(before, name, digest)
        if was_there and (strategy == "add" or history.is_rewritten(name, version)):
            return original
        if not was_there and (earlier := self._earlier(conversion, number, digest)):
            # A redo takes its source from an earlier version, also for a folder that was copied since.
            is_elsewhere = earlier.has_left or name in history.files(before)
            if is_elsewhere and name != earlier.name and not self._has_become(earlier, name):
                return _as_copied(earlier, Copy(name, before))
            return earlier._replace(belongs_at="")
        in_folder = f"{name}/{posixpath.basename(name)}"
        if in_folder in history.files(version) and in_folder not in history.files(before):
            self._in_folders.add(in_folder)
            return original._replace(name=in_folder, seen_in=version, is_in_its_folder=True)
        last = history.last_with(digest, version)
        return original._replace(seen_in=last, untouched_in=last, has_left=strategy != "add")

    def _has_become(self, original: Original, name: str) -> bool:
        """Whether an original that had stayed is the file of this name in the head state."""
        return not original.has_left and self.history.follow(original.name, original.seen_in).name == name

    def _is_in_its_folder(self, conversion: PastConversion, name: str) -> bool:
        """Whether an earlier conversion has put a source into a folder, wherever that lies now."""
        if not self._in_folders or posixpath.basename(posixpath.dirname(name)) != posixpath.basename(name):
            return False
        moves = self.graph.names.moves_of(name, self._inventory.versions[0], conversion.line.version)
        if not self._in_folders.isdisjoint([name, *(move.old_name for move in moves)]):
            return True
        return any(each.originals[0].is_in_its_folder for each in self._superseded_by(conversion.line))

    def _superseded_by(self, line: Migration) -> list[PastConversion]:
        return [
            each
            for path in line.texts("supersedes")
            for each in self._by_output.get(path, ())
            if each.originals
        ]

    def _earlier(self, conversion: PastConversion, number: int, digest: str) -> Original | None:
        """The same original, as the conversion has left it that this one does again."""
        line = conversion.line
        candidates = [
            each
            for each in self._superseded_by(line) or self._by_source.get(line.source, [])
            if is_before(each.line.version, line.version)
            and [original.digest for original in each.originals[number : number + 1]] == [digest]
        ]
        of_this_name = [each for each in candidates if each.source_name == conversion.source_name]
        return (of_this_name or candidates)[-1].originals[number] if candidates else None


def _as_copied(original: Original, copy: Copy | None) -> Original:
    if not copy:
        return original
    if copy.has_left or original.has_left:
        return original._replace(belongs_at=copy.name if original.has_left else "")
    return Original(
        copy.name, original.digest, copy.version, copy.version, is_in_its_folder=original.is_in_its_folder
    )

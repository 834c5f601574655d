"""An object's past conversions: what each has taken in, and which files of the head state it has made."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import zip_longest

from ...lazy import lazy
from ...records.copies import Copies, CopyFinder
from ...records.lineage import MigrationGraph, Step
from ...records.lines import REWRITE
from ...records.model import Migration
from ...records.read import Records
from ..history import History
from .originals import Original, OriginalFinder, as_copied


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
        self._originals = OriginalFinder(self.history)
        #: The files of the head state that a conversion has made.
        self.outputs: set[str] = set()
        for line in self.graph.lines:
            for source_name, name in self.history.pairs(line) if line.rule != REWRITE else ():
                conversion = self._conversion(Step(line, name, source_name))
                conversion.made[name] = line
                self._originals.note_output(line, source_name, conversion.originals)
        for name, digest in sorted(self._inventory.files.items()):
            self._attribute(name, list(self.graph.conversion_steps(digest, name)))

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
            sources = list(self._sources(line, step.source_name))
            conversion.originals = self._originals.find(line, step.source_name, sources)
        return self._all[key]

    def _of_copy(self, step: Step, copies: Copies) -> PastConversion:
        """An output that the owner has copied along with its sources goes back to those copies."""
        whole, line = self._conversion(step), step.line
        if len(copies) != len(whole.originals):
            return whole
        names = tuple(copy.name if copy else "" for copy in copies)
        key = line.version, line.rule, tuple(line.sources), step.source_name, names
        if key not in self._all:
            originals = list(map(as_copied, whole.originals, copies))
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
            sources = self._sources(line, conversion.made_from)
            for (name, digest), copy in zip_longest(sources, conversion.copies):
                if step := next(self.graph.conversion_steps(digest, name, line.version), None):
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

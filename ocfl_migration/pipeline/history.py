"""What has become of a logical path since some version: by the owner's hand, and by migrations."""

from collections.abc import Mapping
from typing import NamedTuple

from ..lazy import lazy
from ..records.lineage import MigrationGraph
from ..records.lines import REWRITE
from ..records.model import Migration
from ..records.names import most_similar
from ..records.read import Records
from ..store.inventory import is_before


class Trail(NamedTuple):
    """Where a file has got to."""

    #: What stands for it in the head state; "" if the owner has removed it.
    name: str
    #: Whether the owner has given it other bytes.
    is_edited: bool = False
    #: The last rule that has put another file in its place, or whose undo has; "" if none.
    rule: str = ""
    #: False if it was split into pages, or merged with others, so that `name` is not its equal.
    is_whole: bool = True


class History:
    """The states of all the versions of one object."""

    def __init__(self, records: Records, graph: MigrationGraph) -> None:
        self.inventory = records.obj.inventory
        self.graph = graph
        self._moves: dict[str, dict[str, Trail]] = {}
        self._lines: dict[str, list[Migration]] = {}
        for line in records.migrations:
            if not line.error and line.path in self.inventory.digest_of:
                self._lines.setdefault(line.version, []).append(line)

    def files(self, version: str) -> Mapping[str, str]:
        """A version's state: logical path to digest."""
        return self.inventory.files_in(version)

    def before(self, version: str) -> str:
        """The version before this one; for the first, itself."""
        return self.graph.names.before(version)

    def has(self, version: str, name: str, digest: str) -> bool:
        """Whether that version's state has these bytes under this name."""
        return self.files(version).get(name) == digest

    def first_with(self, name: str, digest: str) -> str:
        """The first version that had these bytes under this name; if none had, the head."""
        versions = (version for version, changed in self._changes.items() if changed.get(name) == digest)
        return next(versions, self.inventory.head)

    def last_with(self, digest: str, before: str) -> str:
        """The last version before this one whose state had these bytes; if none had, this one."""
        earlier = (each for each in reversed(self.inventory.versions) if is_before(each, before))
        return next((each for each in earlier if digest in self.inventory.state_of(each)), before)

    def last_called(self, name: str) -> str:
        """The last version that gave this name to a file, or gave it new bytes; "" if none has."""
        return next((version for version in reversed(self._changes) if self._changes[version].get(name)), "")

    def pairs(self, line: Migration) -> list[tuple[str, str]]:
        """The logical paths of a line's source and output. For another program's, the states tell them."""
        return [(pair["source"], pair["target"]) for pair in self.graph.names_of(line)]

    def is_rewritten(self, name: str, version: str) -> bool:
        """Whether that version has only rewritten references in this file, and left it where it was."""
        return self._moves_in(version).get(name) == Trail(name)

    def follow(self, name: str, version: str) -> Trail:
        """For a file of that version's state."""
        trail = Trail(name)
        if self.inventory.files.get(name, "") == self.files(version).get(name):
            return trail
        passed: dict[tuple[str, str], Trail] = {}  # by the name and the digest that it had on the way
        if digest := self.files(version).get(name):
            passed[name, digest] = trail
        for later, changed in self._changes.items():
            if is_before(version, later) and (trail.name in changed or not trail.name):
                trail = self._after(trail, later, passed)
                if digest := changed.get(trail.name):
                    passed.setdefault((trail.name, digest), trail)
        return trail

    def _after(self, trail: Trail, version: str, passed: Mapping[tuple[str, str], Trail]) -> Trail:
        """For a version that has changed the file. The owner may have gone back to an earlier state."""
        changed = self._changes[version]
        if step := self._moves_in(version).get(trail.name):
            is_whole = trail.is_whole and step.is_whole
            return Trail(step.name, trail.is_edited or step.is_edited, step.rule or trail.rule, is_whole)
        for (name, digest), earlier in passed.items():
            if changed.get(name) == digest:
                return earlier
        return trail._replace(name=trail.name if changed.get(trail.name) else "", is_edited=True)

    @lazy
    def _changes(self) -> dict[str, dict[str, str]]:
        """For each version, the logical paths with other bytes in it: their digests, or "" if they left."""
        changes = {}
        old: Mapping[str, str] = {}
        for version in self.inventory.versions:
            # Not by `files`, which would keep every version's state in memory.
            new = {name: key for key, names in self.inventory.state_of(version).items() for name in names}
            changes[version] = dict.fromkeys(old.keys() - new.keys(), "") | dict(new.items() - old.items())
            old = new
        return changes

    def _moves_in(self, version: str) -> dict[str, Trail]:
        """Where this version has taken the files of the one before, as far as that was no edit or removal."""
        if version not in self._moves:
            lines = self._lines.get(version, [])
            moves = self._conversions([line for line in lines if line.rule != REWRITE], version)
            moves |= self._renames(version)
            for line in lines:
                for source, target in self.pairs(line) if line.rule == REWRITE else ():
                    old_name, name = (target, source) if line.undoes else (source, target)
                    moves[old_name] = Trail(name)
            self._moves[version] = moves
        return self._moves[version]

    def _renames(self, version: str) -> dict[str, Trail]:
        changed, before = self._changes[version], self.before(version)
        old_state = self.inventory.state_of(before)
        renames = {}
        for name, digest in changed.items():
            if digest in old_state:
                old_name = self.graph.names.earlier(name, before, version)
                if changed.get(old_name) == "":
                    renames[old_name] = Trail(name)
        return renames

    def _conversions(self, lines: list[Migration], version: str) -> dict[str, Trail]:
        moves: dict[str, Trail] = {}
        routes: dict[str, set[str]] = {}
        old_state = self.inventory.state_of(self.before(version))
        for line in lines:
            for source, output in self.pairs(line):
                if line.undoes:
                    moves[output] = Trail(source, rule=line.rule)
                    continue
                # One route that has made several files has made pages or parts.
                route = str(line.details.get("route"))
                if route in routes.setdefault(source, set()):
                    moves[source] = moves[source]._replace(is_whole=False)
                routes[source].add(route)
                made = Trail(output, rule=line.rule)
                moves.setdefault(source, made._replace(is_whole=len(line.sources) == 1))
                for name in line.texts("sourcenames"):
                    moves.setdefault(name, made._replace(is_whole=False))
                if output in self.files(self.before(version)):
                    moves[output] = made
            outputs = [output for _, output in self.pairs(line)]
            for path in line.texts("supersedes") if outputs else ():
                for name in old_state.get(self.inventory.digest_of.get(path, ""), ()):
                    moves.setdefault(name, Trail(most_similar(name, outputs), rule=line.rule))
        return moves

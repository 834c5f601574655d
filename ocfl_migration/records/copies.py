"""Telling which sources the owner has copied or moved along with an output. Such a copy is on its own."""

import bisect
import posixpath
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..lazy import lazy
from ..text import without_extension
from .lineage import MigrationGraph, Step
from .lines import REWRITE
from .names import Move, Relocation
from .read import Records


class Copy(NamedTuple):
    """A source at the place to which it came with an output, and a version in which it lay there."""

    name: str
    version: str
    #: Whether its conversion had taken it out of the state before, so that it only belongs there.
    has_left: bool = False


#: For each source of a conversion its copy, or None if it has not come along. Empty if none has.
Copies = tuple[Copy | None, ...]


class CopyFinder:
    """For one object."""

    def __init__(self, records: Records, graph: MigrationGraph) -> None:
        self._records = records
        self._inventory = records.obj.inventory
        self._graph = graph
        self._names = graph.names
        self._versions: dict[str, dict[str, list[str]]] = {}
        self._sorted_names: dict[str, list[str]] = {}
        self._is_folder: dict[tuple[str, Relocation], bool] = {}

    def of_output(self, output: str, step: Step) -> Copies:
        """For a file of the head state, and the step that made it."""
        if output == step.made_as:
            return ()
        if output in self._returned and _have_one_file_name(output, step.made_as):
            return self.of_source(Copy(output, self._returned[output]), step)
        moves = self._names.moves_of(output, since=step.line.version)
        moves = [move for move in moves if _have_one_file_name(move.old_name, move.name)]
        copies = tuple(
            self._beside(output, step, source, name) or self._carried(moves, step, name)
            for source, name in self._graph.sources_of(step.line, step.source_name)
        )
        return copies if any(copies) else ()

    def of_source(self, copy: Copy, step: Step) -> Copies:
        """For a copied source that is an output itself, and the step that made it."""
        relocation = Relocation.between(step.made_as, copy.name)
        state_then, state = (
            self._inventory.files_in(step.line.version),
            self._inventory.files_in(copy.version),
        )
        copies: list[Copy | None] = []
        for _, name in self._graph.sources_of(step.line, step.source_name):
            name = self._graph.name_after(step.line, name)
            has_left = name not in state_then or name == step.made_as
            there = relocation.of(name)
            has_come_along = there not in ("", name) and (has_left or there in state)
            copies.append(Copy(there, copy.version, has_left) if has_come_along else None)
        return tuple(copies) if any(copies) else ()

    @lazy
    def _returned(self) -> dict[str, str]:
        """The version in which an undo has brought a file back, by its name. That may lie in a copy."""
        return {
            pair["source"]: line.version
            for line in self._records.migrations
            for pair in (line.names if line.undoes else ())
            if pair["source"] not in self._inventory.files_in(self._names.before(line.version))
        }

    def _beside(self, output: str, step: Step, source: str, name_then: str) -> Copy | None:
        """A file with the source's bytes that has lain beside the output, however it got there."""
        extension = name_then.removeprefix(without_extension(name_then))
        is_of_the_main_stem = without_extension(name_then) == without_extension(step.source_name)
        with_the_same_stem = without_extension(output) + extension if is_of_the_main_stem else ""
        at_the_same_place = Relocation.between(step.made_as, output).of(name_then)
        in_the_same_folder = posixpath.join(posixpath.dirname(output), posixpath.basename(name_then))

        with_the_output = set(self._versions_of(self._inventory.files[output])[output])
        versions_by_name = self._versions_of(self._inventory.digest_of.get(source, ""))
        for name in (with_the_same_stem, at_the_same_place, in_the_same_folder):
            versions = reversed(versions_by_name.get(name, ()))
            if version := next((each for each in versions if each in with_the_output), ""):
                own_name = self._names.now(name_then, self._names.before(step.line.version), until=version)
                return Copy(name, version) if name != own_name else None
        return None

    def _carried(self, moves: Sequence[Move], step: Step, name: str) -> Copy | None:
        """Where a source has got to with the output's folder, be it changed on the way, or gone before."""
        name, since = self._graph.name_after(step.line, name), step.line.version
        has_left = name not in self._inventory.files_in(since) or name == step.made_as
        copy = None
        for move in moves:
            before = self._names.before(move.version)
            if not has_left:
                name, since = self._names.now(name, since, until=before), before
            there = Relocation.between(move.old_name, move.name).of(name)
            is_free = there and (there == move.name or there not in self._inventory.files_in(before))
            if is_free and self._has_come_along(move, step, name, has_left):
                is_a_mere_rename = not has_left and self._names.now(name, before, move.version) == there
                if copy or not is_a_mere_rename:
                    copy = Copy(there, move.version, has_left)
                name, since = there, move.version
        return copy

    def _has_come_along(self, move: Move, step: Step, name: str, has_left: bool) -> bool:
        relocation = Relocation.between(move.old_name, move.name)
        is_there = name != move.old_name and relocation.of(name) in self._inventory.files_in(move.version)
        if not has_left:
            return is_there and name in self._inventory.files_in(self._names.before(move.version))
        if is_there:  # under a free name, it is a correction only of an output that is called as we made it
            return _have_one_file_name(move.old_name, step.made_as)
        is_left_behind = name != move.old_name and name in self._inventory.files_in(
            self._names.before(move.version)
        )
        return not is_left_behind and self._is_of_a_folder(move.version, relocation)

    def _is_of_a_folder(self, version: str, relocation: Relocation) -> bool:
        """Outputs alone may be access copies. With a document or a file of the owner's, they are a folder."""
        if (version, relocation) not in self._is_folder:
            names = list(self._relocated(version, relocation))
            digests = (self._inventory.files_in(version)[name] for name in names)
            is_folder = len(names) > 1 and not all(map(self._is_a_plain_output, digests))
            self._is_folder[version, relocation] = is_folder
        return self._is_folder[version, relocation]

    def _relocated(self, version: str, relocation: Relocation) -> Iterator[str]:
        """The names that a version has given to files of the one before, by this relocation."""
        before = self._names.before(version)
        old_state, state = self._inventory.files_in(before), self._inventory.files_in(version)
        if len(relocation.old_folder) > len(relocation.folder):  # the deeper folder has fewer files
            old_names = self._below(relocation.old_folder, before)
        else:
            back = Relocation(relocation.folder, relocation.old_folder)
            old_names = [back.of(name) for name in self._below(relocation.folder, version)]
        for old_name in old_names:
            name = relocation.of(old_name)
            if old_name in old_state and name in state:
                has_changed = state[name] != old_state.get(name) or old_name not in state
                is_overwritten = has_changed and state[name] == old_state[old_name]
                if name not in old_state or is_overwritten:
                    yield name

    def _below(self, folder: str, version: str) -> list[str]:
        if version not in self._sorted_names:
            self._sorted_names[version] = sorted(self._inventory.files_in(version))
        names = self._sorted_names[version]
        after_all = f"{folder[:-1]}0"  # the character that follows the slash
        return names[bisect.bisect_left(names, folder) : bisect.bisect_left(names, after_all)]

    def _is_a_plain_output(self, digest: str) -> bool:
        """Whether a conversion has made these bytes, and they are no document that may refer to others."""
        line = next((each for each in self._graph.made_by(digest) if each.rule != REWRITE), None)
        entry = self._records.index.get(line.path) if line else None
        return bool(line) and not (entry and entry.mimetype.endswith(("xml", "html")))

    def _versions_of(self, digest: str) -> dict[str, list[str]]:
        """The versions that have these bytes, by their name there."""
        if digest not in self._versions:
            found = self._versions[digest] = {}
            for version in self._inventory.versions:
                for name in self._inventory.state_of(version).get(digest, ()):
                    found.setdefault(name, []).append(version)
        return self._versions[digest]


def _have_one_file_name(first: str, second: str) -> bool:
    return posixpath.basename(first) == posixpath.basename(second)

"""Finding a migration's sources in the head state, and telling a corrected one from a namesake."""

from enum import Enum, auto
from typing import NamedTuple

from ..lazy import lazy
from .copies import Copy
from .lineage import MigrationGraph
from .model import Migration
from .read import Records


class SourceState(Enum):
    """What the head state has under a source's name."""

    #: The bytes that were converted, or what we have made of them; or nothing.
    AS_IT_WAS = auto()
    #: A later state of the same file.
    CORRECTED = auto()
    #: A file that has nothing to do with it.
    ANOTHER_FILE = auto()


class SourceNow(NamedTuple):
    """A source's logical path today, or its last one."""

    name: str
    state: SourceState = SourceState.AS_IT_WAS


class SourceFinder:
    """For one object."""

    def __init__(self, records: Records, graph: MigrationGraph) -> None:
        self._records = records
        self._inventory = records.obj.inventory
        self._graph = graph
        self._names = graph.names

    def follow_copy(self, line: Migration, copy: Copy, source: str, is_unmoved: bool) -> SourceNow:
        """The same as `follow`, for a source that has come along with an output."""
        digest = self._inventory.digest_of.get(source, "")
        is_unmoved = is_unmoved and copy.has_left and not self._is_back_for_another(copy.name, line)
        return self._follow(copy.name, digest, copy.version, not copy.has_left, is_unmoved)

    def follow(self, line: Migration, source: str, name: str, is_unmoved: bool) -> SourceNow:
        """Where one of a line's sources is now.

        Args:
            source: Its content path.
            name: The logical path that it had.
            is_unmoved: Whether a file that was made from it still has the name that its rule gave it.
        """
        name_then = self._graph.name_after(line, name)
        digest = self._inventory.digest_of.get(source, "")
        has_stayed = name_then in self._inventory.state_of(line.version).get(digest, ())
        is_unmoved = is_unmoved and not self._is_back_for_another(name_then, line)
        return self._follow(name_then, digest, line.version, has_stayed, is_unmoved)

    def _follow(
        self, name_then: str, digest: str, version: str, has_stayed: bool, is_unmoved: bool
    ) -> SourceNow:
        name_now = self._names.now(name_then, version)
        if name_now not in self._inventory.files or self._comes_from(name_now, digest):
            return SourceNow(name_now)

        is_renamed = name_now != name_then
        if has_stayed and (is_renamed or self._names.is_unbroken(name_now, version)):
            return SourceNow(name_now, SourceState.CORRECTED)
        if is_renamed:  # the name was free, and what took it has moved on
            is_taken = name_then in self._inventory.files and not self._comes_from(name_then, digest)
            return SourceNow(name_then, SourceState.ANOTHER_FILE if is_taken else SourceState.AS_IT_WAS)
        # The name was free, as after `replace`. Whoever has moved the output away has made room for others.
        if is_unmoved:
            return SourceNow(name_then, SourceState.CORRECTED)
        return SourceNow(name_then, SourceState.ANOTHER_FILE)

    def _is_back_for_another(self, name: str, line: Migration) -> bool:
        """Whether the file of this name is an original that an undo has brought back: no correction."""
        digest = self._inventory.files.get(name, "")
        for undo in self._undo_lines.get(digest, ()):
            has_arrived = name not in self._inventory.files_in(self._names.before(undo.version))
            if has_arrived and self._inventory.files_in(undo.version).get(name) == digest:
                undone = self._graph.made_by(self._inventory.digest_of.get(undo.path, ""))
                return not any(line.path in each.texts("supersedes") for each in undone)
        return False

    @lazy
    def _undo_lines(self) -> dict[str, list[Migration]]:
        """By the digest of each of their sources."""
        found: dict[str, list[Migration]] = {}
        for line in self._records.migrations:
            for source in line.sources if line.undoes and line.source in self._inventory.digest_of else ():
                found.setdefault(self._inventory.digest_of.get(source, source), []).append(line)
        return found

    def _comes_from(self, name: str, digest: str) -> bool:
        """Whether a file of the head state has these bytes, or was made from them."""
        own = self._inventory.files[name]
        if own == digest:
            return True
        return any(
            self._inventory.digest_of[step.line.source] == digest for step in self._graph.trace(own, name)
        )

"""Finding a migration's sources in the head state, and telling a corrected one from a namesake."""

import posixpath
from enum import Enum, auto
from typing import NamedTuple

from ..store.inventory import Inventory, version_number
from .guessed_names import without_extension
from .lineage import MigrationGraph, Step
from .model import Migration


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


class Copy(NamedTuple):
    """A copy of a source that has an output of its own, and the last version in which it had those bytes."""

    name: str
    version: str


class SourceFinder:
    """For one object."""

    def __init__(self, inventory: Inventory, graph: MigrationGraph) -> None:
        self._inventory = inventory
        self._graph = graph
        self._names = graph.names
        self._versions: dict[str, dict[str, list[str]]] = {}

    def beside(self, output: str, digest: str, step: Step) -> Copy | None:
        """The file with its source's bytes that was moved or copied along with an output of the head state.

        None if that is just the source itself. It may have been corrected or removed since.
        """
        if output == step.made_as:
            return None
        line = step.line
        extension = step.source_name.removeprefix(without_extension(step.source_name))
        with_the_same_stem = without_extension(output) + extension
        in_the_same_folder = posixpath.join(posixpath.dirname(output), posixpath.basename(step.source_name))
        for name in (with_the_same_stem, in_the_same_folder):
            version = self._last_with(name, self._inventory.digest_of[line.source])
            if version and version_number(self._first_with(output, digest)) <= version_number(version):
                own_name = self._names.now(step.source_name, self._names.before(line.version), until=version)
                return Copy(name, version) if name != own_name else None
        return None

    def _last_with(self, name: str, digest: str) -> str:
        return self._versions_of(digest).get(name, [""])[-1]

    def _first_with(self, name: str, digest: str) -> str:
        return self._versions_of(digest)[name][0]

    def _versions_of(self, digest: str) -> dict[str, list[str]]:
        """The versions that have these bytes, by their name there."""
        if digest not in self._versions:
            found = self._versions[digest] = {}
            for version in self._inventory.versions:
                for name in self._inventory.state_of(version).get(digest, ()):
                    found.setdefault(name, []).append(version)
        return self._versions[digest]

    def follow_copy(self, copy: Copy, source: str, name: str) -> SourceNow | None:
        """The same as `follow`, for a file of that name in the version of a copy. None if there is none."""
        digest = self._inventory.digest_of.get(source, "")
        if copy.version not in self._versions_of(digest).get(name, ()):
            return None
        return self._follow(name, digest, copy.version, is_unmoved=False)

    def follow(self, line: Migration, source: str, name: str, is_unmoved: bool) -> SourceNow:
        """Where one of a line's sources is now.

        Args:
            source: Its content path.
            name: The logical path that it had.
            is_unmoved: Whether a file that was made from it still has the name that its rule gave it.
        """
        name_then = self._names.now(name, self._names.before(line.version), until=line.version)
        if name_then != f"{name}/{posixpath.basename(name)}":  # a migration moves it only into its own folder
            name_then = name
        return self._follow(name_then, self._inventory.digest_of.get(source, ""), line.version, is_unmoved)

    def _follow(self, name_then: str, digest: str, version: str, is_unmoved: bool) -> SourceNow:
        name_now = self._names.now(name_then, version)
        if name_now not in self._inventory.files or self._comes_from(name_now, digest):
            return SourceNow(name_now)

        is_renamed = name_now != name_then
        has_stayed = name_then in self._inventory.state_of(version).get(digest, ())
        if has_stayed and (is_renamed or self._names.is_unbroken(name_now, version)):
            return SourceNow(name_now, SourceState.CORRECTED)
        if is_renamed:  # the name was free, and what took it has moved on
            is_taken = name_then in self._inventory.files and not self._comes_from(name_then, digest)
            return SourceNow(name_then, SourceState.ANOTHER_FILE if is_taken else SourceState.AS_IT_WAS)
        # The name was free, as after `replace`. Whoever has moved the output away has made room for others.
        if is_unmoved:
            return SourceNow(name_then, SourceState.CORRECTED)
        return SourceNow(name_then, SourceState.ANOTHER_FILE)

    def _comes_from(self, name: str, digest: str) -> bool:
        """Whether a file of the head state has these bytes, or was made from them."""
        own = self._inventory.files[name]
        if own == digest:
            return True
        return any(
            self._inventory.digest_of[step.line.source] == digest for step in self._graph.trace(own, name)
        )

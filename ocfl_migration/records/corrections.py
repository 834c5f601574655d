"""Finding a migration's sources in the head state, and telling a corrected one from a namesake."""

import posixpath
from enum import Enum, auto
from typing import NamedTuple

from ..store.inventory import Inventory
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


class SourceFinder:
    """For one object."""

    def __init__(self, inventory: Inventory, graph: MigrationGraph) -> None:
        self._inventory = inventory
        self._graph = graph
        self._names = graph.names

    def beside(self, output: str, step: Step) -> str:
        """The file with its source's bytes that was moved or copied along with an output, or ""."""
        if output == step.made_as:
            return ""
        digest = self._inventory.digest_of[step.line.source]
        extension = step.source_name.removeprefix(without_extension(step.source_name))
        with_the_same_stem = without_extension(output) + extension
        in_the_same_folder = posixpath.join(posixpath.dirname(output), posixpath.basename(step.source_name))
        names = (with_the_same_stem, in_the_same_folder)
        return next((name for name in names if self._inventory.files.get(name) == digest), "")

    def follow(self, line: Migration, source: str, name: str, is_unmoved: bool) -> SourceNow:
        """Where one of a line's sources is now.

        Args:
            source: Its content path.
            name: The logical path that it had.
            is_unmoved: Whether a file that was made from it still has the name that its rule gave it.
        """
        digest = self._inventory.digest_of.get(source, "")
        name_then = self._names.now(name, self._names.before(line.version), until=line.version)
        if name_then != f"{name}/{posixpath.basename(name)}":  # a migration moves it only into its own folder
            name_then = name
        name_now = self._names.now(name_then, line.version)
        if name_now not in self._inventory.files or self._comes_from(name_now, digest):
            return SourceNow(name_now)

        is_renamed = name_now != name_then
        has_stayed = name_then in self._inventory.state_of(line.version).get(digest, ())
        if has_stayed and (is_renamed or self._names.is_unbroken(name_now, line.version)):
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

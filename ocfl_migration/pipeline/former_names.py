"""A source that is converted again speaks of the files of its own time. This says where those are now."""

import posixpath
from collections.abc import Iterable

from ..lazy import lazy
from ..links.resolve import Link
from ..records.names import most_similar
from ..records.read import Records
from ..records.succession import Succession
from .documents import may_be_text
from .history import History, Trail


class FormerNames:
    """For the head state of one object."""

    def __init__(self, records: Records, succession: Succession) -> None:
        self._records = records
        self._inventory = records.obj.inventory
        self._succession = succession
        self._history = History(records, succession.graph)

    @lazy
    def successors(self) -> dict[str, str]:
        """For each name that has left: the file that stands for it, or "" if no single one does.

        What the owner has removed is not among them.
        """
        trails: dict[str, Trail] = {}
        for version in reversed(self._inventory.versions):
            names = (name for names in self._inventory.state_of(version).values() for name in names)
            for name in names:
                if name not in self._inventory.files and name not in trails:
                    trails[name] = self._history.follow(name, version)
        return {name: self._successor(name, trail) for name, trail in trails.items() if trail.name}

    def targets_of(self, links: Iterable[Link]) -> dict[str, str]:
        """What stands for each target that has left, or that no longer has its stated checksum."""
        led_to = {}
        for link in (each for each in links if each.reference.span):  # a mere mention was never rewritten
            if link.target in self.successors:
                led_to[link.target] = self.successors[link.target]
            elif link.reference.stated and self._has_new_bytes(link.target):
                led_to[link.target] = link.target
        return led_to

    def _has_new_bytes(self, name: str) -> bool:
        """Whether we have rewritten or converted a file of the head state in its place."""
        step = next(self._succession.graph.trace(self._inventory.files[name], name), None)
        return step is not None and step.made_as == step.source_name

    def written_as(self, content_path: str, name: str) -> str:
        """The name that a source last had with these bytes. Its references start from there."""
        names = self._inventory.names_of(self._inventory.digest_of[content_path])
        return name if name in names or not names else most_similar(name, names)

    def _successor(self, name: str, trail: Trail) -> str:
        """The same file to which a first run leads a reference."""
        if trail.name == f"{name}/{posixpath.basename(name)}":  # by the strategy `folder`
            outputs = (output for each in self._succession.of_source(trail.name) for output in each.outputs)
            whole = (each.name for each in outputs if each.has_our_name and each.place == (0, 1))
            return next(whole, trail.name)
        return trail.name if trail.is_whole or self._has_only_taken_others_in(name, trail.name) else ""

    def _has_only_taken_others_in(self, name: str, output: str) -> bool:
        """A document that embeds its images is still that document, where a book is not its first page."""
        made = self._succession.successors.get(output)
        if not made or made.source_names[0] != name or made.place != (0, 1):
            return False
        return may_be_text(self._records.index[made.line.path])

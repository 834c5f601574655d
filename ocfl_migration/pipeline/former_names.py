"""A source that is converted again speaks of the files of its own time. This says where those are now."""

import posixpath
from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile

from ..lazy import lazy
from ..links.resolve import Link
from ..records.names import in_its_folder, lies_in_its_folder, most_similar
from ..records.read import Records
from ..records.succession import Succession, Successor
from .documents import may_be_text
from .history import History, Trail
from .past_conversions import file_count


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
        successors = {name: self._successor(name, trail) for name, trail in trails.items() if trail.name}
        # No trail leads on from a name that only belongs in a copy, or that left as the owner went back.
        for name, output in self._replaced_sources():
            if name not in self._inventory.files:
                successors.setdefault(name, output)
        return successors

    def _replaced_sources(self) -> Iterator[tuple[str, str]]:
        """Each one's name, with the file that stands for it, or "". Direct outputs come first."""
        found = []
        for output in self._succession.successors.values():
            ancestry = self._succession.ancestry(self._succession.of_output(output.name))
            is_whole = True
            for steps, derivation in enumerate(ancestry):
                is_whole &= file_count(derivation.line) == 1
                is_whole &= len(derivation.source_names) == 1 or self._is_text(output)
                if derivation.line.details.get("strategy") == "add":
                    continue
                for number, name in enumerate(derivation.source_names):
                    successor = output.name if is_whole and number == 0 else ""
                    found.append((not successor, steps, output.place, _out_of_its_folder(name), successor))
        return ((name, successor) for *_, name, successor in sorted(found))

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

    def written_as(self, content_path: str, name: str, earlier_outputs: Sequence[Successor]) -> str:
        """The logical path from which the references of a source start, which is called `name` now.

        That is the last one under which it had these bytes, unless its output has gone with it since.
        """
        names = self._inventory.names_of(self._inventory.digest_of[content_path])
        if name in names or not names:
            return name
        old_name = most_similar(name, names)
        if not lies_in_its_folder(old_name):
            name = _out_of_its_folder(name)
        if not earlier_outputs:
            return old_name
        return min(old_name, name, key=lambda each: _distance(each, earlier_outputs[0].name))

    def _successor(self, name: str, trail: Trail) -> str:
        """The same file to which a first run leads a reference."""
        if trail.name == in_its_folder(name):
            outputs = (output for each in self._succession.of_source(trail.name) for output in each.outputs)
            whole = (each.name for each in outputs if each.has_our_name and each.place == (0, 1))
            return next(whole, trail.name)
        return trail.name if trail.is_whole or self._has_only_taken_others_in(name, trail.name) else ""

    def _has_only_taken_others_in(self, name: str, output: str) -> bool:
        """A document that embeds its images is still that document, where a book is not its first page."""
        made = self._succession.successors.get(output)
        if not made or made.source_names[0] != name or made.place != (0, 1):
            return False
        return self._is_text(made)

    def _is_text(self, output: Successor) -> bool:
        entry = self._records.index.get(output.line.path)
        return entry is not None and may_be_text(entry)


def _out_of_its_folder(name: str) -> str:
    """What a file was called before the strategy `folder` moved it."""
    return posixpath.dirname(name) if lies_in_its_folder(name) else name


def _distance(first: str, second: str) -> int:
    """How many folders lie between two files."""
    folders = first.split("/")[:-1], second.split("/")[:-1]
    common = takewhile(lambda pair: pair[0] == pair[1], zip(*folders, strict=False))
    return sum(map(len, folders)) - 2 * len(list(common))

"""Following files back to their originals, through every part of a merge."""

from collections.abc import Iterable
from typing import NamedTuple

from ..records.lineage import MigrationGraph, Step
from ..records.lines import REWRITE
from ..records.model import Migration
from ..records.read import Records


class Origins(NamedTuple):
    """Where some files come from."""

    #: The content paths of the originals, whether or not those are still in the head state.
    originals: list[str]
    #: The lines that lead from them to the files.
    lines: list[Migration]


class Tracer:
    """For one object. A file of the owner's stays an original if an undo has put its references back."""

    def __init__(self, records: Records, graph: MigrationGraph) -> None:
        self._records = records
        self._inventory = records.obj.inventory
        self._graph = graph
        self._undo_versions = {line.version for line in records.migrations if line.undoes}

    def _steps(self, digest: str, name: str, made_before: str = "") -> list[Step]:
        """Newest first."""
        steps = list(self._graph.trace(digest, name, made_before))
        while steps and steps[-1].line.rule == REWRITE and steps[-1].line.version in self._undo_versions:
            steps.pop()
        return steps

    def lineage(self, name: str) -> list[Migration]:
        """The lines that led to a file of the head state, oldest first."""
        return [step.line for step in reversed(self._steps(self._inventory.files[name], name))]

    def origins(self, names: Iterable[str]) -> Origins:
        """For files of the head state. One without a lineage is its own original."""
        originals: dict[str, None] = {}
        lines: dict[int, Migration] = {}
        followed: set[tuple[str, str, str]] = set()
        waiting = [(self._inventory.files[name], name, "") for name in names][::-1]
        while waiting:
            file = waiting.pop()
            if file in followed:
                continue
            followed.add(file)
            if steps := self._steps(*file):
                lines[id(steps[0].line)] = steps[0].line
                waiting += reversed(self._sources(steps[0]))
            else:
                originals[self._records.content_path(file[0])] = None
        return Origins(list(originals), list(lines.values()))

    def _sources(self, step: Step) -> list[tuple[str, str, str]]:
        """Each with its digest, the logical path that it had, and the version that took it."""
        line, digest_of = step.line, self._inventory.digest_of
        sources = self._graph.sources_of(line, step.source_name)
        return [(digest_of[source], name, line.version) for source, name in sources if source in digest_of]

"""Following migration lines from a file back to its original, and from a source to its outputs."""

from collections.abc import Iterator, Set
from dataclasses import dataclass

from ..store.inventory import version_number
from .lines import REWRITE
from .model import Migration
from .read import Records


@dataclass(frozen=True)
class Lineage:
    """How a file of the head state came to be. `steps` is empty for an original."""

    object_id: str
    #: Its logical path.
    path: str
    content_path: str
    #: The content path of the file that the first step started from.
    original: str
    steps: tuple[Migration, ...]


class MigrationGraph:
    """The successful migrations of an object, by the digests of their sources and outputs."""

    def __init__(self, records: Records) -> None:
        self._records = records
        self._digest_of = records.obj.inventory.digest_of
        self.made_from: dict[str, list[Migration]] = {}
        self._made_by: dict[str, list[Migration]] = {}
        for line in records.migrations:
            if not line.error and line.path in self._digest_of and line.source in self._digest_of:
                self._made_by.setdefault(self._digest_of[line.path], []).append(line)
                for source in line.sources:
                    self.made_from.setdefault(self._digest_of.get(source, ""), []).append(line)

    def steps(self, digest: str, name: str) -> list[Migration]:
        """The lines that led to this file, oldest first."""
        chain: list[Migration] = []
        while lines := self._made_by.get(digest):
            if chain:  # always further back, so that equal bytes cannot make a loop
                limit = version_number(chain[0].version)
                lines = [line for line in lines if version_number(line.version) < limit]
            line, name = self._choose(lines, name)
            if line is None:
                break
            chain.insert(0, line)
            digest = self._digest_of[line.source]
        return chain

    def _choose(self, lines: list[Migration], name: str) -> tuple[Migration | None, str]:
        """Among the lines that made some bytes, the one that made this name; and the name of its source."""
        for line in reversed(lines):
            for pair in line.names:
                if pair["target"] == name:
                    return line, pair["source"]
        for line in lines:  # the file was renamed since, or the line is another program's
            if not self._was_there_before(name, line):
                return line, name
        return None, name

    def _was_there_before(self, name: str, line: Migration) -> bool:
        """Whether `name` is an original, whose bytes this line's output only happens to equal."""
        stored_in = line.path.partition("/")[0]
        if stored_in == line.version:
            return False
        return name in self._records.obj.inventory.state_of(stored_in).get(self._digest_of[line.path], ())

    def done_by(
        self, rule: str, digest: str, steps: list[Migration], companions: Set[str] = frozenset()
    ) -> Migration | None:
        """The line by which `rule` migrated this content, or the file before its links were rewritten.

        `companions` are the digests of files that have to have gone into that migration too.
        """
        digests = [digest]
        for line in reversed(steps):
            if line.rule != REWRITE:
                break
            digests.append(self._digest_of[line.source])
        for each in digests:
            for line in reversed(self.made_from.get(each, ())):
                if line.rule == rule and (not companions or companions <= self._source_digests(line)):
                    return line
        return None

    def _source_digests(self, line: Migration) -> set[str]:
        return {self._digest_of.get(source, "") for source in line.sources}

    def recognised_format(self, digest: str) -> str:
        """The PUID that our own reader confirmed when this content was migrated, or ""."""
        for line in reversed(self.made_from.get(digest, ())):
            if line.recognised_format and self._digest_of[line.source] == digest:
                return line.recognised_format
        return ""

    def lineages(self) -> Iterator[Lineage]:
        """One for each file of the head state, but for the records."""
        inventory = self._records.obj.inventory
        for name, digest in sorted(inventory.files.items()):
            if name not in self._records.logical_paths:
                steps = self.steps(digest, name)
                content_path = self._records.content_path(digest)
                original = steps[0].source if steps else content_path
                yield Lineage(inventory.id, name, content_path, original, tuple(steps))

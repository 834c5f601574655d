"""Following migration lines from a file back to its original, and from a source to its outputs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..store.inventory import is_before
from .guessed_names import guess_names, says_nothing, source_names
from .lines import REWRITE, StoredNames
from .model import Migration
from .names import NameHistory, in_its_folder, most_similar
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


class Step(NamedTuple):
    """The line that has made a file, and the logical paths that its output and its first source had then."""

    line: Migration
    made_as: str
    source_name: str
    #: Whether `made_as` is the owner's choice, which the line has only carried on.
    is_owners_name: bool = False


class MigrationGraph:
    """The successful migrations of an object, by the digests of their sources and outputs."""

    def __init__(self, records: Records) -> None:
        self._records = records
        self._inventory = records.obj.inventory
        self._digest_of = self._inventory.digest_of
        self.names = NameHistory(self._inventory)
        #: Oldest first.
        self.lines: list[Migration] = []
        self.made_from: dict[str, list[Migration]] = {}
        self._made_by: dict[str, list[Migration]] = {}
        #: By the output's digest, then by the version, then by the name that the line gave it.
        self._named: dict[str, dict[str, dict[str, Step]]] = {}
        for line in records.migrations:
            is_stored = line.path in self._digest_of and line.source in self._digest_of
            if is_stored and not line.error and not line.undoes:
                self._add(line)
        #: For the lines that state no logical paths, by their identity.
        self._guessed: dict[int, list[StoredNames]] = {}
        self._guess_names()

    def _add(self, line: Migration) -> None:
        digest = self._digest_of[line.path]
        self.lines.append(line)
        self._made_by.setdefault(digest, []).append(line)
        for source in line.sources:
            self.made_from.setdefault(self._digest_of.get(source, ""), []).append(line)
        by_name = self._named.setdefault(digest, {}).setdefault(line.version, {})
        for pair in line.names:
            by_name[pair["target"]] = Step(line, pair["target"], pair["source"], bool(pair.get("byOwner")))

    def _guess_names(self) -> None:
        nameless: dict[tuple[str, str], list[Migration]] = {}
        for line in self.lines:
            if not line.names:
                nameless.setdefault((self._digest_of[line.path], line.version), []).append(line)
        for (digest, version), lines in nameless.items():
            for line, pair in guess_names(self._inventory, lines, self.names.before(version)):
                self._guessed.setdefault(id(line), []).append(pair)
                self._named[digest][version].setdefault(
                    pair["target"], Step(line, pair["target"], pair["source"])
                )

    def names_of(self, line: Migration) -> list[StoredNames]:
        """The logical paths of a line's source and output. For another program's, the states tell them."""
        return line.names or self._guessed.get(id(line), [])

    def made_by(self, digest: str) -> Sequence[Migration]:
        """The lines whose outputs have these bytes."""
        return self._made_by.get(digest, ())

    def sources_of(self, line: Migration, first_name: str) -> Iterator[tuple[str, str]]:
        """The content path of each source of a line, with the logical path that it had."""
        stated = line.texts("sourcenames")  # a line's keys are read in lower case
        yield line.source, first_name
        for number, source in enumerate(line.sources[1:], 1):
            names = stated[number : number + 1] or self.names_then(source, line.version)
            yield source, names[0]

    def name_after(self, line: Migration, source_name: str) -> str:
        """What a source was called after a line. A migration moves it only into its own folder."""
        in_folder = in_its_folder(source_name)
        if line.details.get("strategy") in ("add", "replace"):  # spares listing a version's state
            return source_name
        return in_folder if in_folder in self._inventory.files_in(line.version) else source_name

    def steps(self, digest: str, name: str) -> list[Migration]:
        """The lines that led to a file of the head state, oldest first."""
        return [step.line for step in self.trace(digest, name)][::-1]

    def trace(self, digest: str, name: str, made_before: str = "") -> Iterator[Step]:
        """The steps that led to a file, newest first. `made_before` has taken it for a source."""
        # Each step lies in an earlier version than the last, so that equal bytes cannot make a loop.
        while digest in self._made_by and (step := self._last_step(digest, name, made_before)):
            yield step
            digest, name, made_before = self._digest_of[step.line.source], step.source_name, step.line.version

    def conversion_steps(self, digest: str, name: str, made_before: str = "") -> Iterator[Step]:
        """The same as `trace`, without the steps that have only rewritten references."""
        return (step for step in self.trace(digest, name, made_before) if step.line.rule != REWRITE)

    def digests_before_rewrites(self, name: str) -> Iterator[str]:
        """A head file's digest, and those that it had before we rewrote its references, the newest first."""
        digest = self._inventory.files[name]
        yield digest
        for step in self.trace(digest, name):
            if step.line.rule != REWRITE:
                return
            yield self._digest_of[step.line.source]

    def _last_step(self, digest: str, name: str, made_before: str) -> Step | None:
        """Among the lines that made some bytes, the one that made this name, or what it was copied from."""
        seen_in = self.names.before(made_before) if made_before else ""
        versions = [each for each in self._named[digest] if not made_before or is_before(each, made_before)]
        lines = self._made_by[digest]
        is_telling = not says_nothing(self._inventory, lines[0])
        for version in reversed(versions):
            by_name = self._named[digest][version]
            traced = self.names.earlier(name, version, seen_in) if is_telling else name
            if step := by_name.get(traced) or by_name.get(name):
                return step
        # The file has come back under a new name, or another program has made it and named it oddly.
        is_in_doubt = not lines[0].names and any(line.source != lines[0].source for line in lines)
        for line in lines if is_telling and not is_in_doubt else ():
            made_as = self.names.earlier(name, line.version, seen_in)
            if line.version in versions and not self._was_there_before(made_as, line):
                return self._likeliest_step(line, made_as)
        return None

    def _was_there_before(self, name: str, line: Migration) -> bool:
        """Whether `name` is an original, whose bytes this line's output only happens to equal."""
        if line.path.partition("/")[0] == line.version:
            return False
        digest = self._digest_of[line.path]
        versions = (line.path.partition("/")[0], self.names.before(line.version))
        return any(name in self._inventory.state_of(version).get(digest, ()) for version in versions)

    def _likeliest_step(self, line: Migration, name: str) -> Step:
        if sources := {pair["target"]: pair["source"] for pair in self.names_of(line)}:
            made_as = most_similar(name, sources)
            return Step(line, made_as, sources[made_as], is_owners_name=True)
        return Step(line, name, most_similar(name, self.names_then(line.source, line.version)))

    def names_then(self, source: str, version: str) -> list[str]:
        """The logical paths of a source, for a line that states none."""
        return source_names(self._inventory, source, self.names.before(version), version)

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

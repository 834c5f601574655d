"""Outputs that have taken the place of earlier ones, in a redo or after their source was corrected."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ...records.lineage import MigrationGraph
from ...records.lines import REWRITE
from ...records.model import Migration
from ...store.inventory import Inventory


@dataclass(frozen=True)
class Replacement:
    """One conversion that has superseded another."""

    lines: Sequence[Migration]
    #: A line, and the content path of an output whose place it has taken, where that can be told.
    pairs: Sequence[tuple[Migration, str]]
    #: The earlier outputs' content paths, by each logical path that they have lost.
    #: An unverified redo leaves them theirs.
    withdrawn: Mapping[str, str]
    #: Whether it started from other bytes than the earlier one did.
    has_new_source: bool


def replacements(inventory: Inventory, graph: MigrationGraph) -> Iterator[Replacement]:
    """Oldest first. The lines of one conversion list the same superseded outputs, or each its own."""
    conversions: dict[tuple[str, str, str, tuple[str, ...]], list[Migration]] = {}
    for line in graph.lines:
        if superseded := tuple(line.texts("supersedes")):
            conversions.setdefault((line.version, line.rule, line.source, superseded), []).append(line)
    if conversions:
        yield from map(_Outputs(inventory, graph).replacement, conversions.values())


class _Outputs:
    """An object's outputs and sources. A file whose references were rewritten is still the same file."""

    def __init__(self, inventory: Inventory, graph: MigrationGraph) -> None:
        self._inventory = inventory
        self._names = graph.names
        #: The digest before any rewriting by one after it, and the content paths after it by that first one.
        self._first_form: dict[str, str] = {}
        self._later_forms: dict[str, list[str]] = {}
        self._made_from: dict[str, set[tuple[str, ...]]] = {}
        for line in graph.lines:
            sources = self._sources(line)
            if line.rule == REWRITE:
                self._first_form[inventory.digest_of[line.path]] = sources[0]
                self._later_forms.setdefault(sources[0], []).append(line.path)
            else:
                self._made_from.setdefault(line.path, set()).add(sources)

    def _sources(self, line: Migration) -> tuple[str, ...]:
        digests = (self._inventory.digest_of.get(source, "") for source in line.sources)
        return tuple(self._first_form.get(digest, digest) for digest in digests)

    def _names_in(self, version: str, path: str) -> list[str]:
        return self._inventory.state_of(version).get(self._inventory.digest_of[path], [])

    def _form_in(self, version: str, path: str) -> str:
        """The content path that an output had in this version."""
        forms = (path, *self._later_forms.get(self._inventory.digest_of[path], ()))
        return next((form for form in forms if self._names_in(version, form)), path)

    def replacement(self, lines: list[Migration]) -> Replacement:
        version, before = lines[0].version, self._names.before(lines[0].version)
        superseded = [path for path in lines[0].texts("supersedes") if path in self._inventory.digest_of]
        made_again = {line.path for line in lines}.intersection(superseded)
        old = [self._form_in(before, path) for path in superseded if path not in made_again]
        by_name = {name: path for path in old for name in self._names_in(before, path)}
        staying = {path: set(self._names_in(version, path)) for path in old}
        sources = self._sources(lines[0])
        return Replacement(
            lines=lines,
            pairs=_pairs([line for line in lines if line.path not in made_again], old, by_name),
            withdrawn={name: path for name, path in by_name.items() if name not in staying[path]},
            has_new_source=not any(sources in self._made_from.get(path, ()) for path in superseded),
        )


def _pairs(lines: list[Migration], old: list[str], by_name: dict[str, str]) -> list[tuple[Migration, str]]:
    """By their names; the rest in order, or all with one. Each page with each other would be false."""
    pairs = []
    other_lines = []
    for line in lines:
        paths = dict.fromkeys(by_name[pair["target"]] for pair in line.names if pair["target"] in by_name)
        pairs += [(line, path) for path in paths]
        if not paths:
            other_lines.append(line)
    paired = {path for _, path in pairs}
    other_paths = [path for path in old if path not in paired]
    if len(other_lines) == len(other_paths):
        return [*pairs, *zip(other_lines, other_paths, strict=True)]
    if 1 in (len(other_lines), len(other_paths)):
        return [*pairs, *((line, path) for line in other_lines for path in other_paths)]
    return pairs

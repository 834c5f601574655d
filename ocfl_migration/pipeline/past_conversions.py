"""Putting the lines of earlier runs together again, into the conversions that those runs judged."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ..lazy import lazy
from ..records.lines import REWRITE
from ..records.model import Migration
from ..records.read import Records
from ..records.succession import Succession
from ..text import natural

#: An ending becomes part of a name in scratch space.
_ENDING = re.compile(r"[\w.-]+")


class PastFile(NamedTuple):
    """A source or an output, under the logical path that it had in its run."""

    name: str
    content_path: str
    #: For an output its line. For a source, the line by which the same run may have converted it first.
    line: Migration | None = None
    #: For one of a set of parts, if its line states it: what its converter put after the stem of its name.
    ending: str = ""


@dataclass(frozen=True, eq=False)
class PastConversion:
    """All that one route made of one source, or of the sources of one merge."""

    line: Migration
    sources: tuple[PastFile, ...]
    #: In the order of the pages. Equal pages are there as often as they were made.
    outputs: tuple[PastFile, ...]
    #: Whether the record tells that order, and the object has every file that the record speaks of.
    is_whole: bool


def last_step(line: Migration) -> dict[str, object]:
    """What a line says of the step that wrote its file. Empty if the line is another program's."""
    steps = line.details.get("steps")
    return steps[-1] if isinstance(steps, list) and steps and isinstance(steps[-1], dict) else {}


class PastConversions:
    """The conversions that lead to the files of one head state. Each is one object, however it is reached."""

    def __init__(self, records: Records, succession: Succession) -> None:
        self._inventory = records.obj.inventory
        self._succession = succession
        self._by_line: dict[int, PastConversion] = {}
        self._by_content: dict[tuple[object, ...], PastConversion] = {}
        self._before: dict[PastConversion, list[PastConversion]] = {}

    def leading_to(self, name: str) -> list[PastConversion]:
        """Every conversion on the way to a head file. The last is the one that made it."""
        return self._leading_to(self._inventory.files[name], name, made_before="")

    def _leading_to(self, digest: str, name: str, made_before: str) -> list[PastConversion]:
        step = next(self._succession.graph.conversion_steps(digest, name, made_before), None)
        if not step:
            return []
        conversion = self._conversion_of(step.line)
        first = PastFile(step.source_name, step.line.source)
        before = self._leading_to_source(first, step.line.version)
        before += self._leading_to_members(conversion)
        return [*dict.fromkeys(each for each in before if each is not conversion), conversion]

    def _leading_to_source(self, source: PastFile, version: str) -> list[PastConversion]:
        return self._leading_to(self._inventory.digest_of[source.content_path], source.name, version)

    def _leading_to_members(self, merge: PastConversion) -> list[PastConversion]:
        if merge not in self._before:
            found = []
            for member in merge.sources[1:]:
                found += self._leading_to_source(member, merge.line.version)
                if member.line:
                    found.append(self._conversion_of(member.line))
            self._before[merge] = found
        return self._before[merge]

    def _conversion_of(self, line: Migration) -> PastConversion:
        if id(line) not in self._by_line:
            lines = self._lines_of_route(line)
            sources = self._sources(lines[0])
            outputs, are_in_order = self._outputs(lines)
            is_whole = are_in_order and len(sources) == len(lines[0].sources)
            conversion = PastConversion(lines[0], sources, outputs, is_whole)
            conversion = self._by_content.setdefault(self._content_key(conversion), conversion)
            self._by_line.update((id(each), conversion) for each in lines)
        return self._by_line[id(line)]

    def _content_key(self, conversion: PastConversion) -> tuple[object, ...]:
        """Equal bytes are compared once, if their lines say the same of them."""
        line, digest_of = conversion.line, self._inventory.digest_of
        return (
            tuple(digest_of[file.content_path] for file in conversion.sources),
            tuple(digest_of[file.content_path] for file in conversion.outputs),
            tuple(line.texts("sourcenames")),
            (line.rule, line.checks, *sorted(line.allowed_losses)),
        )

    def _lines_of_route(self, line: Migration) -> list[Migration]:
        """A rule's several outputs were judged each on its own; the pages or parts of one, together."""
        count = file_count(line)
        if count == 1:
            return [line]
        route = line.details.get("route")
        lines = [each for each in self._succession.made_with(line) if each.details.get("route") == route]
        position = next(number for number, each in enumerate(lines) if each is line)
        start = position - position % count  # two outputs of a rule may have one route
        return lines[start : start + count]

    def _outputs(self, lines: list[Migration]) -> tuple[tuple[PastFile, ...], bool]:
        """Equal pages share a line. Unless that states their numbers, their names tell where they belong."""
        source = lines[0].names[0]["source"] if lines[0].names else ""
        count = file_count(lines[0])
        numbered = dict(_numbered_outputs(lines, source))
        if len(numbered) == count:
            return tuple(numbered[number] for number in sorted(numbered)), True
        firsts = tuple(PastFile(self._targets(line, source)[0], line.path, line) for line in lines)
        if len(firsts) == count:
            return firsts, True
        named = [PastFile(name, line.path, line) for line in lines for name in self._targets(line, source)]
        named.sort(key=lambda file: natural(file.name))
        is_in_order = list(dict.fromkeys(file.content_path for file in named)) == [
            line.path for line in lines
        ]
        return tuple(named), is_in_order and len(named) == count

    def _targets(self, line: Migration, source: str) -> list[str]:
        """Equal sources were converted once, so the outputs of one of them stand for all."""
        pairs = self._succession.graph.names_of(line)
        targets = [pair["target"] for pair in pairs if pair["source"] == source]
        return targets or [pair["target"] for pair in pairs[:1]] or [self._name(line.path, line.version)]

    def _sources(self, line: Migration) -> tuple[PastFile, ...]:
        paths = [line.source, *(path for path in line.sources[1:] if path in self._inventory.digest_of)]
        pairs = self._succession.graph.names_of(line)
        names = line.texts("sourcenames") or [pair["source"] for pair in pairs[:1]]
        if len(names) != len(paths):
            before = self._succession.names.before(line.version)
            names = [self._name(path, before) for path in paths]
        first, *members = map(PastFile, names, paths)
        return first, *(member._replace(line=self._own_line(member, line)) for member in members)

    def _own_line(self, member: PastFile, merge: Migration) -> Migration | None:
        """A file that a merge takes in, and that has a rule of its own, was merged as that rule left it."""
        line = self._first_lines.get((merge.version, member.name))
        if line and line.rule != merge.rule and file_count(line) == 1:
            digest_of = self._inventory.digest_of
            return line if digest_of[line.source] == digest_of[member.content_path] else None
        return None

    @lazy
    def _first_lines(self) -> dict[tuple[str, str], Migration]:
        """By version and logical path of a source: the line of its first output."""
        lines: dict[tuple[str, str], Migration] = {}
        for line in self._succession.graph.lines:
            if line.rule != REWRITE:
                for pair in line.names:
                    lines.setdefault((line.version, pair["source"]), line)
        return lines

    def _name(self, content_path: str, version: str) -> str:
        """For a line without logical paths."""
        digest = self._inventory.digest_of[content_path]
        names = self._inventory.state_of(version).get(digest) or self._inventory.names_of(digest)
        own = (name for name in names if content_path.endswith(f"/{name}"))
        return next(own, names[0] if names else content_path)


def _numbered_outputs(lines: list[Migration], source: str) -> Iterator[tuple[int, PastFile]]:
    """Outputs that took over the names of earlier ones state their place: the owner may have chosen those."""
    for line in lines:
        for pair in line.names:
            stated: Mapping[str, object] = pair
            number, ending = stated.get("number"), str(stated.get("ending", ""))
            if pair["source"] == source and type(number) is int:
                ending = ending if _ENDING.fullmatch(ending) else ""
                yield number, PastFile(pair["target"], line.path, line, ending)


def file_count(line: Migration) -> int:
    """How many files the line's route made."""
    count = last_step(line).get("files")
    return count if type(count) is int and count > 1 else 1

"""Which new output takes the place of which earlier one, and so gets its name."""

import posixpath
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..kinds.catalogue import FORMATS
from ..records.model import Migration
from ..records.succession import Successor
from ..rules.output_names import stem_of
from ..store.namespace import fit
from ..text import natural, suffix
from .earlier import is_spelled_alike


class Heir(NamedTuple):
    """A new output, as far as matching needs it."""

    #: The names that it would get if it were the first.
    wanted: Sequence[str]
    #: For one of a set of parts: all that follows the stem of its name.
    ending: str = ""
    #: For one of many pages: which, from 1.
    page: int = 0


def match_outputs(earlier: Sequence[Successor], heirs: Sequence[Heir]) -> dict[str, int]:
    """The number of the heir, by the name of each earlier output that has one. Copies get the same."""
    matcher = _Matcher(earlier, heirs)
    found = {output.name: matcher.heir_of(output) for output in earlier}
    taken = {(output.line.version, found[output.name]) for output in earlier}
    for output in (each for each in earlier if found[each.name] is None):
        number = matcher.by_position(output)
        if (output.line.version, number) not in taken:
            found[output.name] = number
    return {name: number for name, number in found.items() if number is not None}


def inherited_name(earlier: Successor, extension: str) -> str:
    """An earlier output's name, whatever the owner made of it. Only a new format changes its extension."""
    if _is_of_format(earlier, extension):
        return earlier.name
    return posixpath.join(posixpath.dirname(earlier.name), fit(stem_of(earlier.name), f".{extension}"))


def _is_of_format(earlier: Successor, extension: str) -> bool:
    family = FORMATS.get(str(earlier.line.details.get("targetformat")))
    if family and extension.lower() in family.extensions:
        return True
    return any(is_spelled_alike(suffix(name), extension) for name in (earlier.name, earlier.line.path))


def _targets(line: Migration) -> list[str]:
    return [pair["target"] for pair in line.names]


def _without_extension(name: str) -> str:
    return posixpath.splitext(name)[0]


def _unique(pairs: Iterable[tuple[str, int]]) -> dict[str, int]:
    """The number for each key that just one heir has."""
    numbers: dict[str, set[int]] = {}
    for key, number in pairs:
        numbers.setdefault(key, set()).add(number)
    return {key: found.pop() for key, found in numbers.items() if len(found) == 1}


class _Matcher:
    """Tries the surest signs first."""

    def __init__(self, earlier: Sequence[Successor], heirs: Sequence[Heir]) -> None:
        numbered = list(enumerate(heirs))
        self._count = len(heirs)
        self._by_ending = _unique((heir.ending, number) for number, heir in numbered if heir.ending)
        wishes = [(name, number) for number, heir in numbered for name in heir.wanted]
        self._by_name = _unique(wishes)
        self._by_stem = _unique((_without_extension(name), number) for name, number in wishes)
        self._by_extension = _unique((suffix(name).lower(), number) for name, number in wishes)
        self._pages: dict[int, list[int]] = {}
        for number, heir in numbered:
            self._pages.setdefault(heir.page, []).append(number)
        self._extensions = [suffix(heir.wanted[0]) for heir in heirs]
        #: What the earlier lines state of each name that they gave.
        lines = {id(output.line): output.line for output in earlier}.values()
        self._stated = {(line.version, pair["target"]): pair for line in lines for pair in line.names}
        #: By the earlier conversion's version: the names that it gave.
        self._names: dict[str, list[str]] = {}
        for version in {line.version for line in lines}:
            names = {output.made_as for output in earlier if output.line.version == version}
            self._names[version] = sorted(names, key=natural)

    def heir_of(self, output: Successor) -> int | None:
        """By what its record or its name says."""
        stated = self._stated.get((output.line.version, output.made_as))
        if stated and "ending" in stated and self._by_ending:
            return self._by_ending.get(stated["ending"])
        if stated and "number" in stated and 1 in self._pages:
            return self._page_like(stated["number"], output)
        names = [output.made_as]
        if not output.has_our_name and output.name == output.made_as:  # a copy goes where the first name goes
            names += _targets(output.line)
        if self._by_ending:
            return self._first(self._by_ending, (ending for name in names for ending in _endings(name)))
        signs = (
            self._first(self._by_name, names),
            self._first(self._by_extension, [suffix(output.made_as).lower()]) if self._count > 1 else None,
            self._first(self._by_stem, map(_without_extension, names)),
        )
        return next((number for number in signs if number is not None), None)

    def _page_like(self, page: int, output: Successor) -> int | None:
        """A rule may make each page in several formats."""
        numbers = self._pages.get(page, [])
        alike = [each for each in numbers if _is_of_format(output, self._extensions[each])]
        return next(iter(alike or numbers), None)

    @staticmethod
    def _first(numbers: dict[str, int], keys: Iterable[str]) -> int | None:
        return next((numbers[key] for key in keys if key in numbers), None)

    def by_position(self, output: Successor) -> int | None:
        """Only if there are as many new files as earlier ones. Blank pages are one file with many names."""
        position, count = output.place
        if self._by_ending and self._count > 1:  # another table is no successor, however many there are
            return None
        if count == self._count:
            return position
        names = self._names[output.line.version]
        return names.index(output.made_as) if len(names) == self._count and count < len(names) else None


def _endings(name: str) -> list[str]:
    """`Orders.schema.json`, `schema.json` and `json`, for `shop.Orders.schema.json`."""
    parts = posixpath.basename(name).split(".")
    return [".".join(parts[start:]) for start in range(1, len(parts))]

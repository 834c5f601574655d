"""Files that belong together by their names, as a dBase table and its memo file do."""

import posixpath
import unicodedata
from collections.abc import Iterable

from ..kinds.catalogue import FORMATS
from ..lazy import lazy
from ..rules.model import Rule, Strategy
from ..rules.output_names import stem_of
from ..text import suffix, without_extension
from .content import LogicalFile


def _key(name: str) -> tuple[str, str]:
    """These formats come from systems on which letter case and Unicode form made no difference."""
    stem = unicodedata.normalize("NFC", stem_of(name)).casefold()
    return posixpath.dirname(name), stem


class Siblings:
    """Finds the files that lie beside a file, and differ from it only in their extension."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = names

    @lazy
    def _by_key(self) -> dict[tuple[str, str], list[str]]:
        by_key: dict[tuple[str, str], list[str]] = {}
        for name in sorted(self._names):
            by_key.setdefault(_key(name), []).append(name)
        return by_key

    def companions(self, file: LogicalFile, rule: Rule) -> list[str]:
        """The logical paths of the files that hold the rest of this one."""
        family = FORMATS.get(rule.format_of(file.entry))
        if not family or not family.companions or rule.collect:
            return []
        return self._beside(file.name, family.companions)

    def whole_of(self, file: LogicalFile, rule: Rule) -> str:
        """The file that this one is a part of, or "". A user's own command may still add a copy of a part."""
        family = FORMATS.get(rule.format_of(file.entry))
        if not family or not family.part_of:
            return ""
        if rule.strategy == Strategy.ADD and not any(route.steps[0].builtin for route in rule.routes):
            return ""
        return next(iter(self._beside(file.name, family.part_of)), "")

    def _beside(self, name: str, extensions: Iterable[str]) -> list[str]:
        """At most one for each extension. A stem that is spelled exactly alike goes first."""
        found = []
        for extension in extensions:
            others = [each for each in self._by_key.get(_key(name), ()) if each != name]
            candidates = [each for each in others if suffix(each).lower() == extension]
            exact = [each for each in candidates if without_extension(each) == without_extension(name)]
            found += (exact or [each for each in candidates if not self._belongs_to_another(each, name)])[:1]
        return found

    def _belongs_to_another(self, candidate: str, name: str) -> bool:
        """Whether a second file like `name` has exactly the candidate's stem: `A.dbt` is not for `a.dbf`."""
        return any(
            suffix(each).lower() == suffix(name).lower()
            and without_extension(each) == without_extension(candidate)
            for each in self._by_key[_key(name)]
        )

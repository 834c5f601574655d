"""One table of a rule file, read with errors that name the file, the line and the remedy."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any, TypeVar

from ...errors import RuleError
from ...kinds import KINDS
from ...kinds.catalogue import FAMILIES, GROUPS, puids
from ...text import nearest

Member = TypeVar("Member", bound=StrEnum)

_TYPE_NAMES = {
    str: "text in quotes",
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    dict: "a table",
}
_SECONDS = {"ns": 1e-9, "us": 1e-6, "µs": 1e-6, "ms": 1e-3, "s": 1, "m": 60, "h": 3600}
_FORMAT_NAMES = {*FAMILIES, *GROUPS}


@dataclass(frozen=True)
class Origin:
    """Where a table was read: for messages, and for the files that it names."""

    name: str
    text: str = ""
    folder: Path = Path()
    line: int = 0  # where the table starts, counted from 0


class Table:
    """A table whose keys are all `known`, in any letter case. `key` is its own name in the table above it."""

    def __init__(self, data: Any, origin: Origin, known: Collection[str], key: str = "") -> None:
        self.origin = origin
        if not isinstance(data, Mapping):
            raise self.error(key, f"{key} must be a table.")
        self.data: dict[str, Any] = {}
        for name, value in data.items():
            if name.lower() not in known:
                raise self.error(name, f"unknown key {name!r}. {nearest(name, known)}")
            if name.lower() in self.data:
                raise self.error(name, f"{name} is given twice. Remove one.")
            self.data[name.lower()] = value

    def __contains__(self, key: str) -> bool:
        return key in self.data

    def error(self, key: str, message: str) -> RuleError:
        """An error that names the file, and the line with `key` or else the table's first."""
        if not self.origin.text:
            return RuleError(f"{self.origin.name}: {message}")
        return RuleError(f"{self.origin.name}, line {self._line_of(key) + 1}: {message}")

    def _line_of(self, key: str) -> int:
        assigns_key = re.compile(rf"""(?i)^(?:[^#]*[\s{{,.\[])?["']?{re.escape(key)}["']?\s*[=.\]]""")
        for number, line in enumerate(self.origin.text.split("\n")):
            if key and number >= self.origin.line and assigns_key.match(line):
                return number
        return self.origin.line

    def one_of(self, keys: Sequence[str]) -> str:
        """Which of these keys is given. Raises unless that is just one."""
        given = [key for key in keys if key in self]
        if len(given) != 1:
            message = f"give exactly one of {', '.join(keys[:-1])} and {keys[-1]}."
            raise self.error(given[-1] if given else "", message)
        return given[0]

    def get(self, key: str, value_type: type, default: Any = None) -> Any:
        """The value, held to a type. A whole number will do for a `float`, and no number is negative."""
        if key not in self.data:
            return default
        value = self.data[key]
        allowed = (int, float) if value_type is float else (value_type,)
        if type(value) not in allowed:
            raise self.error(key, f"{key} must be {_TYPE_NAMES[value_type]}, not {value!r}.")
        if value_type in (int, float) and not value >= 0:
            raise self.error(key, f"{key} cannot be negative.")
        return value

    def texts(self, key: str) -> tuple[str, ...]:
        """A list of texts. One text counts as a list of one."""
        value = self.data.get(key, [])
        values = [value] if isinstance(value, str) else value
        if not isinstance(values, list) or not all(
            isinstance(each, str) and "\0" not in each for each in values
        ):
            raise self.error(key, f'{key} must be a list of texts, such as ["a", "b"].')
        return tuple(values)

    def text_table(self, key: str) -> dict[str, str]:
        """A table whose values are texts. Its keys keep their letter case."""
        values = self.get(key, dict, {})
        if not all(isinstance(value, str) for value in values.values()):
            raise self.error(key, f"the values of {key} must be text in quotes.")
        return dict(values)

    def choices(self, key: str, known: Collection[str]) -> list[str]:
        """A list of `known` words, in lower case."""
        values = [value.strip().lower() for value in self.texts(key)]
        for value in values:
            if value not in known:
                raise self.error(key, f"{key} cannot be {value!r}. {nearest(value, known)}")
        return values

    def choice(self, key: str, known: Collection[str], default: str) -> str:
        """One of the `known` words, in lower case."""
        return self.choices(key, known)[0] if self.get(key, str) else default

    def member(self, key: str, choices: type[Member]) -> Member | None:
        """The member of an enum that the key names, or None if the key is not given."""
        chosen = self.choice(key, [each.value for each in choices], "")
        return choices(chosen) if chosen else None

    def tables(self, key: str, known: Collection[str]) -> Iterator[Table]:
        """A list of tables, each with only `known` keys."""
        if not isinstance(self.data.get(key, []), list):
            raise self.error(key, f"{key} must be a list of tables: write [[rule.{key}]] or {key} = [{{…}}].")
        return (Table(each, self.origin, known, key) for each in self.data.get(key, []))

    def formats(self, key: str) -> frozenset[str]:
        """PUIDs, from PUIDs and the names of families and groups."""
        names = [part.strip().lower() for text in self.texts(key) for part in text.split(",") if part.strip()]
        for name in names:
            if name in _FORMAT_NAMES or re.fullmatch(r"([a-z]+-)?fmt/[1-9][0-9]*", name):
                continue
            raise self.error(key, f"{name!r} is no PUID and no format family. {_format_hint(name)}")
        return puids(*names)

    def duration(self, key: str, unit: float = 1.0) -> float | None:
        """Seconds, from a Go duration or a number of `unit`s."""
        if (value := self.data.get(key)) is None:
            return None
        seconds = value * unit if type(value) in (int, float) else 0.0
        part = r"(\d+(?:\.\d*)?|\.\d+)\s*(ns|us|µs|ms|s|m|h)\s*"
        if isinstance(value, str) and re.fullmatch(f"(?:{part})+", value.strip().lower()):
            seconds = sum(float(number) * _SECONDS[name] for number, name in re.findall(part, value.lower()))
        if not 0 < seconds < 1e7:
            raise self.error(key, f'{key} must be a duration such as "90s", "2m" or "1h30m", not {value!r}.')
        return float(seconds)

    def file(self, key: str) -> str | None:
        """An existing file, named from the rule file's folder."""
        if (name := self.get(key, str)) is None:
            return None
        path = (self.origin.folder / name).resolve()
        if not path.is_file():
            raise self.error(key, f"{path} does not exist. Name the {key} from the rule file's folder.")
        return str(path)


def _format_hint(name: str) -> str:
    if "fmt" in name:
        return "A PUID looks like fmt/116 or x-fmt/392."
    for kind in KINDS:
        if kind.name == name:  # such as "tables" or "office"
            groups = dict.fromkeys(family.group for family in kind.formats.families.values())
            return f"Name some of its groups: {', '.join(groups)}."
    return nearest(name, _FORMAT_NAMES)

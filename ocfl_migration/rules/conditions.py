"""Conditions on a file's properties."""

import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ..kinds.catalogue import FACTS
from ..text import nearest

#: What `where` can ask: what the index has for every file, and what the media kinds can measure.
TYPES: dict[str, type] = {"size": float, "mimetype": str, **FACTS}

_OPERATORS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_NUMBER = re.compile(r"\s*(!=|[<>]?=?)\s*(\d+(?:\.\d+)?)\s*([a-z]*)\s*")
_UNITS = {"": 1, "b": 1} | {f"{p}b": 1000**n for n, p in enumerate("kmgt", 1)}
_UNITS |= {f"{p}ib": 1024**n for n, p in enumerate("kmgt", 1)}


@dataclass(frozen=True)
class Condition:
    """A list in a rule file means any of its plain values, and all of its comparisons."""

    key: str
    tests: tuple[tuple[str, float | str | bool], ...]

    def holds(self, facts: Mapping[str, Any]) -> bool:
        if (value := facts.get(self.key)) is None:
            return False
        value = value.lower() if isinstance(value, str) else value
        choices = [wanted for sign, wanted in self.tests if sign == "="]
        others = (_OPERATORS[sign](value, wanted) for sign, wanted in self.tests if sign != "=")
        return (not choices or value in choices) and all(others)


def _test(key: str, value: Any) -> tuple[str, float | str | bool]:
    kind = TYPES[key]
    if isinstance(value, bool):
        if kind is bool:
            return "=", value
    elif kind is float and isinstance(value, int | float):
        return "=", float(value)
    elif kind is str and isinstance(value, str) and not value.startswith(("<", ">")):
        return ("!=", value[2:].strip().lower()) if value.startswith("!=") else ("=", value.strip().lower())
    elif kind is float and (found := _NUMBER.fullmatch(str(value).lower())) and found[3] in _UNITS:
        return found[1] or "=", float(found[2]) * _UNITS[found[3]]
    example = {
        bool: "true or false",
        str: '"value" or "!=value"',
        float: 'a number, or like ">= 10" or "> 2 MB"',
    }
    raise ValueError(f"where.{key} must be {example[kind]}, not {value!r}.")


def parse_condition(key: str, value: Any) -> Condition:
    if key not in TYPES:
        raise ValueError(f"unknown property {key!r} in where. {nearest(key, TYPES)}")
    return Condition(
        key, tuple(_test(key, each) for each in (value if isinstance(value, list) and value else [value]))
    )

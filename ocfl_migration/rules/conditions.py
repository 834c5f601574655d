"""Conditions on a file's properties."""

import json
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..kinds.catalogue import FACT_VALUES, FACTS
from ..text import nearest

#: What `where` and `require` can ask: what the index has for every file, and what the kinds can measure.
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
_UNITS = {
    "": 1, "b": 1,
    "kb": 1000, "mb": 1000**2, "gb": 1000**3, "tb": 1000**4,
    "kib": 1024, "mib": 1024**2, "gib": 1024**3, "tib": 1024**4,
}  # fmt: skip
_EXAMPLES = {
    bool: "true or false",
    str: '"value" or "!=value"',
    float: 'a number, or like ">= 10" or "> 2 MB"',
}

#: One of the `_OPERATORS`, and the value on its right.
Test = tuple[str, float | str | bool]


@dataclass(frozen=True)
class Condition:
    """One key of `where` or `require`. A list means any of its plain values, and all of its comparisons."""

    key: str
    tests: tuple[Test, ...]
    #: The value as the rule gives it.
    written: Any = field(default=None, compare=False)

    def __str__(self) -> str:
        """As in a rule file."""
        return f"{self.key} = {as_in_a_rule(self.written)}"

    def holds(self, facts: Mapping[str, Any]) -> bool:
        """False also if the file has no such fact, as a sound has no width."""
        value = facts.get(self.key)
        if value is None:
            return False
        if isinstance(value, str):
            value = value.lower()
        choices = [wanted for sign, wanted in self.tests if sign == "="]
        if choices and value not in choices:
            return False
        return all(_OPERATORS[sign](value, wanted) for sign, wanted in self.tests if sign != "=")


def as_in_a_rule(value: Any) -> str:
    """A text, a number, a truth value or a list of them in TOML, which spells these as JSON does."""
    return json.dumps(value, ensure_ascii=False)


def parse_condition(key: str, value: Any, table: str = "where") -> Condition:
    """One key of the table of this name. Raises `ValueError`, with a message for the user."""
    if key not in TYPES:
        raise ValueError(f"unknown property {key!r} in {table}. {nearest(key, TYPES)}")
    tests = []
    for each in value if isinstance(value, list) and value else [value]:
        test = _parse_test(TYPES[key], each)
        if test is None:
            raise ValueError(f"{table}.{key} must be {_EXAMPLES[TYPES[key]]}, not {each!r}.")
        tests.append(test)
    return Condition(key, tuple(tests), value)


def parse_requirement(key: str, value: Any) -> Condition:
    """One key of `require`. A misspelt word is an error, since every output would meet "!=CYMK"."""
    condition = parse_condition(key, value, "require")
    if words := FACT_VALUES.get(key):
        for _, wanted in condition.tests:
            if str(wanted) not in (word.lower() for word in words):
                raise ValueError(f"require.{key} cannot be {wanted!r}. Choose from: {', '.join(words)}.")
    return condition


def _parse_test(fact_type: type, value: Any) -> Test | None:
    if isinstance(value, bool):
        return ("=", value) if fact_type is bool else None
    if fact_type is float:
        return _number_test(value)
    if fact_type is not str or not isinstance(value, str) or value.startswith(("<", ">")):
        return None
    sign = "!=" if value.startswith("!=") else "="
    return sign, value.removeprefix("!=").strip().lower()


def _number_test(value: Any) -> Test | None:
    if isinstance(value, int | float):
        return "=", float(value)
    match = _NUMBER.fullmatch(str(value).lower())
    if not match or match[3] not in _UNITS:
        return None
    sign, number, unit = match.groups()
    return sign or "=", float(number) * _UNITS[unit]

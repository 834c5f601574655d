"""The `[Migration.Function.NAME]` tables of a gocfl configuration."""

import re
import shlex
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...kinds.catalogue import puids_for_extension
from ...text import folded, suffix
from ..model import Output, Route, Rule, Strategy
from .steps import command_step, label
from .table import Origin, Table

_KEYS = ("id", "title", "command", "strategy", "filenameregexp", "filenamereplacement", "timeout", "pronoms")
#: Go's `[:alpha:]` and its like, and its other spellings that Python lacks.
_CLASSES = {
    "alnum": "0-9A-Za-z",
    "alpha": "A-Za-z",
    "digit": "0-9",
    "lower": "a-z",
    "upper": "A-Z",
    "space": r"\s",
    "word": r"\w",
    "xdigit": "0-9A-Fa-f",
}
_SPELLINGS = {r"\z": r"\Z", "(?<": "(?P<"}
_NANOSECOND = 1e-9  # Go's unit for a duration that is a bare number


def parse_gocfl(data: Mapping[str, Any], origin: Origin) -> list[Rule]:
    """One rule for each function."""
    section = folded(data)["migration"]
    functions = folded(section).get("function") if isinstance(section, dict) else None
    if not isinstance(functions, dict):
        return []
    return [_rule(name, table, origin) for name, table in functions.items()]


def _rule(name: str, data: Any, origin: Origin) -> Rule:
    header = re.search(rf"(?im)^\s*\[.*function\W+{re.escape(name)}\W*\]", origin.text)
    line = origin.text.count("\n", 0, header.end()) if header else 0
    table = Table(data, replace(origin, line=line), _KEYS, name)
    try:
        arguments = shlex.split(table.get("command", str, ""))
    except ValueError as error:
        raise table.error("command", f"Command cannot be split: {error}.") from None
    pronoms = table.formats("pronoms")
    if not pronoms:
        raise table.error("pronoms", f"the function {name} selects nothing. List its Pronoms.")
    pattern = _pattern(table)
    replacement = _replacement(table, pattern)
    extension = suffix(f"name{replacement}")
    step = command_step(table, arguments, extension)
    timeout = table.duration("timeout", _NANOSECOND) if table.data.get("timeout") else None
    step = replace(step, timeout=timeout, targets=puids_for_extension(extension))
    route = Route(label=label([step]), steps=(step,), spec={"command": arguments, "extension": extension})
    return Rule(
        id=table.get("id", str) or name,
        pronoms=pronoms,
        outputs=(Output((route,)),),
        title=table.get("title", str, ""),
        strategy=table.member("strategy", Strategy) or Strategy.ADD,
        rename=(pattern, replacement),
        origin=origin.name,
        spec=table.data,
    )


def _pattern(table: Table) -> re.Pattern[str]:
    """`FilenameRegexp` in Python's syntax."""
    text: str = table.get("filenameregexp", str, "")
    text = re.sub(r"\[:(\w+):\]", lambda match: _CLASSES.get(match[1], match[0]), text)
    text = re.sub(r"\\.|\(\?<(?=\w)", lambda match: _SPELLINGS.get(match[0], match[0]), text)
    flags = re.ASCII
    if "(?i)" in text:  # Go allows the flag anywhere
        flags |= re.IGNORECASE
    try:
        return re.compile(text.replace("(?i)", "") or "^", flags)
    except re.error as error:
        raise table.error("filenameregexp", f"FilenameRegexp cannot be used: {error}. Simplify it.") from None


def _replacement(table: Table, pattern: re.Pattern[str]) -> str:
    """`FilenameReplacement` in Python's syntax."""

    def translated(match: re.Match[str]) -> str:
        if match[0] == "$$":
            return "$"
        if match[0] == "\\":
            return r"\\"
        group = match[1] or match[2]
        exists = int(group) <= pattern.groups if group.isdigit() else group in pattern.groupindex
        if not exists:
            raise table.error(
                "filenamereplacement", f"FilenameRegexp has no group {group}. Write ${{1}} for the first."
            )
        return rf"\g<{group}>"

    return re.sub(r"\$\{(\w+)\}|\$(\w+)|\$\$|\\", translated, table.get("filenamereplacement", str, ""))

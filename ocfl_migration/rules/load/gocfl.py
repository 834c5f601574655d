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
_CLASSES = {"alnum": "0-9A-Za-z", "alpha": "A-Za-z", "digit": "0-9", "lower": "a-z", "upper": "A-Z"}
_CLASSES |= {"space": r"\s", "word": r"\w", "xdigit": "0-9A-Fa-f"}


def _rename(table: Table) -> tuple[re.Pattern[str], str]:
    """Go's pattern and replacement in Python's syntax."""
    text = table.get("filenameregexp", str, "")
    text = re.sub(r"\[:(\w+):\]", lambda found: _CLASSES.get(found[1], found[0]), text)
    text = re.sub(
        r"\\.|\(\?<(?=\w)", lambda found: {r"\z": r"\Z", "(?<": "(?P<"}.get(found[0], found[0]), text
    )
    flags = re.ASCII | (re.IGNORECASE if "(?i)" in text else 0)  # Go allows the flag anywhere
    try:
        pattern = re.compile(text.replace("(?i)", "") or "^", flags)
    except re.error as error:
        raise table.error("filenameregexp", f"FilenameRegexp cannot be used: {error}. Simplify it.") from None

    def group(found: re.Match[str]) -> str:
        name = found[1] or found[2]
        if not name:
            return "$" if found[0] == "$$" else "\\\\"
        if (int(name) > pattern.groups) if name.isdigit() else name not in pattern.groupindex:
            raise table.error(
                "filenamereplacement", f"FilenameRegexp has no group {name}. Write ${{1}} for the first."
            )
        return f"\\g<{name}>"

    return pattern, re.sub(r"\$\{(\w+)\}|\$(\w+)|\$\$|\\", group, table.get("filenamereplacement", str, ""))


def _rule(name: str, data: Any, origin: Origin) -> Rule:
    header = re.search(rf"(?im)^\s*\[.*function\W+{re.escape(name)}\W*\]", origin.text)
    line = origin.text.count("\n", 0, header.end()) if header else 0
    table = Table(data, replace(origin, line=line), _KEYS, name)
    try:
        arguments = shlex.split(table.get("command", str, ""))
    except ValueError as error:
        raise table.error("command", f"Command cannot be split: {error}.") from None
    if not table.formats("pronoms"):
        raise table.error("pronoms", f"the function {name} selects nothing. List its Pronoms.")
    rename = _rename(table)
    extension = suffix("x" + rename[1])
    step = command_step(table, arguments, extension)
    timeout = table.duration("timeout", 1e-9) if table.data.get("timeout") else None
    step = replace(step, timeout=timeout, targets=puids_for_extension(extension))
    spec = {"command": arguments, "extension": extension}
    return Rule(
        table.get("id", str) or name,
        table.formats("pronoms"),
        (Output((Route(label=label([step]), steps=(step,), spec=spec),)),),
        title=table.get("title", str, ""),
        strategy=table.member("strategy", Strategy) or Strategy.ADD,
        rename=rename,
        origin=origin.name,
        spec=table.data,
    )


def parse_gocfl(data: Mapping[str, Any], origin: Origin) -> list[Rule]:
    section = folded(data)["migration"]
    functions = folded(section).get("function") if isinstance(section, dict) else None
    return (
        [_rule(name, table, origin) for name, table in functions.items()]
        if isinstance(functions, dict)
        else []
    )

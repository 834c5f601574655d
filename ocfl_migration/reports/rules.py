"""Rules and their tools, for a terminal."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from ..kinds.catalogue import FORMATS
from ..rules.conditions import as_in_a_rule
from ..tools.programs import tool_for

if TYPE_CHECKING:
    from ..rules.describe import RuleDescription


def rule_lines(rule: "RuleDescription") -> Iterator[str]:
    """One rule, with the state of its tools."""
    yield f"{rule.id}  {rule.title}".rstrip()
    yield f"  formats  {'; '.join(_by_family(rule.formats))}"
    yield f"  route    {' and '.join(rule.routes)}; strategy {rule.strategy}"
    for each in rule.requirements:
        conditions = ", ".join(f"{key} = {as_in_a_rule(value)}" for key, value in each.require.items())
        yield f"  require  {conditions} of {each.route}"
    for tool in rule.tools:
        name = tool.name if tool.required else f"{tool.name} (for some files)"
        if tool.installed:
            yield f"  tool     {name}: {tool.version or 'installed'}"
        else:
            yield f"  tool     {name}: missing. {tool.remedy}"
    for name in rule.unset_variables:
        yield f"  needs    the environment variable {name}, which is not set"


def _by_family(formats: Iterable[str]) -> Iterator[str]:
    """Each family's title with its PUIDs. A PUID of no family stands alone."""
    by_title: dict[str, list[str]] = {}
    for puid in formats:
        family = FORMATS.get(puid)
        by_title.setdefault(family.title if family else puid, []).append(puid)
    for title, puids in by_title.items():
        yield title if puids == [title] else f"{title} ({', '.join(puids)})"


def missing_tool_lines(files_by_tool: Counter[str]) -> Iterator[str]:
    """How many planned files lack each tool, and how to get it."""
    if files_by_tool:
        yield "Planned files that lack a tool:"
    for name, number in files_by_tool.most_common():
        yield f"  {number:>8,}  {tool_for(name).missing}"

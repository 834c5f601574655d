"""Rules as data, with the state of their tools: for `ocfl-migrate rules` and for the service's list."""

from dataclasses import dataclass

from ..kinds.catalogue import name_of
from ..text import natural
from ..tools.programs import reported_version
from .model import Rule


@dataclass(frozen=True)
class ToolState:
    name: str
    required: bool
    installed: bool
    #: As the tool itself reports it; "" for a program that we do not know how to ask.
    version: str
    remedy: str


@dataclass(frozen=True)
class RuleDescription:
    id: str
    title: str
    strategy: str
    formats: dict[str, str]
    routes: list[str]
    tools: list[ToolState]
    #: What keeps it from running.
    missing: list[str]


def describe(rule: Rule) -> RuleDescription:
    tools = {}
    for step in (step for route in rule.routes for step in route.steps):
        for tool in (*step.optional_tools, *step.tools):
            asked = getattr(step.converter, "version_command", ())
            installed = bool(tool.find())
            version = "" if not installed else reported_version(asked) if asked else tool.version()
            tools[tool.name] = ToolState(
                tool.name, tool in step.tools, installed, version, "" if installed else tool.install
            )
    return RuleDescription(
        rule.id,
        rule.title,
        rule.strategy,
        {puid: name_of(puid) for puid in sorted(rule.pronoms, key=lambda puid: natural(name_of(puid)))},
        [", else ".join(route.label for route in output.routes) for output in rule.outputs],
        list(tools.values()),
        list(dict.fromkeys(text for route in rule.routes for text in route.missing())),
    )

"""Rules as data, with the state of their tools: for `ocfl-migrate rules` and for the service's list."""

from dataclasses import dataclass
from typing import Any

from ..kinds.catalogue import name_of
from ..text import natural
from ..tools.programs import Tool, reported_version
from .model import Route, Rule, Step


@dataclass(frozen=True)
class ToolState:
    """One outside program of a rule, as it is on this machine."""

    name: str
    required: bool
    installed: bool
    #: As the tool itself reports it; "" for a program that we do not know how to ask.
    version: str
    remedy: str


@dataclass(frozen=True)
class Requirements:
    """What one route's outputs have to be."""

    route: str
    #: The table `require`.
    require: dict[str, Any]


@dataclass(frozen=True)
class RuleDescription:
    """One rule, and whether it can run on this machine."""

    id: str
    title: str
    strategy: str
    formats: dict[str, str]
    routes: list[str]
    tools: list[ToolState]
    #: What keeps it from running, as sentences.
    missing: list[str]
    unset_variables: list[str]
    #: For each route that has any.
    requirements: list[Requirements]


def _tool_state(tool: Tool, step: Step) -> ToolState:
    required = tool in step.tools
    if not tool.find():
        return ToolState(tool.name, required, installed=False, version="", remedy=tool.install)
    version_command = getattr(step.converter, "version_command", ())
    version = reported_version(version_command) if version_command else tool.version()
    return ToolState(tool.name, required, installed=True, version=version, remedy="")


def _tools_of(step: Step) -> list[Tool]:
    by_group = (tool for tools in step.tools_by_group.values() for tool in tools)
    return [*step.optional_tools, *by_group, *step.tools]


def _require_table(route: Route) -> dict[str, Any]:
    return {condition.key: condition.written for condition in route.require}


def required_by_all(rule: Rule) -> dict[str, Any]:
    """The part of `require` that holds whichever of the rule's routes makes the output."""
    first, *others = map(_require_table, rule.routes)
    return {key: value for key, value in first.items() if all(each.get(key) == value for each in others)}


def describe(rule: Rule) -> RuleDescription:
    """Looks for the rule's tools, and asks them for their versions."""
    steps = [step for route in rule.routes for step in route.steps]
    tools = {tool.name: _tool_state(tool, step) for step in steps for tool in _tools_of(step)}
    by_name = sorted(rule.pronoms, key=lambda puid: (natural(name_of(puid)), natural(puid)))
    return RuleDescription(
        id=rule.id,
        title=rule.title,
        strategy=rule.strategy.value,
        formats={puid: name_of(puid) for puid in by_name},
        routes=[", else ".join(route.label for route in output.routes) for output in rule.outputs],
        tools=list(tools.values()),
        missing=list(dict.fromkeys(text for route in rule.routes for text in route.missing())),
        unset_variables=list(
            dict.fromkeys(name for route in rule.routes for name in route.unset_variables())
        ),
        requirements=[
            Requirements(route.label, _require_table(route)) for route in rule.routes if route.require
        ],
    )

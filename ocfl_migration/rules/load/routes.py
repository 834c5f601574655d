"""Reading a rule's outputs, and the routes to each."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from ...convert.command import Command
from ...convert.http import Http
from ...convert.protocol import Converter
from ...kinds.catalogue import PROPERTIES
from ...text import nearest
from ..conditions import Condition, parse_requirement
from ..model import Output, Route, Step
from ..output_names import template_problem
from .chains import find_chains
from .steps import STEP_KEYS, STEP_TYPES, compile_xml, label, parse_step
from .table import Table

_INHERITED = ("allow_loss", "require", "verify", "max_growth", "timeout")
ROUTE_KEYS = (*STEP_KEYS, "steps", "to", *_INHERITED)
OUTPUT_KEYS = (*ROUTE_KEYS, "fallback", "name")
VERIFY_KEYS = ("xsd", "schematron", "preserve", "catalog")


@dataclass(frozen=True)
class RuleContext:
    """What a route needs to know of its rule, and of the caller."""

    pronoms: frozenset[str]
    converters: Mapping[str, Converter]
    own_checks: bool  # then allow_loss may name properties that we do not know
    namespaces: Mapping[str, str]


class _Chain(NamedTuple):
    """The steps of a route, and the keys of a rule file that would state them."""

    steps: tuple[Step, ...]
    spec: dict[str, Any]


def check_xpath(table: Table, key: str, path: Any, namespaces: Mapping[str, str]) -> None:
    """Raise `RuleError` now for an XPath that would fail on the first file."""
    from lxml import etree

    try:
        etree.XPath(path, namespaces=dict(namespaces))(etree.Element("probe"))
        # lxml misses an unknown prefix in a part of the path that the probe does not reach.
        without_axes_and_strings = re.sub(r"::|'[^']*'|\"[^\"]*\"", " ", path)
        for prefix in re.findall(r"([\w.-]+):(?=[\w*])", without_axes_and_strings):
            if prefix != "xml" and prefix not in namespaces:
                raise ValueError(f"the prefix {prefix} is not in namespaces")
    except (etree.XPathError, TypeError, ValueError) as error:
        raise table.error(key, f"{path!r} is no XPath that works: {error}.") from None


def _verification(table: Table, context: RuleContext, steps: Sequence[Step]) -> dict[str, Any]:
    """The table `verify`, with its files fully named and seen to compile."""
    given = Table(table.data.get("verify", {}), table.origin, VERIFY_KEYS, "verify")
    options: dict[str, Any] = {}
    if catalog := given.file("catalog") or steps[0].options.get("catalog"):
        options["catalog"] = catalog
    for key in ("xsd", "schematron"):
        if key in given:
            options[key] = compile_xml(given, key, catalog)
    if "preserve" in given:
        entries = given.data["preserve"]
        options["preserve"] = entries if isinstance(entries, list) else [entries]
        for entry in options["preserve"]:
            paths = (entry.get("source"), entry.get("target")) if isinstance(entry, dict) else (entry,)
            for path in paths:
                check_xpath(given, "preserve", path, context.namespaces)
    return options


def _allowed_losses(table: Table, context: RuleContext) -> frozenset[str]:
    known = {_one_spelling(name): name for name in PROPERTIES}
    allowed = set()
    for written in table.texts("allow_loss"):
        name = _one_spelling(written)
        if context.own_checks:  # these name their properties as they like
            allowed |= {written, name}
        elif name not in known:
            raise table.error("allow_loss", f"there is no property {name!r}. {nearest(name, PROPERTIES)}")
        allowed.add(known.get(name, name))
    return frozenset(allowed)


def _requirements(table: Table) -> tuple[Condition, ...]:
    try:
        return tuple(
            parse_requirement(key.lower(), value) for key, value in table.get("require", dict, {}).items()
        )
    except ValueError as error:
        raise table.error("require", str(error)) from None


def _one_spelling(name: str) -> str:
    return re.sub("[-_]", " ", name.strip().lower()).replace("color", "colour")


def _step_spec(table: Table, step: Step) -> dict[str, Any]:
    """A step's keys with its files fully named, so that they work from another folder."""
    spec = {key: table.data[key] for key in STEP_KEYS if key in table}
    if "options" in spec:
        spec["options"] = dict(step.options)
    if isinstance(step.converter, Command):
        spec["command"] = list(step.converter.arguments)
    if isinstance(step.converter, Http) and "ca_file" in spec:
        spec["ca_file"] = step.converter.ca_file
    return spec


def _chains(table: Table, context: RuleContext) -> list[_Chain]:
    """The one chain that a table spells out, or those that lead to its `to`."""
    timeout = table.duration("timeout")
    way = table.one_of((*STEP_TYPES, "steps", "to"))
    if way in STEP_TYPES:
        step = parse_step(table, context.converters, timeout)
        return [_Chain((step,), _step_spec(table, step))]

    for key in STEP_KEYS:
        if key in table and key not in ("timeout", "target"):
            raise table.error(key, f"{key} belongs to one step. Move it there.")
    if way == "steps":
        tables = list(table.tables("steps", STEP_KEYS))
        if not tables:
            raise table.error("steps", "steps is empty. Add one.")
        steps = tuple(parse_step(each, context.converters, timeout) for each in tables)
        return [_Chain(steps, {"steps": list(map(_step_spec, tables, steps))})]

    chains = []
    for steps in find_chains(table, context.pronoms, context.converters):
        specs = [{"converter": step.name, "options": dict(step.options)} for step in steps]
        chains.append(_Chain(tuple(replace(step, timeout=timeout) for step in steps), {"steps": specs}))
    return chains


def _route(chain: _Chain, table: Table, context: RuleContext) -> Route:
    *earlier, last = chain.steps
    steps = (*earlier, replace(last, targets=table.formats("target") or last.targets))
    verify = _verification(table, context, steps)
    spec = chain.spec | {key: table.data[key] for key in (*_INHERITED, "target") if key in table}
    if verify:
        spec["verify"] = verify
    return Route(
        label=label(steps),
        steps=steps,
        allow_loss=_allowed_losses(table, context),
        verify=verify,
        max_growth=table.get("max_growth", float),
        require=_requirements(table),
        spec=spec,
    )


def _inheriting(child: Table, parent: Table) -> Table:
    child.data = {key: parent.data[key] for key in _INHERITED if key in parent} | child.data
    return child


def _output(table: Table, context: RuleContext) -> Output:
    tables = [table, *(_inheriting(each, table) for each in table.tables("fallback", ROUTE_KEYS))]
    name = table.get("name", str)
    if name is not None and (problem := template_problem(name)):
        raise table.error("name", problem)
    routes = [_route(chain, each, context) for each in tables for chain in _chains(each, context)]
    return Output(tuple(routes), name)


def parse_outputs(rule: Table, context: RuleContext) -> tuple[Output, ...]:
    """A rule's `[[rule.output]]` tables, or else the one output that the rule itself states."""
    if "output" not in rule:
        return (_output(rule, context),)
    if stray := [key for key in OUTPUT_KEYS if key in rule and key not in _INHERITED]:
        raise rule.error(stray[0], f"with [[rule.output]], {stray[0]} belongs in one of those. Move it.")
    outputs = tuple(_output(_inheriting(each, rule), context) for each in rule.tables("output", OUTPUT_KEYS))
    if not outputs:
        raise rule.error("output", "output is empty. Add one.")
    return outputs

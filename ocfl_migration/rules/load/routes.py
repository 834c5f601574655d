"""Reading a rule's outputs, and the routes to each."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ...convert.protocol import Converter
from ...kinds.catalogue import PROPERTIES
from ...text import nearest
from ..model import Output, Route, Step
from ..output_names import template_problem
from .chains import find_chains
from .steps import STEP_KEYS, STEP_TYPES, compile_xml, label, parse_step
from .table import Table

_INHERITED = ("allow_loss", "verify", "max_growth", "timeout")
ROUTE_KEYS = (*STEP_KEYS, "steps", "to", *_INHERITED)
OUTPUT_KEYS = (*ROUTE_KEYS, "fallback", "name")


@dataclass(frozen=True)
class RuleContext:
    pronoms: frozenset[str]
    converters: Mapping[str, Converter]
    own_checks: bool  # then allow_loss may name properties that we do not know
    namespaces: Mapping[str, str]


def check_xpath(table: Table, key: str, path: Any, namespaces: Mapping[str, str]) -> None:
    from lxml import etree

    try:
        etree.XPath(path, namespaces=dict(namespaces))(etree.Element("probe"))
        if unknown := set(re.findall(r"([\w.-]+):(?=[\w*])", re.sub(r"::|'[^']*'|\"[^\"]*\"", " ", path))) - {
            *namespaces,
            "xml",
        }:
            raise ValueError(f"the prefix {unknown.pop()} is not in namespaces")
    except (etree.XPathError, TypeError, ValueError) as error:
        raise table.error(key, f"{path!r} is no XPath that works: {error}.") from None


def _verification(table: Table, context: RuleContext, steps: Sequence[Step]) -> dict[str, Any]:
    given = Table(
        table.data.get("verify", {}), table.origin, ("xsd", "schematron", "preserve", "catalog"), "verify"
    )
    catalog = given.file("catalog") or steps[0].options.get("catalog")
    options: dict[str, Any] = {"catalog": catalog} if catalog else {}
    options |= {kind: compile_xml(given, kind, catalog) for kind in ("xsd", "schematron") if kind in given}
    if "preserve" in given:
        entries = given.data["preserve"]
        options["preserve"] = entries if isinstance(entries, list) else [entries]
        for entry in options["preserve"]:
            for path in (entry.get("source"), entry.get("target")) if isinstance(entry, dict) else (entry,):
                check_xpath(given, "preserve", path, context.namespaces)
    return options


def _losses(table: Table, context: RuleContext) -> frozenset[str]:
    names = [
        re.sub("[-_]", " ", name.strip().lower()).replace("color", "colour")
        for name in table.texts("allow_loss")
    ]
    for name in names:
        if name not in PROPERTIES and not context.own_checks:
            raise table.error("allow_loss", f"there is no property {name!r}. {nearest(name, PROPERTIES)}")
    return frozenset(names) | frozenset(table.texts("allow_loss") if context.own_checks else ())


def _written(table: Table, step: Step) -> dict[str, Any]:
    """A step's keys with its files fully named, so that they work from another folder."""
    spec = {key: table.data[key] for key in STEP_KEYS if key in table}
    located = {"options": dict(step.options), "command": list(getattr(step.converter, "arguments", ()))}
    located["ca_file"] = getattr(step.converter, "ca_file", "")
    return spec | {key: value for key, value in located.items() if key in spec}


def _routes(table: Table, context: RuleContext) -> list[Route]:
    timeout = table.duration("timeout")
    ways = [key for key in (*STEP_TYPES, "steps", "to") if key in table]
    if len(ways) != 1:
        raise table.error("".join(ways[-1:]), "give exactly one of converter, command, url, steps and to.")
    found: list[tuple[tuple[Step, ...], dict[str, Any]]]
    if ways[0] in STEP_TYPES:
        step = parse_step(table, context.converters, timeout)
        found = [((step,), _written(table, step))]
    elif stray := [key for key in STEP_KEYS if key in table and key not in ("timeout", "target")]:
        raise table.error(stray[0], f"{stray[0]} belongs to one step. Move it there.")
    elif "steps" in table:
        tables = list(table.tables("steps", STEP_KEYS))
        if not tables:
            raise table.error("steps", "steps is empty. Add one.")
        steps = tuple(parse_step(each, context.converters, timeout) for each in tables)
        found = [(steps, {"steps": list(map(_written, tables, steps))})]
    else:
        chains = [
            tuple(replace(step, timeout=timeout) for step in chain)
            for chain in find_chains(table, context.pronoms, context.converters)
        ]
        found = [
            (chain, {"steps": [{"converter": s.name, "options": dict(s.options)} for s in chain]})
            for chain in chains
        ]
    routes = []
    for steps, spec in found:
        steps = (*steps[:-1], replace(steps[-1], targets=table.formats("target") or steps[-1].targets))
        options = _verification(table, context, steps)
        spec |= {key: table.data[key] for key in (*_INHERITED, "target") if key in table}
        spec |= {"verify": options} if options else {}
        growth = table.get("max_growth", float)
        routes.append(
            Route(
                label=label(steps),
                steps=steps,
                allow_loss=_losses(table, context),
                verify=options,
                max_growth=growth,
                spec=spec,
            )
        )
    return routes


def _inheriting(child: Table, parent: Table) -> Table:
    child.data = {key: parent.data[key] for key in _INHERITED if key in parent} | child.data
    return child


def _output(table: Table, context: RuleContext) -> Output:
    tables = [table, *(_inheriting(each, table) for each in table.tables("fallback", ROUTE_KEYS))]
    name = table.get("name", str)
    if name is not None and (problem := template_problem(name)):
        raise table.error("name", problem)
    return Output(tuple(route for each in tables for route in _routes(each, context)), name)


def parse_outputs(rule: Table, context: RuleContext) -> tuple[Output, ...]:
    if "output" not in rule:
        return (_output(rule, context),)
    if stray := [key for key in OUTPUT_KEYS if key in rule and key not in _INHERITED]:
        raise rule.error(stray[0], f"with [[rule.output]], {stray[0]} belongs in one of those. Move it.")
    outputs = tuple(_output(_inheriting(each, rule), context) for each in rule.tables("output", OUTPUT_KEYS))
    if not outputs:
        raise rule.error("output", "output is empty. Add one.")
    return outputs

"""Writing out the routes that passed a trial as a rule file."""

from typing import Any

import tomli_w

from .._version import __version__
from ..rules.load.rule_sets import RULE_KEYS
from ..rules.model import Rule, RuleSet
from ..text import natural, now
from .trial_results import RouteTrial, TrialResult


def _rule(rule: Rule, passed: dict[str, RouteTrial], result: TrialResult) -> dict[str, Any] | None:
    """For each output its first route that passed every file, for the formats that it was tried on."""
    routes = [
        next((route for route in output.routes if route.label in passed), None) for output in rule.outputs
    ]
    chosen = [(route, output) for route, output in zip(routes, rule.outputs, strict=True) if route]
    if len(chosen) < len(routes):
        return None
    labels = [route.label for route, _ in chosen]
    attempts = [each for each in result.attempts if each.rule == rule.id and each.measurement.route in labels]
    table: dict[str, Any] = {
        "id": rule.id,
        "pronoms": sorted({each.measurement.source_format for each in attempts}, key=natural),
    }
    table |= {
        key: rule.spec[key]
        for key in RULE_KEYS
        if key in rule.spec and key not in ("id", "pronoms", "formats")
    }
    outputs = [{**route.spec, **({"name": output.name} if output.name else {})} for route, output in chosen]
    table |= outputs[0] if len(outputs) == 1 else {"output": outputs}
    table["evidence"] = {
        "date": now(),
        "software": f"ocfl-migration {__version__}",
        "seed": result.seed,
        "routes": labels,
        "passed": [f"{each.object_id} {each.path}" for each in attempts],
        "unverified": sum(passed[label].unverified for label in labels),
        "lost": sorted({name for label in labels for name in passed[label].lost}),
    }
    return table


def passed_rules(result: TrialResult, rules: RuleSet) -> str:
    """TOML, or "" if no route passed all of its files."""
    tables = []
    for rule in rules:
        passed = {
            each.route: each
            for each in result.routes
            if each.rule == rule.id and 0 < each.tried == each.passed
        }
        tables.append(_rule(rule, passed, result))
    return tomli_w.dumps({"rule": found}) if (found := list(filter(None, tables))) else ""

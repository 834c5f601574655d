"""Writing out the routes that passed a trial as a rule file."""

from typing import Any

import tomli_w

from .._version import __version__
from ..rules.load.rule_sets import RULE_KEYS
from ..rules.model import Rule, RuleSet
from ..text import natural, now
from .trial_results import TrialResult


def _rule_table(rule: Rule, result: TrialResult) -> dict[str, Any] | None:
    """For each output its first route that passed every file, for the formats that it was tried on."""
    passed = {
        each.route: each for each in result.routes if each.rule == rule.id and 0 < each.tried == each.passed
    }
    outputs, trials = [], []
    for output in rule.outputs:
        route = next((route for route in output.routes if route.label in passed), None)
        if route is None:
            return None
        outputs.append({**route.spec, "name": output.name} if output.name else dict(route.spec))
        trials.append(passed[route.label])
    labels = [trial.route for trial in trials]
    attempts = [each for each in result.attempts if each.rule == rule.id and each.measurement.route in labels]

    table: dict[str, Any] = {
        "id": rule.id,
        "pronoms": sorted({each.measurement.source_format for each in attempts}, key=natural),
    }
    for key in RULE_KEYS:
        if key in rule.spec and key not in ("id", "pronoms", "formats"):
            table[key] = rule.spec[key]
    table |= outputs[0] if len(outputs) == 1 else {"output": outputs}
    table["evidence"] = {
        "date": now(),
        "software": f"ocfl-migration {__version__}",
        "seed": result.seed,
        "routes": labels,
        "passed": [f"{each.object_id} {each.path}" for each in attempts],
        "unverified": sum(trial.unverified for trial in trials),
        "lost": sorted({name for trial in trials for name in trial.lost}),
    }
    return table


def passed_rules(result: TrialResult, rules: RuleSet) -> str:
    """TOML, or "" if no route passed all of its files."""
    tables = [table for rule in rules if (table := _rule_table(rule, result))]
    return tomli_w.dumps({"rule": tables}) if tables else ""

"""Loading rules from built-in sets, rule files, gocfl configurations and migration services."""

import functools
import graphlib
import hashlib
import logging
import os
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import orjson

from ...convert.protocol import Converter
from ...errors import RuleError
from ...kinds.catalogue import RULE_SETS, puids
from ...records.lines import REWRITE
from ...text import decode, folded, nearest
from ...verify.comparison import Check
from ..conditions import Condition, parse_condition
from ..model import Collect, Rule, Rules, RuleSet, RuleSource, Strategy
from .gocfl import parse_gocfl
from .routes import OUTPUT_KEYS, RuleContext, check_xpath, parse_outputs
from .service import fetch_rules
from .steps import entry_points, load_entry_point
from .table import Origin, Table

log = logging.getLogger(__name__)

#: People run `default` unattended, and a version cannot be taken back, so it never gains a set.
DEFAULT_SETS = ("images", "pdfa", "audio", "video", "office")
#: The sets that stand for several. `all` grows with every set that a kind declares.
COMBINED_SETS = {"default": DEFAULT_SETS, "all": tuple(dict.fromkeys((*DEFAULT_SETS, *RULE_SETS)))}
SELECTION_KEYS = ("pronoms", "formats", "paths", "exclude", "where", "accept")
_LINK_KEYS = ("collect", "collect_formats", "references", "namespaces")
RULE_KEYS = ("id", "title", *SELECTION_KEYS, "strategy", "replace_unverified", *_LINK_KEYS)


def _parse_rule(data: Any, origin: Origin, converters: Mapping[str, Converter], own_checks: bool) -> Rule:
    table = Table(data, origin, (*RULE_KEYS, *OUTPUT_KEYS, "output", "evidence"), "rule")
    identifier = table.get("id", str, "").strip()
    if identifier in ("", REWRITE):
        raise table.error(
            "id", f'a rule needs an id for the records, such as id = "TIFF#01"; not "{REWRITE}".'
        )
    pronoms = table.formats("pronoms") | table.formats("formats")
    if not pronoms:
        raise table.error(
            "pronoms", f'rule {identifier} selects nothing. Add pronoms = ["fmt/116"] or formats = ["bmp"].'
        )
    conditions = _conditions(table)
    namespaces = table.text_table("namespaces")
    for path in table.texts("references"):
        check_xpath(table, "references", path, namespaces)
    rule = Rule(
        id=identifier,
        pronoms=pronoms,
        outputs=parse_outputs(table, RuleContext(pronoms, converters, own_checks, namespaces)),
        title=table.get("title", str, ""),
        paths=table.texts("paths"),
        exclude=table.texts("exclude"),
        where=conditions,
        accept=frozenset(table.choices("accept", ("extension", "ambiguous"))),
        strategy=table.member("strategy", Strategy) or Strategy.ADD,
        replace_unverified=table.get("replace_unverified", bool, False),
        collect=table.member("collect", Collect),
        collect_formats=table.formats("collect_formats") or puids("raster"),
        references=table.texts("references"),
        namespaces=namespaces,
        origin=origin.name,
        spec=table.data,
    )
    if rule.collect:
        _check_merge(rule, table)
    return rule


def _conditions(table: Table) -> tuple[Condition, ...]:
    conditions = []
    for key, value in table.get("where", dict, {}).items():
        try:
            conditions.append(parse_condition(key.lower(), value))
        except ValueError as error:
            raise table.error(key, str(error)) from None
    return tuple(conditions)


def _check_merge(rule: Rule, table: Table) -> None:
    for route in rule.routes:
        if not any(step.merges for step in route.steps):
            raise table.error(
                "collect", "collect needs a step that merges: images-pdf, embed, or a command with {sources}."
            )
    if rule.strategy == Strategy.FOLDER:
        raise table.error("strategy", "a merged file belongs in no one source's folder. Use add or replace.")


def _read(path: Path, name: str) -> tuple[dict[str, Any], Origin]:
    try:
        text = decode(path.read_bytes())
        return tomllib.loads(text), Origin(name, text, path.parent)
    except FileNotFoundError:
        hint = nearest(name, (*RULE_SETS, *COMBINED_SETS))
        raise RuleError(f"{name} is no rule file and no built-in rule set. {hint}") from None
    except tomllib.TOMLDecodeError as error:
        hint = " Use straight quotes, not typographic ones." if re.search("[“”‘’]", text) else ""
        raise RuleError(f"{name} is not TOML: {error}.{hint}") from None
    except (OSError, ValueError) as error:
        raise RuleError(f"{name} cannot be read: {error}.") from None


def _load(source: RuleSource, converters: Mapping[str, Converter], own_checks: bool) -> list[Rule]:
    """The rules of one source. Only the user's own rules can name the user's converters."""
    if isinstance(source, RuleSet):
        return list(source)
    if isinstance(source, Mapping):
        return [_parse_rule(source, Origin("the rule given in Python"), converters, own_checks)]
    if isinstance(source, str) and re.match("https?://", source):
        return [_parse_rule(data, Origin("the service's list"), {}, False) for data in fetch_rules(source)]
    if isinstance(source, str) and source in COMBINED_SETS:
        rules = [rule for name in COMBINED_SETS[source] for rule in _load(name, {}, False)]
        if source == "all":  # a rule with conditions singles out files that an earlier set would take too
            rules.sort(key=lambda rule: not rule.where)
        return rules
    if isinstance(source, str) and source in RULE_SETS:
        rules = _load_file(RULE_SETS[source], source, {}, own_checks)
        return [replace(rule, builtin=True) for rule in rules]
    return _load_file(Path(source), os.fspath(source), converters, own_checks)


def _load_file(path: Path, name: str, converters: Mapping[str, Converter], own_checks: bool) -> list[Rule]:
    data, origin = _read(path, name)
    if "migration" in folded(data):
        rules = parse_gocfl(data, origin)
    else:
        rules = [_parse_rule(*each, converters, own_checks) for each in _rule_tables(data, origin)]
    if not rules:
        raise RuleError(f"{origin.name} holds no rule. Add a [[rule]] table.")
    return rules


def _rule_tables(data: dict[str, Any], origin: Origin) -> Iterator[tuple[Any, Origin]]:
    """Each `[[rule]]` with the line where it starts, which the TOML parser does not tell."""
    top = Table(data, origin, ("rule",))
    tables = top.data.get("rule", [])
    if not isinstance(tables, list):
        raise top.error("rule", "each rule starts with [[rule]], in double brackets.")
    lines = origin.text.split("\n")
    starts = (number for number, line in enumerate(lines) if re.match(r"(?i)\s*\[\[\s*rule\s*\]\]", line))
    for table in tables:
        yield table, replace(origin, line=next(starts, 0))


def _refuse_cycle(rules: Sequence[Rule]) -> None:
    """Rules that each take, without any condition, what the one before them makes."""
    first_to_take = {puid: rule for rule in reversed(rules) for puid in rule.pronoms}
    feeds: dict[str, set[str]] = {rule.id: set() for rule in rules}
    for rule in rules:
        for puid in (puid for route in rule.routes for puid in route.steps[-1].targets):
            taker = first_to_take.get(puid)
            if taker and taker is not rule and not (taker.paths or taker.exclude or taker.where):
                feeds[rule.id].add(taker.id)
    try:
        graphlib.TopologicalSorter(feeds).prepare()
    except graphlib.CycleError as error:
        cycle = " → ".join(reversed(error.args[1]))
        raise RuleError(
            f"the rules {cycle} form a cycle: each converts what the one before it makes. "
            "Remove one, or narrow it with paths or where."
        ) from None


def _digest(rules: Sequence[Rule]) -> str:
    """Of the rules as written, and of the stylesheets and schemas that they name."""
    hasher = hashlib.sha256(
        orjson.dumps([rule.spec for rule in rules], default=str, option=orjson.OPT_SORT_KEYS)
    )
    for route in (route for rule in rules for route in rule.routes):
        sheets = (step.options.get("stylesheet") for step in route.steps if step.builtin)
        for path in filter(None, (*sheets, route.verify.get("xsd"), route.verify.get("schematron"))):
            hasher.update(Path(path).read_bytes())
    return f"sha256:{hasher.hexdigest()}"


def load_rules(
    *sources: Rules, converters: Mapping[str, Converter] | None = None, checks: Iterable[Check] = ()
) -> RuleSet:
    """Load rules once, for several calls or to add your own converters and checks.

    Args:
        sources: Each is a built-in set such as "images", a rule file, a gocfl configuration, a service's
            URL, one rule as a dict, a `RuleSet`, or a list of these. With none, the set "default". The first
            rule that selects a file takes it.
        converters: Your own, by the name that a rule's `converter` gives.
        checks: Your own, to run after the built-in comparison of every output.

    Raises:
        RuleError: For any mistake, with its file and line.
    """
    listed = list(_flattened(sources or ("default",)))
    all_checks = list(checks)
    if len(listed) == 1 and isinstance(listed[0], RuleSet) and not all_checks:
        return listed[0]
    all_checks += [check for source in listed if isinstance(source, RuleSet) for check in source.checks]
    all_checks += [load_entry_point(point) for point in entry_points("checks").values()]

    by_id: dict[str, Rule] = {}
    for source in listed:
        for rule in _load(source, converters or {}, bool(all_checks)):
            first = by_id.setdefault(rule.id, rule)
            if first.spec != rule.spec and not rule.builtin:  # a user's rule may stand in for a built-in one
                raise RuleError(
                    f"{rule.origin}: the id {rule.id} is also used in {first.origin}. Change one."
                )
    rules = tuple(by_id.values())
    _refuse_cycle(rules)
    for rule in rules:
        routes = ", ".join(route.label for route in rule.routes)
        log.debug("rule %s from %s: %s; strategy %s", rule.id, rule.origin, routes, rule.strategy)
    return RuleSet(rules, _digest(rules), tuple(dict.fromkeys(all_checks)))


@functools.cache
def built_in_rules(name: str) -> RuleSet:
    """A built-in set to select by, and not to run: it lacks the checks of plug-ins."""
    rules = _load(name, {}, False)
    return RuleSet(tuple(rules), _digest(rules))


def _flattened(sources: Iterable[Rules]) -> Iterator[RuleSource]:
    for source in sources:
        if isinstance(source, Sequence) and not isinstance(source, str):
            yield from source
        else:
            yield source

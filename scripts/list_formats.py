"""Write the tables of docs/formats.md from the built-in rule sets and the families that the kinds declare."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path

from ocfl_migration import Rule, load_rules
from ocfl_migration.formats import Family
from ocfl_migration.kinds.catalogue import CONVERTERS, FAMILIES, FORMATS, puids, puids_for_extension
from ocfl_migration.rules.load.rule_sets import COMBINED_SETS
from ocfl_migration.rules.load.steps import converter_step
from ocfl_migration.rules.model import Step

PAGE = Path(__file__).parents[1] / "docs/formats.md"
MARK = "<!-- scripts/list_formats.py writes the rest of this page. -->\n"
HEADING = "| family | format | extensions | to | tools | verified |\n|---|---|---|---|---|---|"


def _once(words: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(words))


def _targets(step: Step, family: Family) -> list[str]:
    """The titles of the formats that a step makes of this family."""
    targets = step.targets
    if step.extensions:  # the source's group decides among them
        targets &= puids_for_extension(step.extension_for(next(iter(family.versions))))
    families = (each for each in FAMILIES.values() if not targets.isdisjoint(each.versions))
    return [each.title for each in families] or [family.title]


def _tools(steps: list[Step], family: Family) -> str:
    by_group = (tool for step in steps for tool in step.tools_by_group.get(family.group, ()))
    needed = _once(tool.name for tool in (*(tool for step in steps for tool in step.tools), *by_group))
    optional = _once(tool.name for step in steps for tool in step.optional_tools if tool.name not in needed)
    for_comparing = [family.second_reader] if family.second_reader else []
    return ", ".join((*needed, *for_comparing, *(f"({name})" for name in optional)))


def _row(family: Family, steps: list[Step], remark: str = "") -> str:
    targets = ", ".join(_once(title for step in steps for title in _targets(step, family)))
    verified = f"no: {family.unverified}" if family.unverified else "yes"
    cells = (family.title + remark, " ".join(family.extensions), targets, _tools(steps, family), verified)
    return f"| `{family.name}` | {' | '.join(cells)} |".replace("|  |", "| |")


def _rows_of(rule: Rule) -> Iterator[str]:
    steps = [step for route in rule.routes for step in route.steps]
    conditions = (f"`{key} = {json.dumps(value)}`" for key, value in rule.spec.get("where", {}).items())
    remark = f", where {' and '.join(conditions)}" if rule.where else ""
    for family in FAMILIES.values():
        if not rule.pronoms.isdisjoint(family.versions):
            yield _row(family, steps, remark)


def _rows_without_a_set() -> Iterator[str]:
    """Families that are in no danger, or are targets themselves, with the converters that read them."""
    taken = {FORMATS.family_of(puid) for puid in load_rules("all").pronoms}
    for family in FAMILIES.values():
        readers = [
            each for each in CONVERTERS.values() if not puids(*each.sources).isdisjoint(family.versions)
        ]
        if readers and family.name not in taken:
            yield _row(family, [converter_step(each.name, each) for each in readers if not each.merges])


def tables() -> str:
    sections = []
    for name in COMBINED_SETS["all"]:
        is_in_default = name in COMBINED_SETS["default"]
        rows = (row for rule in load_rules(name) for row in _rows_of(rule))
        sections.append((f"`{name}`" + ", in `default`" * is_in_default, _once(rows)))
    sections.append(("By a rule of your own", list(_rows_without_a_set())))
    return "".join("\n".join(("", f"## {title}", "", HEADING, *rows, "")) for title, rows in sections)


def page() -> str:
    """The page as it should be."""
    introduction = PAGE.read_text("utf-8").partition(MARK)[0]
    return introduction + MARK + tables()


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")

"""Planning a rule's migrations again from their originals, wherever in the object those are."""

from collections.abc import Sequence
from dataclasses import replace

from ..records.lineage import MigrationGraph
from ..records.lines import REWRITE
from ..records.model import Migration
from ..records.read import Records
from ..rules.model import Rule
from .content import LogicalFile
from .jobs import Job, Plan


def _member(records: Records, rule: Rule, content_path: str, name: str | None) -> LogicalFile:
    inventory = records.obj.inventory
    digest = inventory.digest_of[content_path]
    entry = records.index.get(records.content_path(digest))
    pronom = rule.format_of(entry) or entry.pronom if entry else ""
    return LogicalFile(name or inventory.names_of(digest)[0], content_path, entry, pronom)


def plan_redo(plan: Plan, records: Records, graph: MigrationGraph, rule: Rule) -> None:
    """Add a job for every output of `rule` that is still in the head state."""
    jobs: dict[tuple[str, ...], Job] = {}
    found: list[tuple[int, str, Migration, str]] = []
    order = {id(line): number for number, line in enumerate(records.migrations)}
    busy = {name for job in plan.jobs for name in job.all_names}
    for name in plan.files.keys() - busy:
        steps = graph.steps(records.obj.inventory.files[name], name)
        while steps and steps[-1].rule == REWRITE:
            steps.pop()
        if steps and steps[-1].rule == rule.id:
            line = steps[-1]
            pairs = line.names or [{"source": "", "target": name}]
            source = next((pair for pair in pairs if pair["target"] == name), pairs[0])["source"]
            found.append((order[id(line)], name, line, source))
    for _, name, line, source in sorted(found, key=lambda item: item[:2]):
        if (key := tuple(line.sources)) not in jobs:
            names: Sequence[str | None] = line.texts("sourcenames") or [source, *[None] * (len(key) - 1)]
            jobs[key] = Job(
                rule, [_member(records, rule, *pair) for pair in zip(key, names, strict=True)], []
            )
        job = jobs[key]
        source = source or job.members[0].name
        job.earlier.setdefault(source, []).append(name)
        job.names = list(job.earlier)
        job.supersedes = list(dict.fromkeys([*job.supersedes, line.path]))
        plan.files[name] = replace(
            plan.files[name], outcome="planned", reason=f"again from {line.source}", rule=rule.id
        )
    plan.jobs += jobs.values()

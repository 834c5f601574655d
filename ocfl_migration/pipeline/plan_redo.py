"""Planning a rule's migrations again from their originals, in whichever version those lie."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ..records.lineage import MigrationGraph
from ..records.lines import REWRITE
from ..records.model import Migration
from ..records.read import Records
from ..rules.model import Rule
from .content import LogicalFile, logical_file
from .jobs import Job, Plan


class _EarlierOutput(NamedTuple):
    name: str
    line: Migration
    source_name: str  # "" where the line is another program's, and has no logical paths


def plan_redo(plan: Plan, records: Records, graph: MigrationGraph, rules: list[Rule]) -> None:
    """Add a job for every output of these rules that is still in the head state."""
    earlier = [list(_earlier_outputs(plan, records, graph, rule)) for rule in rules]
    for rule, outputs in zip(rules, earlier, strict=True):
        _plan_jobs(plan, records, rule, outputs)


def _plan_jobs(plan: Plan, records: Records, rule: Rule, outputs: list[_EarlierOutput]) -> None:
    # In the order of their lines, which is that of the pages if one source has made many files.
    position = {id(line): number for number, line in enumerate(records.migrations)}
    jobs: dict[tuple[str, ...], Job] = {}
    for output in sorted(outputs, key=lambda output: (position[id(output.line)], output.name)):
        originals = tuple(output.line.sources)
        if originals not in jobs:
            jobs[originals] = Job(rule, _originals(records, rule, output))
        job = jobs[originals]
        source_name = output.source_name or job.sources[0].name
        job.earlier_outputs.setdefault(source_name, []).append(output.name)
        job.names = list(job.earlier_outputs)
        if output.line.path not in job.supersedes:
            job.supersedes.append(output.line.path)
        plan.results[output.name] = replace(
            plan.results[output.name],
            outcome="planned",
            code=None,
            reason=f"again from {output.line.source}",
            rule=rule.id,
        )
    plan.jobs += jobs.values()


def _earlier_outputs(
    plan: Plan, records: Records, graph: MigrationGraph, rule: Rule
) -> Iterator[_EarlierOutput]:
    """The files that `rule` was the last to convert, but for those that this run converts further."""
    busy = {name for job in plan.jobs for name in job.all_names}
    for name in plan.files.keys() - busy:
        lineage = graph.steps(records.obj.inventory.files[name], name)
        conversions = [line for line in lineage if line.rule != REWRITE]
        if conversions and conversions[-1].rule == rule.id:
            yield _EarlierOutput(name, conversions[-1], _source_name(conversions[-1], name))


def _source_name(line: Migration, output_name: str) -> str:
    for pair in line.names:
        if pair["target"] == output_name:
            return pair["source"]
    return line.names[0]["source"] if line.names else ""  # the output was renamed since


def _originals(records: Records, rule: Rule, output: _EarlierOutput) -> list[LogicalFile]:
    """The files that an earlier output was made from, under the names that they had."""
    inventory = records.obj.inventory
    content_paths = output.line.sources
    names = output.line.texts("sourcenames") or [output.source_name]  # a line's keys are read in lower case
    originals = []
    for content_path, name in itertools.zip_longest(content_paths, names):
        digest = inventory.digest_of[content_path]
        file = logical_file(records, name or inventory.names_of(digest)[0], records.content_path(digest))
        if content_path == output.line.source and output.line.recognised_format:
            file = file.recognised_as(output.line.recognised_format)
        pronom = rule.format_of(file.entry) or file.pronom
        originals.append(file._replace(content_path=content_path, pronom=pronom))
    return originals

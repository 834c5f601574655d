"""From a decision for each file to the jobs of one object. No content is read here."""

from collections.abc import Collection, Mapping

from ..errors import MigrationError, StorageError
from ..kinds.catalogue import group_of, name_of
from ..kinds.office.formats import ENCRYPTED
from ..records.lines import REWRITE
from ..records.read import Records
from ..results import FileResult
from ..rules.model import Collect, Rule, Strategy
from .content import LogicalFile, logical_file
from .jobs import Job, Plan
from .plan_merges import plan_merges
from .plan_redo import plan_redo
from .select import Facts, RuleSelector, Selection
from .settings import Settings


def make_plan(
    records: Records, settings: Settings, facts: Mapping[str, Facts], failed_before: Collection[str]
) -> Plan:
    """`facts` are by content path. While `Plan.to_measure` is not empty, the plan is a first draft."""
    selector = RuleSelector(records, settings, facts, failed_before)
    plan = Plan(to_measure=selector.to_measure)
    jobs: dict[tuple[str, str], Job] = {}
    state = records.obj.inventory.files
    for name in sorted(state.keys() - records.logical_paths):
        digest = state[name]
        file = logical_file(records, name, records.content_path(digest))
        selection = selector.select(file, digest)
        risks = _property_risks(file, selector) if settings.survey else ()
        if isinstance(risks, StorageError):  # its risks are unknown, which must not pass for none
            selection, risks = Selection("failed", risks.code, str(risks), selection.rule), ()
        rule = selection.rule
        if rule and selection.outcome == "planned" and rule.collect != Collect.FOLDER:  # see `plan_merges`
            file = file._replace(pronom=rule.format_of(file.entry))
            job = jobs.setdefault(_job_key(rule, name, digest), Job(rule, [file]))
            job.names.append(name)
            if rule.strategy == Strategy.FOLDER and selector.graph.steps(digest, name):
                job.derived.add(name)
            selection = selection._replace(reason=job.route_labels)
        plan.files[name] = file
        has_successor = any(line.rule != REWRITE for line in selector.graph.made_from.get(digest, ()))
        plan.results[name] = _result(file, selection, has_successor, risks)
    plan.jobs = list(jobs.values())
    plan_merges(plan, records, selector, settings.rules)
    if settings.redo:
        plan_redo(plan, records, selector.graph, [settings.rules.get(rule_id) for rule_id in settings.redo])
    return plan


def _job_key(rule: Rule, name: str, digest: str) -> tuple[str, str]:
    """Files with the same key share a job."""
    if rule.collect == Collect.REFERENCES:  # the same bytes refer to other files from another folder
        return rule.id, name
    return rule.id, digest


def _result(
    file: LogicalFile, selection: Selection, has_successor: bool, risks: tuple[str, ...]
) -> FileResult:
    entry = file.entry
    return FileResult(
        path=file.name,
        outcome=selection.outcome,
        code=selection.code,
        reason=selection.reason,
        rule=selection.rule.id if selection.rule else "",
        pronom=entry.pronom,
        format=f"{entry.name} {entry.version}".strip() or name_of(entry.pronom),
        size=entry.size,
        has_successor=has_successor,
        risks=risks,
    )


def _property_risks(file: LogicalFile, selector: RuleSelector) -> tuple[str, ...] | StorageError:
    """What puts this very file at risk, whatever its format. Only PDFs are opened to find out."""
    if file.entry.pronom in ENCRYPTED:
        return ("encrypted",)
    if group_of(file.entry.pronom) != "pdf":
        return ()
    facts = selector.facts_of(file)
    if isinstance(facts, StorageError):
        return facts
    if isinstance(facts, MigrationError):
        return ("unreadable",)
    risks = []
    if facts.get("encrypted"):
        risks.append("encrypted")
    if facts.get("fonts_embedded") is False:
        risks.append("fonts not embedded")
    return tuple(risks)

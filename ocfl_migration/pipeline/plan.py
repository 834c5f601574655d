"""From a decision for each file to the jobs of one object. No content is read here."""

from collections.abc import Collection
from dataclasses import replace

from ..errors import MigrationError, StorageError, UnavailableError
from ..kinds.catalogue import group_of, name_of
from ..kinds.office.formats import ENCRYPTED
from ..records.lines import ADOPTED
from ..records.read import Records
from ..results import FileResult
from ..rules.model import Collect, Strategy
from .content import LogicalFile, logical_file
from .earlier import EarlierWork
from .jobs import Job, Plan
from .plan_adoption import plan_adoption
from .plan_companions import plan_companions
from .plan_merges import plan_merges
from .plan_redo import RedoPlanner
from .plan_renewals import note_outdated, plan_renewals
from .select import UNCLAIMED, Findings, RuleSelector, Selection
from .settings import Settings


def make_plan(
    records: Records, settings: Settings, findings: Findings, failed_before: Collection[str]
) -> Plan:
    """While `Plan.is_draft`, the caller has to add to `findings`, and plan again."""
    earlier = EarlierWork(records, settings.rules)
    selector = RuleSelector(records, settings, findings, failed_before, earlier)
    plan = Plan(earlier, to_measure=selector.to_measure, to_recognise=selector.to_recognise)
    if settings.adoption:
        plan_adoption(plan, records, selector, settings.rules.get(ADOPTED), settings.adoption)
        return plan
    jobs: dict[tuple[str, str], Job] = {}
    companions: dict[str, list[str]] = {}  # by the name of the file that they belong to
    state = records.obj.inventory.files
    for name in sorted(state.keys() - records.logical_paths):
        digest = state[name]
        file, selection = selector.select(logical_file(records, name, records.content_path(digest)), digest)
        risks = _property_risks(file, selector) if settings.survey else ()
        if isinstance(risks, StorageError):  # its risks are unknown, which must not pass for none
            selection, risks = Selection("failed", risks.code, str(risks), selection.rule), ()
        rule = selection.rule
        if rule and (found := selector.siblings.companions(file, rule)):
            companions[name] = found
        if rule and selection.outcome == "planned" and rule.collect != Collect.FOLDER:  # see `plan_merges`
            file = file._replace(pronom=rule.format_of(file.entry))
            # The same bytes refer to other files, or have other companions, in another folder.
            is_bound_to_its_place = rule.collect == Collect.REFERENCES or name in companions
            job = jobs.setdefault((rule.id, name if is_bound_to_its_place else digest), Job(rule, [file]))
            job.names.append(name)
            if rule.strategy == Strategy.FOLDER and selector.graph.steps(digest, name):
                job.derived.add(name)
            selection = selection._replace(reason=job.route_labels)
        plan.files[name] = file
        plan.results[name] = _result(file, selection, earlier.has_successor(name), risks)
    plan.jobs = list(jobs.values())
    plan_companions(plan, companions)
    plan_merges(plan, records, selector, settings.rules)
    plan_renewals(plan)
    if settings.redo or settings.redo_failed:
        RedoPlanner(plan, records, settings, selector).add_jobs(findings.wrong_outputs)
    note_outdated(plan)
    if settings.all_rules:
        with_all = replace(settings, rules=settings.all_rules, failed=None)
        _note_what_all_would_take(plan, records, with_all, findings)
    return plan


def _note_what_all_would_take(plan: Plan, records: Records, with_all: Settings, findings: Findings) -> None:
    """Costly facts are measured only for the caller's rules, so a PDF/A that would be repaired is missed."""
    selector = RuleSelector(records, with_all, findings, (), plan.earlier)
    for name, result in plan.results.items():
        if result.code in UNCLAIMED:
            _, selection = selector.select(plan.files[name], records.obj.inventory.files[name])
            if selection.rule and selection.outcome == "planned":
                plan.results[name] = replace(result, rule_in_all=selection.rule.id)
    plan.to_recognise.update(selector.to_recognise)
    plan.to_measure.update(selector.to_measure)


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
    if isinstance(facts, UnavailableError):  # a rule has asked for a fact that needs a missing program
        return ()
    if isinstance(facts, MigrationError):
        return ("unreadable",)
    risks = []
    if facts.get("encrypted"):
        risks.append("encrypted")
    if facts.get("fonts_embedded") is False:
        risks.append("fonts not embedded")
    return tuple(risks)

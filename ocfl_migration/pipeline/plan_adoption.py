"""The plan for a file that a person has made: one job, whose converter only copies that file."""

from dataclasses import replace

from ..codes import ReasonCode
from ..errors import MigrationError, UsageError
from ..records.read import Records
from ..records.succession import Successor
from ..results import FileResult
from ..rules.model import Rule, Strategy
from ..text import brief, nearest, suffix
from .content import LogicalFile, logical_file
from .earlier import is_merged, is_spelled_alike
from .jobs import Job, Plan
from .plan_companions import plan_companions
from .plan_redo import sources_of
from .select import RuleSelector, not_identified
from .settings import Adoption


def plan_adoption(
    plan: Plan, records: Records, selector: RuleSelector, rule: Rule, adoption: Adoption
) -> None:
    """Fill in an empty plan. Raises `UsageError` if the object has no such source."""
    state = records.obj.inventory.files
    for name in sorted(state.keys() - records.logical_paths):
        file = plan.files[name] = logical_file(records, name, records.content_path(state[name]))
        plan.results[name] = FileResult(
            path=name,
            outcome="skipped",
            reason="not the source",
            code=ReasonCode.OUTSIDE_PATHS,
            pronom=file.pronom,
            format=f"{file.entry.name} {file.entry.version}".strip(),
            size=file.size,
        )
    if adoption.name in plan.files:
        _plan_from_the_head_state(plan, records, selector, rule, adoption.name)
    else:
        _plan_from_an_earlier_version(plan, records, rule, adoption.name)
    for job in plan.jobs:
        job.judgement = adoption.judgement


def _plan_from_the_head_state(
    plan: Plan, records: Records, selector: RuleSelector, rule: Rule, name: str
) -> None:
    if reason := records.why_not_payload(name):
        raise UsageError(f"{name} is {reason}. Name a deposited file.")
    if not records.is_in_content_area(name):
        raise UsageError(f"{name} is outside the content area. Name a deposited file.")
    digest = records.obj.inventory.files[name]
    file = plan.files[name]
    confirmed = "" if file.entry.error else selector.confirmed_format(file, digest)
    if isinstance(confirmed, MigrationError):
        plan.turn_down(name, "failed", confirmed.code, str(confirmed))
        return
    if file.entry.error:  # without its format the output would pass for one that nothing can compare
        outcome, code, reason, _ = not_identified(file.entry)
        plan.results[name] = replace(plan.results[name], outcome=outcome, code=code, reason=reason)
        return
    file = plan.files[name] = _with_format(file.recognised_as(confirmed) if confirmed else file, rule)
    plan.results[name] = replace(
        plan.results[name],
        outcome="planned",
        code=None,
        rule=rule.id,
        has_successor=plan.earlier.has_successor(name),
    )
    job = Job(rule, [file], names=[name])
    if earlier := _of_the_same_format(_outputs_of(plan, name), rule):
        job.earlier_outputs[name] = earlier
    if rule.strategy == Strategy.FOLDER and selector.graph.steps(digest, name):
        job.derived.add(name)
    plan.jobs.append(job)
    if companions := selector.siblings.companions(file, rule):
        plan_companions(plan, {name: companions})


def _plan_from_an_earlier_version(plan: Plan, records: Records, rule: Rule, name: str) -> None:
    """An original that `replace` has taken away can still get a better output."""
    outputs = _outputs_of(plan, name)
    if not outputs:
        raise UsageError(f"{records.obj.inventory.id} has no file {name}. {nearest(name, plan.files)}")
    earlier = _of_the_same_format(outputs, rule)
    if not earlier:
        raise UsageError(
            f"{name} has left the head state, so your file can only take the place of "
            f"{brief(each.name for each in outputs)}, in the same format. Or bring {name} back with "
            "`ocfl-migrate undo` first."
        )
    sources = sources_of(records, plan.earlier.succession.of_output(earlier[0].name))
    sources = [_with_format(source, rule) for source in sources]
    plan.jobs.append(Job(rule, sources, names=[name], earlier_outputs={name: earlier}, is_redo=True))


def _with_format(file: LogicalFile, rule: Rule) -> LogicalFile:
    """Among several matches, one that we can compare."""
    return file._replace(pronom=rule.format_of(file.entry) or file.pronom)


def _outputs_of(plan: Plan, name: str) -> list[Successor]:
    """Not the book that it is only the first page of."""
    derivations = plan.earlier.succession.of_source(name)
    own = (each for each in derivations if each.source_names[0] == name and not is_merged(each.line))
    return [output for each in own for output in each.outputs]


def _of_the_same_format(outputs: list[Successor], rule: Rule) -> list[Successor]:
    """The adopted file takes their place. One of another format is a further representation, and stays."""
    extension = next(rule.routes).steps[0].extension
    return [each for each in outputs if is_spelled_alike(suffix(each.line.path), extension)]

"""What we write into a migration line."""

from collections.abc import Iterable

from ..kinds.catalogue import name_of
from ..records.lines import REWRITE, MigrationBody, StoredNames, StoredProperty, StoredReference
from ..tasks.conversion import Conversion
from ..verify.comparison import EDITION, Property
from .arrangement import Referrer
from .content import LogicalFile
from .jobs import Failure, Job
from .state_change import NamedOutput, StateChange

_MOST_LISTED = 10_000  # a bag's manifest may have a million, and a line has a limit
_MOST_SUPERSEDED = 100


def _properties(properties: Iterable[Property]) -> list[StoredProperty]:
    stored = []
    for item in properties:
        stored.append(StoredProperty(name=item.name, status=item.status))
        if item.detail:
            stored[-1]["detail"] = item.detail
    return stored


def _references(changes: Iterable[tuple[str, str]]) -> list[StoredReference]:
    return [{"from": old, "to": new} for old, new in changes]


def _start(job: Job) -> MigrationBody:
    body = MigrationBody(source=job.sources[0].content_path, id=job.rule.id)
    if len(job.sources) > 1:
        body["sources"] = [source.content_path for source in job.sources]
        body["sourceNames"] = [source.name for source in job.sources]
    body["sourceFormat"] = job.pronom
    if job.sources[0].is_recognised:
        body["sourceFormatByReader"] = True
    return body


def notes_of(change: StateChange, conversion: Conversion) -> list[str]:
    """Sentences about one output, for its record and its result."""
    notes = []
    if warning := change.job.sources[0].entry.warning:
        notes.append(f"identification of the source: {warning}")
    for source in change.job.sources:
        if source.is_recognised:
            confirmed = f"our own reader has confirmed {name_of(source.pronom)} ({source.pronom})"
            notes.append(f"PRONOM is not sure of the format of {source.name}; {confirmed}")
    notes += conversion.notes
    if change.job.left_out:
        notes.append(change.job.left_out_note)
    if change.fate.why_kept:
        notes.append(f"{change.source} stays in the state: {change.fate.why_kept}")
    if change.fate.why_earlier_kept:
        notes.append(f"an earlier output stays in the state: {change.fate.why_earlier_kept}")
    return notes


def _superseded_paths(job: Job, output: NamedOutput) -> list[str]:
    """The content paths of the earlier outputs. Each of a thousand pages need not name all the others."""
    if output.earlier and sum(map(len, job.earlier_outputs.values())) > _MOST_SUPERSEDED:
        return [output.earlier.line.path]
    return list(dict.fromkeys(each.line.path for each in job.superseded))


def conversion_body(change: StateChange, output: NamedOutput) -> MigrationBody:
    """The line for one output. The caller fills in `names`, since equal outputs share a line."""
    job, conversion = change.job, output.conversion
    assert conversion and output.file
    body: MigrationBody = {
        **_start(job),
        "targetFormat": output.file.entry.pronom,
        "names": [],
        "strategy": job.rule.strategy.value,
        "route": conversion.route,
        "steps": list(conversion.steps),
        "verification": "verified" if conversion.verdict.verified else "unverified",
        "checks": EDITION,
        "validity": conversion.verdict.validity,
        "properties": _properties(conversion.verdict.properties),
    }
    if conversion.verdict.validator:
        body["validator"] = conversion.verdict.validator
    if conversion.verdict.readers:
        body["readers"] = list(conversion.verdict.readers)
    if notes := notes_of(change, conversion):
        body["notes"] = notes
    route = next(route for route in job.rule.routes if route.label == conversion.route)
    if route.allow_loss:
        body["allowLoss"] = sorted(route.allow_loss)
    if conversion.required:
        body["required"] = dict(conversion.required)
    if job.judgement:
        body["judgement"] = job.judgement
    if job.earlier_outputs:
        body["supersedes"] = _superseded_paths(job, output)
    if output.rewritten:
        body["references"] = _references(output.rewritten)
    return body


def names_of(change: StateChange, output: NamedOutput) -> StoredNames:
    """An entry of `names`. A name that the owner may have chosen does not tell which page or part it is."""
    names = StoredNames(source=change.source, target=output.name)
    if output.has_owners_name:
        names["byOwner"] = True
    if change.job.earlier_outputs and (output.is_one_of_many or output.ending):
        names["number"] = output.number
        if output.ending:
            names["ending"] = output.ending
    return names


def rewrite_body(referrer: Referrer, source: LogicalFile) -> MigrationBody:
    """The line for a file in which only references were rewritten."""
    assert referrer.new_file
    properties = (
        Property("references", "changed", "with what it states of their files"),
        Property("other bytes", "kept"),
    )
    references = referrer.changed_references
    added = list(dict.fromkeys(name for _, name in referrer.additions))
    body: MigrationBody = {
        "source": source.content_path,
        "id": REWRITE,
        "sourceFormat": source.pronom,
        "targetFormat": referrer.new_file.entry.pronom,
        "names": [{"source": referrer.old_name, "target": referrer.name}],
        "verification": "verified",
        "checks": EDITION,
        "validity": "unchecked",
        "properties": _properties(properties),
        "references": _references(references[:_MOST_LISTED]),
    }
    if added:
        body["added"] = added[:_MOST_LISTED]
    if max(len(references), len(added)) > _MOST_LISTED:
        body["notes"] = [f"of {len(references):,} references and {len(added):,} entries the first are listed"]
    return body


def failure_body(job: Job, failure: Failure) -> MigrationBody:
    """The line for a job whose outputs were not stored."""
    return {
        **_start(job),
        "error": failure.reason,
        "outcome": failure.outcome,
        "code": failure.code.value,
        "checks": EDITION,
        "sourceNames": job.all_names,
    }

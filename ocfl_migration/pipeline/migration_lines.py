"""What we write into a migration line."""

from collections.abc import Iterable

from ..records.lines import REWRITE, MigrationBody, StoredProperty, StoredReference
from ..verify.comparison import Property
from .content import LogicalFile
from .jobs import Job
from .keep_links import Referrer
from .name_outputs import NamedOutput, StateChange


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
        body["sources"] = [member.content_path for member in job.sources]
        body["sourceNames"] = [member.name for member in job.sources]
    body["sourceFormat"] = job.pronom
    return body


def notes_of(placement: StateChange, placed: NamedOutput) -> list[str]:
    entry = placement.job.sources[0].entry
    warning = [f"identification of the source: {entry.warning}"] if entry and entry.warning else []
    kept = [f"{placement.source} stays in the state: {placement.kept}"] if placement.kept else []
    return [*warning, *(placed.made.notes if placed.made else ()), *kept]


def converted(placement: StateChange, placed: NamedOutput) -> MigrationBody:
    job, made = placement.job, placed.made
    assert made and placed.product
    body: MigrationBody = {
        **_start(job),
        "targetFormat": placed.product.identification.entry.pronom,
        "names": [],
        "strategy": job.rule.strategy,
        "route": made.route,
        "steps": list(made.steps),
        "verification": "verified" if made.verdict.verified else "unverified",
        "validity": made.verdict.validity,
        "properties": _properties(made.verdict.properties),
    }
    if made.verdict.validator:
        body["validator"] = made.verdict.validator
    if notes := notes_of(placement, placed):
        body["notes"] = notes
    if job.supersedes:
        body["supersedes"] = job.supersedes
    if placed.rewritten:
        body["references"] = _references(placed.rewritten)
    return body


def rewritten(document: Referrer, member: LogicalFile) -> MigrationBody:
    assert document.product
    properties = (
        Property("references", "changed", "with what METS states of their files"),
        Property("other bytes", "kept"),
    )
    return {
        "source": member.content_path,
        "id": REWRITE,
        "sourceFormat": member.pronom,
        "targetFormat": document.product.identification.entry.pronom,
        "names": [{"source": document.origin, "target": document.name}],
        "verification": "verified",
        "validity": "unchecked",
        "properties": _properties(properties),
        "references": _references(document.changes),
    }


def failed(job: Job, outcome: str, reason: str) -> MigrationBody:
    return {**_start(job), "error": reason, "outcome": outcome, "sourceNames": job.all_names}

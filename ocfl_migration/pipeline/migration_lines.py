"""What we write into a migration line, beside `source` and `id`."""

from collections.abc import Iterable
from typing import Any

from ..records.model import REWRITE
from ..verify.comparison import Property
from .content import LogicalFile
from .jobs import Job
from .keep_links import Referrer
from .name_outputs import NamedOutput, StateChange


def _properties(properties: Iterable[Property]) -> list[dict[str, str]]:
    return [
        {"name": each.name, "status": each.status} | ({"detail": each.detail} if each.detail else {})
        for each in properties
    ]


def _start(job: Job) -> dict[str, Any]:
    body: dict[str, Any] = {"source": job.members[0].content_path, "id": job.rule.id}
    if len(job.members) > 1:
        body["sources"] = [member.content_path for member in job.members]
        body["sourceNames"] = [member.name for member in job.members]
    return body | {"sourceFormat": job.pronom}


def notes_of(placement: StateChange, placed: NamedOutput) -> list[str]:
    entry = placement.job.members[0].entry
    warning = [f"identification of the source: {entry.warning}"] if entry and entry.warning else []
    kept = [f"{placement.source} stays in the state: {placement.kept}"] if placement.kept else []
    return [*warning, *(placed.made.notes if placed.made else ()), *kept]


def converted(placement: StateChange, placed: NamedOutput) -> dict[str, Any]:
    job, made = placement.job, placed.made
    assert made and placed.product
    body = _start(job) | {
        "targetFormat": placed.product.described.entry.pronom,
        "names": [],
        "strategy": job.rule.strategy,
        "route": made.route,
        "steps": made.steps,
        "verification": "verified" if made.verdict.verified else "unverified",
        "validity": made.verdict.validity,
        "properties": _properties(made.verdict.properties),
    }
    optional = {
        "validator": made.verdict.validator,
        "notes": notes_of(placement, placed),
        "supersedes": job.supersedes,
        "references": [{"from": old, "to": new} for old, new in placed.rewritten],
    }
    return body | {key: value for key, value in optional.items() if value}


def rewritten(document: Referrer, member: LogicalFile) -> dict[str, Any]:
    assert document.product
    properties = (
        Property("references", "changed", "with what METS states of their files"),
        Property("other bytes", "kept"),
    )
    return {
        "source": member.content_path,
        "id": REWRITE,
        "sourceFormat": member.pronom,
        "targetFormat": document.product.described.entry.pronom,
        "names": [{"source": document.origin, "target": document.name}],
        "verification": "verified",
        "validity": "unchecked",
        "properties": _properties(properties),
        "references": [{"from": old, "to": new} for old, new in document.changes],
    }


def failed(job: Job, outcome: str, reason: str) -> dict[str, Any]:
    return _start(job) | {"error": reason, "outcome": outcome, "sourceNames": job.all_names}

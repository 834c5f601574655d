"""A row for each file of an object's head state."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..pipeline.jobs import Failure
from ..records.lines import REWRITE, StoredProperty
from ..records.model import Migration
from ..records.read import Records
from ..records.succession import Succession
from ..results import BAD_OUTCOMES, FileResult
from ..risks.levels import Risks
from ..risks.survey import format_name
from ..text import brief
from ..verify.comparison import EDITION, Verdict
from .causes import causes_of, lost_in
from .model import LineageStep, OpenFailure, Recheck, Row
from .origins import Tracer


def pronom_of(records: Records, content_path: str) -> str:
    """By the newest index line for this content, or ""."""
    digest = records.obj.inventory.digest_of[content_path]
    entry = records.index.get(content_path) or records.index.get(records.content_path(digest))
    return entry.pronom if entry else ""


def required_by(line: Migration) -> Mapping[str, object]:
    """The values that the rule's `require` has found in the output."""
    found = line.details.get("required")
    return found if isinstance(found, dict) else {}


def recheck_of(result: Failure | Verdict, date: str) -> Recheck:
    """From what `verify_again` gives."""
    if isinstance(result, Verdict):
        properties = [
            StoredProperty(name=each.name, status=each.status, detail=each.detail)
            for each in result.properties
        ]
        return Recheck("verified" if result.verified else "unverified", date, properties=properties)
    if result.outcome == "refused":
        return Recheck("wrong", date, result.reason, result.code, tuple(lost_in(result.reason)))
    return Recheck("not judged", date, result.reason, result.code)


def _step(records: Records, line: Migration) -> LineageStep:
    return LineageStep(
        version=line.version,
        date=records.obj.inventory.data["versions"][line.version].get("created", ""),
        rule=line.rule,
        source=line.source,
        source_format=pronom_of(records, line.source),
        route=line.details.get("route", ""),
        verification=line.details.get("verification", "not recorded"),
        validity=line.details.get("validity", "not recorded"),
        properties=line.properties,
        notes=line.texts("notes"),
        checks=line.checks,
        judgement=line.judgement,
        required=required_by(line),
    )


@dataclass(frozen=True, kw_only=True)
class RowMaker:
    """All that is known of one object's files, by their logical paths."""

    records: Records
    succession: Succession
    tracer: Tracer
    risks: Risks
    failures: Mapping[str, OpenFailure]
    rechecks: Mapping[str, Recheck]

    def row(self, file: FileResult) -> Row:
        """`file` is from a plan."""
        inventory = self.records.obj.inventory
        lineage = self.tracer.lineage(file.path)
        status, reason, code = self._status(file, lineage)
        failure = self.failures.get(file.path)
        if status in BAD_OUTCOMES and (not failure or failure.is_redo):  # the plan has turned it down
            failure = OpenFailure(status, code, reason, file.rule, causes_of(code, reason))
        return Row(
            object_id=inventory.id,
            path=file.path,
            status=status,
            reason=reason,
            code=code,
            format=format_name(file, self.risks),
            pronom=file.pronom,
            size=file.size,
            risk=self.risks.level(file.pronom, file.risks),
            property_risks=file.risks,
            steps=tuple(_step(self.records, line) for line in lineage),
            failure=failure,
            causes=tuple(map(str, failure.causes)) if failure else (),
            has_older_verdict=self._has_older_verdict(file.path, lineage),
            verified_again=self.rechecks.get(file.path),
        )

    def _status(self, file: FileResult, lineage: list[Migration]) -> tuple[str, str, str | None]:
        """A row's status, reason and code. What the records say comes before what a plan says."""
        successor = self.succession.successors.get(file.path)
        recheck, failure = self.rechecks.get(file.path), self.failures.get(file.path)
        if successor and successor.is_outdated:
            return "outdated", f"made from an earlier state of {brief(successor.source_names)}", None
        if recheck and recheck.outcome == "wrong":
            return "wrong", recheck.reason, recheck.code
        if file.has_successor:
            return "original kept", "it has a migration", None
        if failure and not failure.is_redo:
            return failure.outcome, failure.reason, failure.code
        if file.outcome == "planned" and file.rule != REWRITE:
            return "to migrate", f"rule {file.rule} selects it", None
        if lineage:
            return "migrated", f"from {lineage[0].source}", None
        if file.outcome in BAD_OUTCOMES:
            return file.outcome, file.reason, file.code
        return "unchanged", file.reason, file.code

    def _has_older_verdict(self, name: str, lineage: list[Migration]) -> bool:
        recheck = self.rechecks.get(name)
        if recheck and recheck.outcome != "not judged":
            return False
        return any(line.rule != REWRITE and line.checks and line.checks < EDITION for line in lineage)

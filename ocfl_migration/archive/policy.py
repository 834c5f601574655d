"""The findings of `check` that come from rules and risks, not from a specification."""

from collections.abc import Iterator

from ..codes import ReasonCode
from ..errors import UsageError
from ..pipeline.run_object import run_object
from ..pipeline.settings import Settings
from ..records.lines import REWRITE
from ..results import FileResult
from ..risks.levels import Risks
from ..risks.nara import LEVELS
from ..store.backends.base import Storage
from ..store.findings import Finding, FindingCode
from ..text import nearest
from ..workers.pool import WorkerPool
from .check import Policy


def policy(
    settings: Settings, risk: str | None, risks: Risks, pool: WorkerPool, with_outdated: bool
) -> Policy:
    """Fail for files that the settings' rules would migrate, and for unmigrated ones at `risk` or above.

    `with_outdated` is False where verifying names the outdated outputs already.
    """
    if risk and risk not in LEVELS:
        raise UsageError(f"there is no risk level {risk!r}. {nearest(risk, LEVELS)}")
    too_high = LEVELS[LEVELS.index(risk) :] if risk else ()

    def findings_for(file: FileResult) -> Iterator[Finding]:
        if file.code == ReasonCode.STORAGE_FAILED:
            yield FindingCode.STORAGE_FAILED.error(f"{file.path} cannot be judged: {file.reason}")
        elif file.outcome != "skipped" and file.rule != REWRITE:
            message = f"{file.path} is not migrated yet (rule {file.rule}: {file.reason})."
            yield FindingCode.NOT_MIGRATED.error(message)
        elif file.code == ReasonCode.OUTDATED and with_outdated:
            yield FindingCode.OUTDATED_OUTPUT.warning(
                f"{file.path} is {file.reason}. Migrate that, or remove it."
            )
        level = risks.level(file.pronom, file.risks)
        if level in too_high and not file.has_successor and file.code != ReasonCode.NOT_PAYLOAD:
            about = ", ".join((file.format, file.pronom, *file.risks))
            yield FindingCode.AT_RISK.error(
                f"{file.path} ({about}) is at {level} risk, and has no migration."
            )

    def judge(storage: Storage) -> list[Finding]:
        plan = run_object(storage, (), settings, pool)
        if plan.error:
            return [FindingCode.NOT_MIGRATED.error(f"no plan could be made: {plan.error}")]
        return [finding for file in plan.files for finding in findings_for(file)]

    return judge

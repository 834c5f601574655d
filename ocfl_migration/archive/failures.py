"""Which of an object's failures a run is about, and which stand once it has ended."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ..codes import ReasonCode
from ..pipeline.memory import Lessons, Refusal
from ..pipeline.select import WHOLE_OBJECT
from ..pipeline.settings import Mode, Settings
from ..results import BAD_OUTCOMES, FileResult, ObjectResult, Outcome
from ..text import now


class PastFailure(NamedTuple):
    """One file that was not migrated, or an object that was left alone."""

    path: str
    #: The id of the rule that took it. If it failed before any could, all those of its run. With none, any.
    rules: frozenset[str]
    #: Whether `path` is an output that was to be made again. Only another redo is about that.
    is_redo: bool
    reason: str
    outcome: Outcome
    #: None, and "", for a failure that release 0.1 has noted.
    code: ReasonCode | None
    #: When it was last tried, in RFC 3339.
    since: str
    #: Its job's, if it is not to be converted again; else "".
    fingerprint: str = ""

    @property
    def refusal(self) -> Refusal | None:
        """What the pipeline needs to report it again, if it may."""
        if not self.fingerprint or not self.code:
            return None
        return Refusal(self.fingerprint, self.outcome, self.code, self.reason, self.since)


def _rule_ids(settings: Settings) -> frozenset[str]:
    return frozenset(rule.id for rule in settings.rules)


def is_of_this_run(failure: PastFailure, settings: Settings) -> bool:
    """Whether this run would try again what has failed. `index` has no rules, and is about all."""
    if settings.mode == Mode.INDEX or not failure.rules:
        return True
    if failure.is_redo and not settings.redo_failed:
        return not failure.rules.isdisjoint(settings.redo)
    return any(rule.id in failure.rules for rule in settings.rules)


def still_standing(
    failures: Iterable[PastFailure], result: ObjectResult, settings: Settings
) -> Iterator[PastFailure]:
    """The earlier failures that this run has not dealt with. If it has met one again, that is a new one."""
    if result.error:
        yield from failures
        return
    files = {file.path: file for file in result.files}
    for failure in failures:
        file = files.get(failure.path)
        if file is None and failure.path != WHOLE_OBJECT:  # it has gone
            continue
        if not is_of_this_run(failure, settings) or (file and _was_not_tried(failure, file, settings)):
            yield failure
        elif other_rules := failure.rules - _rule_ids(settings):
            yield failure._replace(rules=other_rules)


def _was_not_tried(failure: PastFailure, file: FileResult, settings: Settings) -> bool:
    if file.code in (ReasonCode.FAILED_BEFORE, ReasonCode.NOT_AMONG_FAILURES):
        return True
    if failure.is_redo and failure.rules.isdisjoint(settings.redo) and file.rule not in failure.rules:
        return True  # only the outputs that fail today's checks were redone
    has_failed_otherwise = file.outcome in BAD_OUTCOMES and file.rule not in failure.rules
    return has_failed_otherwise and bool(failure.rules)


def new_failures(result: ObjectResult, lessons: Lessons, settings: Settings) -> Iterator[PastFailure]:
    """Those of this run."""
    if error := result.error:
        yield PastFailure(WHOLE_OBJECT, _rule_ids(settings), False, str(error), "failed", error.code, now())
    for file in result.files:
        if file.outcome not in BAD_OUTCOMES:
            continue
        rules = frozenset([file.rule]) if file.rule else _rule_ids(settings)
        is_redo = file.path in lessons.redone
        failure = PastFailure(file.path, rules, is_redo, file.reason, file.outcome, file.code, now())
        refusal = lessons.refusals.get((file.path, file.rule))
        if refusal and refusal.code == file.code:
            failure = failure._replace(
                reason=refusal.reason, since=refusal.since, fingerprint=refusal.fingerprint
            )
        yield failure

"""Reporting a refusal again without converting the file, for as long as nothing has changed."""

import re
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta

from ..codes import ReasonCode
from ..convert.http import Http
from ..errors import ConversionError, MigrationError, RefusedError
from ..records.read import Records
from ..rules.model import Route
from ..text import now
from .find_links import LinkFinder
from .fingerprints import Fingerprints
from .jobs import Failure, Job, JobResult, Plan
from .link_groups import held_back
from .memory import Memory, Refusal
from .run_jobs import JobRunner, RouteResult, RouteTask

#: A service can be replaced without our seeing it, so a verdict on its work is believed only for so long.
SERVICE_MEMORY = timedelta(days=7)

#: Failures that lie in the file, as refusals do.
_OF_THE_FILE = (ReasonCode.UNREADABLE, ReasonCode.UNSUPPORTED)
#: From a service, these may be a proxy's page or a reply that was cut off.
_OF_THE_NETWORK = (
    ReasonCode.WRONG_FORMAT,
    ReasonCode.NO_OUTPUT,
    ReasonCode.BROKEN_OUTPUT,
    ReasonCode.UNCONFIRMED,
    ReasonCode.UNREADABLE,
)
#: A reader may take trouble with the machine for damage. That shows only in the words that it quotes.
_OF_THE_MACHINE = re.compile(
    "killed by signal|timed out|cannot be started|no space left|quota exceeded|input/output error"
    "|too many open files|(cannot|unable to|failed to) allocate|out of memory|memoryerror|bad_alloc",
    re.IGNORECASE,
)


def _uses_a_service(route: Route) -> bool:
    return any(isinstance(step.converter, Http) for step in route.steps)


def is_lasting(route: Route, error: MigrationError) -> bool:
    """Whether the same route would end in the same way on the same file."""
    if _OF_THE_MACHINE.search(str(error)) or (_uses_a_service(route) and error.code in _OF_THE_NETWORK):
        return False
    return Failure.of(error).outcome == "refused" or error.code in _OF_THE_FILE


def _has_lapsed(refusal: Refusal, job: Job) -> bool:
    if not any(map(_uses_a_service, job.rule.routes)):
        return False
    return datetime.now(UTC) - datetime.fromisoformat(refusal.since) > SERVICE_MEMORY


def _as_error(refusal: Refusal) -> MigrationError:
    reason = refusal.reason if refusal.reason.endswith(".") else f"{refusal.reason}."
    day = refusal.since.partition("T")[0]
    message = f"{reason} This is remembered from {day}; add `--failed only` to convert it again."
    error_class = RefusedError if refusal.outcome == "refused" else ConversionError
    return error_class(message, code=refusal.code)


class _CollectedLinks(LinkFinder):
    """For a plan whose merges have their sources already."""

    def collect(self) -> None:
        """Collecting again would give them each source twice."""


class RememberingRunner(JobRunner):
    """Runs only those jobs of `plan` whose end the ledger does not know."""

    def __init__(self, runner: JobRunner, records: Records, plan: Plan, memory: Memory) -> None:
        super().__init__(runner.content, runner.scratch, runner.pool, runner.context)
        self._records = records
        self._plan = plan
        self._memory = memory
        self._fingerprints = Fingerprints(records, runner.context, runner.pool, memory.run_id)
        #: Each job that was given, with the jobs whose outputs it takes in.
        self._inputs: dict[Job, list[Job]] = {}
        self._recalled: dict[Job, Refusal] = {}
        #: The jobs that a route has turned down for good, and those on which one may yet succeed.
        self._turned_down: set[Job] = set()
        self._may_pass: set[Job] = set()

    def run(self, jobs: Sequence[Job]) -> dict[Job, JobResult]:
        """A job that is remembered gets its error, and no measurement."""
        singles = {
            name: job for job in jobs if not job.rule.collect and not job.is_redo for name in job.names
        }
        for job in jobs:
            merged = job.merged_names if job.rule.collect else ()
            self._inputs[job] = [singles[name] for name in merged if name in singles]
            self._fingerprints.of_rule(job.rule)
        if self._memory.refusals:
            self._recalled = self._recall(jobs)
        results = super().run(jobs)
        self._turned_down = {job for job in self._turned_down if results[job].error}  # no fallback has passed
        return results

    def _run_all(self, jobs: Sequence[Job], singles: Mapping[str, JobResult]) -> dict[Job, JobResult]:
        """Here, and not in `run`, so that a merge learns of a part that is remembered as refused."""
        known = {
            job: JobResult(error=_as_error(self._recalled[job])) for job in jobs if job in self._recalled
        }
        self.pool.progress(0, len(known))
        return known | super()._run_all([job for job in jobs if job not in known], singles)

    def try_routes(self, tasks: Sequence[RouteTask]) -> list[RouteResult]:
        """A job's one error does not tell whether a fallback has only timed out, so each route is noted."""
        results = super().try_routes(tasks)
        for (job, route, _), (answer, _) in zip(tasks, results, strict=True):
            if not isinstance(answer, MigrationError):
                continue
            if is_lasting(route, answer):
                self._turned_down.add(job)
            elif all(tool.find() for step in route.steps for tool in step.tools):
                self._may_pass.add(job)  # whereas installing a tool changes the fingerprint
        return results

    def _fingerprint(self, job: Job) -> str:
        return self._fingerprints.of(job, self._inputs[job])

    def _recall(self, jobs: Sequence[Job]) -> dict[Job, Refusal]:
        refused, held = {}, {}
        for job in jobs:
            refusal = self._memory.refusals.get(self._fingerprint(job))
            if refusal and refusal.code == ReasonCode.HELD_BACK:
                held[job] = refusal
            elif refusal and not _has_lapsed(refusal, job):
                refused[job] = refusal
        if refused and held:
            return refused | self._still_held(held, refused)
        return refused

    def _still_held(self, held: Mapping[Job, Refusal], refused: Mapping[Job, Refusal]) -> dict[Job, Refusal]:
        """Those that are linked with a refused job in today's head state too."""
        failures = {job: Failure(each.outcome, each.code, each.reason) for job, each in refused.items()}
        for merge, inputs in self._inputs.items():
            if part := next((job for job in inputs if job in refused), None):
                failures.setdefault(merge, failures[part])
        finder = _CollectedLinks(self._records, self._plan, self)
        finder.find(verify_bags=False)
        jobs = [job for job in self._inputs if job in failures or job in held]
        linked = held_back(jobs, failures, finder.map.links)
        for merge, inputs in self._inputs.items():
            if merge not in failures and merge not in linked:  # it will be made, and needs its parts
                for job in inputs:
                    linked.pop(job, None)
        return {job: held[job]._replace(reason=failure.reason) for job, failure in linked.items()}

    def refusals(self, failures: Mapping[Job, Failure]) -> dict[tuple[str, str], Refusal]:
        """Which of the arrangement's failures to remember, as `Lessons.refusals`."""
        by_job = dict(self._recalled)
        for job, failure in failures.items():
            if job in self._turned_down and job not in self._may_pass:
                by_job[job] = Refusal(self._fingerprint(job), *failure, now())
        if by_job:
            for job, failure in failures.items():
                if failure.code == ReasonCode.HELD_BACK and job in self._inputs and job not in by_job:
                    by_job[job] = Refusal(self._fingerprint(job), *failure, now())
        # Merges come first, because a part that has a job of its own is reported by that.
        jobs = sorted(by_job, key=lambda job: not job.rule.collect)
        return {
            (name, job.rule.id): by_job[job]
            for job in jobs
            for source in job.names
            for name in job.names_behind(source)
        }

"""Running an object's jobs on the workers: each output by the first of its routes that verifies."""

import logging
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ..codes import ReasonCode
from ..errors import (
    ConversionError,
    InvalidObjectError,
    MigrationError,
    RefusedError,
    UnavailableError,
)
from ..lazy import lazy
from ..results import Measurement
from ..rules.model import Route
from ..rules.output_names import spare_extension
from ..tasks.conversion import Conversion, ConversionContext, ConversionOrder, OutputFile
from ..tasks.convert import convert_files
from ..tasks.describe import describe
from ..tasks.source import ReadableFile, not_fetched, safe_name
from ..verify.comparison import Verdict
from ..workers.pool import WorkerPool, packed
from ..workers.scratch import ScratchDir
from .content import LogicalFile, ObjectContent
from .jobs import Failure, Job, JobResult

log = logging.getLogger(__name__)

_SMALL = 1 << 18  # bytes: files up to this size go to a worker in batches
_BATCH = 32
_MAY_QUOTE_THE_CONVERTER = (
    ReasonCode.CONVERTER_FAILED,
    ReasonCode.CONVERTER_REFUSED,
    ReasonCode.SERVICE_UNAVAILABLE,
    ReasonCode.TIMED_OUT,
    ReasonCode.CRASHED,
)


class RouteTask(NamedTuple):
    """One route to try on one job, whose sources are open."""

    job: Job
    route: Route
    sources: Sequence[ReadableFile]


class RouteResult(NamedTuple):
    """What one route gave."""

    conversion: Conversion | MigrationError
    measurement: Measurement


def _kept_share(verdict: Verdict) -> float | None:
    statuses = [item.status for item in verdict.properties if item.status != "unchecked"]
    if not statuses or not verdict.verified:
        return None
    return 1 - statuses.count("lost") / len(statuses)


def _measurement(task: RouteTask, conversion: Conversion | MigrationError, seconds: float) -> Measurement:
    if isinstance(conversion, Conversion):
        outputs = [file.entry for file in conversion.files]
        kept_share = _kept_share(conversion.verdict)
    else:
        outputs = []
        kept_share = None
    return Measurement(
        route=task.route.label,
        source_format=task.job.pronom,
        target_format=outputs[0].pronom if outputs else "",
        available=not isinstance(conversion, UnavailableError),
        succeeded=bool(outputs),
        seconds=seconds,
        source_bytes=task.job.size,
        output_bytes=sum(entry.size for entry in outputs),
        output_files=len(outputs),
        kept_share=kept_share,
        cost=task.route.cost,
    )


def _verdict_for_log(route: Route, conversion: Conversion | MigrationError) -> str:
    if isinstance(conversion, Conversion):
        verdict = conversion.verdict
        properties = ", ".join(f"{item.name} {item.status}" for item in verdict.properties)
        tools = ", ".join(f"{name} {version}" for name, version in conversion.tools.items())
        verification = "verified" if verdict.verified else "unverified"
        return f"{verification} ({properties}); validity: {verdict.validity}; tools: {tools}"
    if conversion.code in _MAY_QUOTE_THE_CONVERTER and not all(step.builtin for step in route.steps):
        return conversion.code  # a user's command or service may repeat the secrets that it was given
    return f"{conversion.code}: {conversion}"


def _one_error(errors: Sequence[tuple[Route, MigrationError]], rule_has_more_outputs: bool) -> MigrationError:
    """One error for all the routes of an output. A refusal says more than a failure, so its code counts."""
    if len(errors) == 1 and not rule_has_more_outputs:
        return errors[0][1]
    message = " ".join(f"By {route.label}: {error}" for route, error in errors)
    failures = [Failure.of(error) for _, error in errors]
    for failure in failures:
        if failure.outcome == "refused":
            return RefusedError(message, code=failure.code)
    return ConversionError(message, code=failures[0].code)


@dataclass
class JobRunner:
    """Sends the jobs of one object to the workers. The outputs stay in `scratch`."""

    content: ObjectContent
    scratch: ScratchDir
    pool: WorkerPool
    context: ConversionContext

    @lazy
    def packed_context(self) -> ConversionContext:
        """`context`, pickled once for all the calls to workers."""
        return packed(self.context)

    def run(self, jobs: Sequence[Job]) -> dict[Job, JobResult]:
        """Single files go first, because a merge takes in what they have become."""
        self.pool.progress(len(jobs), 0)
        singles = self._run_all([job for job in jobs if not job.rule.collect], {})
        by_name = {name: singles[job] for job in singles if not job.is_redo for name in job.names}
        merges = self._run_all([job for job in jobs if job.rule.collect], by_name)
        results = singles | merges
        return {job: results[job] for job in jobs}

    @contextmanager
    def readable(self, files: Sequence[LogicalFile | OutputFile]) -> Iterator[list[ReadableFile]]:
        """Stored files and new ones alike, for a further task."""
        with self.content.open([file for file in files if isinstance(file, LogicalFile)]) as opened:
            stored = iter(opened)
            yield [
                next(stored) if isinstance(file, LogicalFile) else file.readable(file.path) for file in files
            ]

    def describe(self, contents: Mapping[str, bytes]) -> dict[str, OutputFile]:
        """Make files that can be stored, of some bytes by their logical path."""
        paths = [Path(safe_name(self.scratch.new_name(), name)) for name in contents]
        for path, content in zip(paths, contents.values(), strict=True):
            path.write_bytes(content)

        def ask_worker(batch: list[Path]) -> list[OutputFile]:
            patience = self.context.limits.seconds * len(batch)
            return self.pool.call(patience, describe, batch, self.packed_context)

        batches = (paths[start : start + _BATCH] for start in range(0, len(paths), _BATCH))
        files = (file for batch in self.pool.map(ask_worker, batches) for file in batch)
        return dict(zip(contents, files, strict=True))

    def _run_all(self, jobs: Sequence[Job], singles: Mapping[str, JobResult]) -> dict[Job, JobResult]:
        results: dict[Job, JobResult] = {}
        for found in self.pool.map(lambda batch: self._run_batch(batch, singles), self._batches(jobs)):
            results.update(found)
        return results

    def _batches(self, jobs: Sequence[Job]) -> list[list[Job]]:
        """The large files first and alone; then ever smaller batches, so that the workers finish together."""
        batches = [[job] for job in sorted(jobs, key=lambda job: -job.size) if job.size > _SMALL]
        small = [job for job in jobs if job.size <= _SMALL]
        start = 0
        while start < len(small):
            count = max(1, min(_BATCH, (len(small) - start) // (8 * self.pool.jobs)))
            batches.append(small[start : start + count])
            start += count
        return batches

    def _run_batch(self, jobs: Sequence[Job], singles: Mapping[str, JobResult]) -> dict[Job, JobResult]:
        """Each job's first route is tried in one call. That is all that most jobs need."""
        results, tasks = {}, []
        with ExitStack() as stack:
            for job in jobs:
                first_route = job.rule.outputs[0].routes_for(job.pronom)[0]
                try:
                    sources = stack.enter_context(self.content.open(job.sources))
                    tasks.append(RouteTask(job, first_route, _as_migrated(sources, singles)))
                except RefusedError as error:
                    results[job] = JobResult(error=error)
                except OSError as error:
                    results[job] = JobResult(error=not_fetched(error))
            for task, first in zip(tasks, self.try_routes(tasks), strict=True):
                results[task.job] = self._complete(task, first)
        self.pool.progress(0, len(jobs))
        return results

    def _complete(self, task: RouteTask, first: RouteResult) -> JobResult:
        """Go on from the first route of the first output, through fallbacks and further outputs."""
        job = task.job
        result = JobResult()
        tried_already = [first]
        for output in job.rule.outputs:
            errors = []
            for route in output.routes_for(job.pronom):
                ((conversion, measurement),) = tried_already or self.try_routes([task._replace(route=route)])
                tried_already = []
                result.measurements.append(measurement)
                if isinstance(conversion, Conversion):
                    result.conversions.append(conversion)
                    break
                errors.append((route, conversion))
            else:  # all of a rule's outputs are stored, or none
                result.error = _one_error(errors, len(job.rule.outputs) > 1)
                break
        return result

    def try_routes(self, tasks: Sequence[RouteTask]) -> list[RouteResult]:
        """In one call to a worker. If that is lost, each task is tried alone, so that only one pays."""
        if not tasks:
            return []
        started = time.monotonic()
        try:
            answers = self._ask_worker(tasks)
        except ConversionError as error:
            if len(tasks) > 1:
                return [self.try_routes([task])[0] for task in tasks]
            answers = [(error, time.monotonic() - started)]
        results = []
        for task, (conversion, seconds) in zip(tasks, answers, strict=True):
            if isinstance(conversion, InvalidObjectError):  # a source does not have its digest
                raise conversion
            if log.isEnabledFor(logging.DEBUG):
                log.debug(
                    "%s by %s, %.2f s: %s",
                    task.job.names[0],
                    task.route.label,
                    seconds,
                    _verdict_for_log(task.route, conversion),
                )
            results.append(RouteResult(conversion, _measurement(task, conversion, seconds)))
        return results

    def _ask_worker(self, tasks: Sequence[RouteTask]) -> list[tuple[Conversion | MigrationError, float]]:
        orders, patience = [], 0.0
        for job, route, sources in tasks:
            if missing := self.pool.once(("missing", route.label), route.missing):
                raise UnavailableError(missing[0])
            extension = spare_extension(job.rule, job.names[0])
            orders.append(
                ConversionOrder(self.pool.shared(route), sources, extension, self.scratch.new_name())
            )
            patience += route.patience(self.context.limits, job.size, len(sources))
        return self.pool.call(patience, convert_files, orders, self.packed_context)


def _as_migrated(sources: list[ReadableFile], singles: Mapping[str, JobResult]) -> list[ReadableFile]:
    """A file that a merge takes in, and that has a rule of its own, is merged as that rule left it."""
    merged = sources[:1]
    for source in sources[1:]:
        own = singles.get(source.name)
        if own and own.error:
            raise RefusedError(
                f"it needs {source.name}, which was not migrated.", code=ReasonCode.PART_MISSING
            )
        if own and len(own.conversions[0].files) == 1:
            merged.append(own.conversions[0].files[0].readable(source.name))
        else:
            merged.append(source)
    return merged

"""Running an object's jobs on the workers: each output by the first of its routes that verifies."""

import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass

from ..errors import (
    ConversionError,
    InvalidObjectError,
    MigrationError,
    RefusedError,
    StorageError,
    UnavailableError,
)
from ..lazy import lazy
from ..results import Measurement
from ..rules import output_names
from ..rules.model import Route
from ..tasks.convert import Conversion, ConversionContext, ConversionOrder, convert_files
from ..tasks.source import ReadableFile
from ..workers.pool import WorkerPool, packed
from ..workers.scratch import ScratchDir
from .content import ObjectContent
from .jobs import Job, JobResult

_SMALL = 1 << 18  # bytes: files up to this size go to a worker in batches
_BATCH = 32

Task = tuple[Job, Route, Sequence[ReadableFile]]
RouteResult = tuple[Conversion | MigrationError, Measurement]


def spare_extension(job: Job) -> str:
    """For a gocfl rule whose pattern keeps, or works out, the extension."""
    return output_names.spare_extension(job.rule, job.names[0])


def _measurement(job: Job, route: Route, made: Conversion | MigrationError, seconds: float) -> Measurement:
    if isinstance(made, MigrationError):
        available = not isinstance(made, UnavailableError)
        return Measurement(
            route.label, job.pronom, "", available, False, seconds, job.size, 0, 0, None, route.cost
        )
    judged = [item.status for item in made.verdict.properties if item.status != "unchecked"]
    kept = 1 - judged.count("lost") / len(judged) if judged and made.verdict.verified else None
    entries = [product.identification.entry for product in made.files]
    sizes = job.size, sum(entry.size for entry in entries), len(entries)
    return Measurement(
        route.label, job.pronom, entries[0].pronom, True, True, seconds, *sizes, kept, route.cost
    )


def _failure(errors: Sequence[tuple[Route, MigrationError]], named: bool) -> MigrationError:
    if len(errors) == 1 and not named:
        return errors[0][1]
    kind = RefusedError if any(isinstance(error, RefusedError) for _, error in errors) else ConversionError
    return kind(" ".join(f"By {route.label}: {error}" for route, error in errors))


@dataclass
class JobRunner:
    sources: ObjectContent
    area: ScratchDir
    pool: WorkerPool
    context: ConversionContext

    @lazy
    def packed_context(self) -> ConversionContext:
        return packed(self.context)

    def _missing(self, route: Route) -> list[str]:
        return self.pool.once(("missing", route.label), route.missing)

    def attempts(self, tasks: Sequence[Task]) -> list[RouteResult]:
        """In one call to a worker. If that is lost, each task is tried alone, so that only one pays."""
        started, pool = time.monotonic(), self.pool
        try:
            if missing := [text for _, route, _ in tasks for text in self._missing(route)]:
                raise UnavailableError(missing[0])
            orders = [
                ConversionOrder(pool.shared(route), opened, spare_extension(job), self.area.new_name())
                for job, route, opened in tasks
            ]
            patience = sum(
                route.patience(self.context.limits, job.size, len(opened)) for job, route, opened in tasks
            )
            results = pool.call(patience, convert_files, orders, self.packed_context)
        except ConversionError as error:
            if len(tasks) > 1:
                return [self.attempts([task])[0] for task in tasks]
            results = [(error, time.monotonic() - started)]
        for made, _ in results:
            if isinstance(made, InvalidObjectError):  # a source without its digest
                raise made
        return [
            (made, _measurement(job, route, made, seconds))
            for (job, route, _), (made, seconds) in zip(tasks, results, strict=True)
        ]

    def _complete(self, job: Job, opened: Sequence[ReadableFile], first: RouteResult) -> JobResult:
        """Go on from the first route of the first output, through fallbacks and further outputs."""
        done = JobResult()
        for output in job.rule.outputs:
            errors = []
            for route in output.routes_for(job.pronom):
                result, measurement = self.attempts([(job, route, opened)])[0] if done.measurements else first
                done.measurements.append(measurement)
                if isinstance(result, Conversion):
                    done.conversions.append(result)
                    break
                errors.append((route, result))
            else:
                done.error = _failure(errors, len(job.rule.outputs) > 1)
                break
        return done

    def _open(self, job: Job, earlier: Mapping[str, JobResult], stack: ExitStack) -> list[ReadableFile]:
        opened = stack.enter_context(self.sources.open(job.sources))
        for number, member in enumerate(job.sources[1:], 1):
            if own := earlier.get(member.name):  # a file with a rule of its own is merged as migrated
                if own.error:
                    raise RefusedError(f"it needs {member.name}, which was not migrated.")
                if len(products := own.conversions[0].files) == 1:
                    entry = products[0].identification.entry
                    opened[number] = ReadableFile(
                        products[0].path, member.content_path, member.name, (), entry.pronom, entry.mimetype
                    )
        return opened

    def _batch(self, jobs: Sequence[Job], earlier: Mapping[str, JobResult]) -> dict[Job, JobResult]:
        results, tasks = {}, list[Task]()
        with ExitStack() as stack:
            for job in jobs:
                try:
                    tasks.append(
                        (job, job.rule.outputs[0].routes_for(job.pronom)[0], self._open(job, earlier, stack))
                    )
                except RefusedError as error:
                    results[job] = JobResult(error=error)
                except OSError as error:
                    results[job] = JobResult(
                        error=StorageError(f"it could not be fetched: {error}. Mend that and run again.")
                    )
            for (job, _, opened), first in zip(tasks, self.attempts(tasks) if tasks else (), strict=True):
                results[job] = self._complete(job, opened, first)
        self.pool.progress(0, len(jobs))
        return results

    def _batches(self, jobs: Sequence[Job]) -> list[list[Job]]:
        """The large files first and alone; then ever smaller batches, so that the workers finish together."""
        batches = [[job] for job in sorted(jobs, key=lambda job: -job.size) if job.size > _SMALL]
        small, start = [job for job in jobs if job.size <= _SMALL], 0
        while start < len(small):
            count = max(1, min(_BATCH, (len(small) - start) // (8 * self.pool.jobs)))
            batches.append(small[start : start + count])
            start += count
        return batches

    def run(self, jobs: Sequence[Job]) -> dict[Job, JobResult]:
        """Files are converted before the files that take them in."""
        self.pool.progress(len(jobs), 0)
        results: dict[Job, JobResult] = {}
        by_name: dict[str, JobResult] = {}
        for collecting in (False, True):
            phase = [job for job in jobs if bool(job.rule.collect) == collecting]
            for found in self.pool.map(lambda batch: self._batch(batch, by_name), self._batches(phase)):
                results.update(found)
            by_name.update(
                (name, results[job]) for job in phase for name in job.names if not job.earlier_outputs
            )
        return {job: results[job] for job in jobs}

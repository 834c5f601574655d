"""Trying routes on a sample, without writing to the archive."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from ..codes import ReasonCode
from ..errors import MigrationError
from ..pipeline.find_links import LinkFinder
from ..pipeline.jobs import Failure, Job
from ..pipeline.open_object import open_records
from ..pipeline.outcomes import output_result
from ..pipeline.run_jobs import JobRunner, RouteResult, RouteTask
from ..pipeline.settings import Settings
from ..pipeline.stages import ObjectPipeline
from ..results import OutputResult
from ..rules.model import Collect, Route, RuleSet
from ..store.backends.base import Storage
from ..store.root import RootEntry
from ..tasks.conversion import Conversion, OutputFile, OutputRefusedError
from ..tasks.differing_page import differing_page_of
from ..tasks.pictures import pictures_of
from ..verify.comparison import Verdict
from ..workers.futures import in_parallel
from ..workers.pool import WorkerPool
from .copies import Copies
from .projection import Population, project
from .sample import Sample, stratum_of
from .trial_results import Attempt, RouteTrial, TrialResult

_WORTH_REPEATING = 30  # seconds: in a longer conversion, a tool's start-up does not matter


class _Candidate(NamedTuple):
    """A file that could be drawn."""

    storage: Storage
    object_id: str
    #: One for each rule that selects the file, not only for the first.
    jobs: list[Job]

    def routes(self) -> Iterator[tuple[Job, int, Route]]:
        """Every route for the file, fallbacks too, each with its job and the number of its output."""
        for job in self.jobs:
            for number, output in enumerate(job.rule.outputs):
                for route in output.routes_for(job.pronom):
                    yield job, number, route


@dataclass(kw_only=True)
class Trial:
    """One trial: plan every object, draw a sample, try its routes, and project them."""

    settings: Settings
    pool: WorkerPool
    threads: Executor
    #: A folder for the outputs.
    keep: Path | None
    with_pictures: bool
    _errors: dict[str, str] = field(default_factory=dict)
    #: The files that each route could take, by the rule's id and the route's label.
    _populations: dict[tuple[str, str], Population] = field(default_factory=lambda: defaultdict(Population))

    def run(self, entries: Iterable[RootEntry], size: int, seed: int) -> TrialResult:
        """Try a sample of `size` files."""
        by_object: dict[str, list[tuple[int, _Candidate]]] = {}
        for number, candidate in enumerate(self._draw(entries, size, seed), 1):
            by_object.setdefault(candidate.storage.url, []).append((number, candidate))
        attempts = [
            each for found in self.threads.map(self._try_object, by_object.values()) for each in found
        ]
        keys = dict.fromkeys((rule.id, route.label) for rule in self.settings.rules for route in rule.routes)
        routes = (
            _summary(*key, self._populations[key], attempts) for key in keys if key in self._populations
        )
        return TrialResult(seed, tuple(routes), tuple(attempts), self._errors)

    def _draw(self, entries: Iterable[RootEntry], size: int, seed: int) -> list[_Candidate]:
        sample = Sample[_Candidate](size, seed)
        for candidates in in_parallel(self.threads, self._candidates, entries, 4 * self.settings.jobs):
            lots = []
            for candidate in candidates:
                first = candidate.jobs[0]
                lots.append((first.names[0], stratum_of(first.pronom, first.size), candidate))
                for job, _, route in candidate.routes():
                    self._populations[job.rule.id, route.label].add(job.pronom, job.size)
            if candidates:
                sample.add_object(candidates[0].object_id, lots)
        return sample.drawn()

    def _candidates(self, entry: RootEntry) -> list[_Candidate]:
        if entry.hides_objects:
            self._errors[entry.storage.url] = str(entry.error())
        if not entry.is_object:
            return []
        try:
            with self.pool.scratch.new_dir() as scratch:
                records = open_records(entry.storage, self.settings)
                jobs = self._jobs_by_name(ObjectPipeline(records, self.settings, self.pool, scratch))
        except (MigrationError, OSError) as error:
            self._errors[entry.storage.url] = str(error)
            return []
        return [_Candidate(entry.storage, records.obj.inventory.id, each) for each in jobs.values()]

    def _jobs_by_name(self, pipeline: ObjectPipeline) -> dict[str, list[Job]]:
        """Each rule is planned as if it were the only one."""
        pipeline.complete_index()
        jobs: dict[str, list[Job]] = {}
        for rule in self.settings.rules:
            alone = RuleSet((rule,), self.settings.rules.digest)
            redo = (rule.id,) if rule.id in self.settings.redo else ()
            plan = pipeline.plan(replace(self.settings, rules=alone, redo=redo))
            if plan.jobs and rule.collect == Collect.REFERENCES:
                LinkFinder(pipeline.records, plan, pipeline.job_runner()).collect()
            for job in plan.jobs:
                jobs.setdefault(job.names[0], []).append(job)
        return jobs

    def _try_object(self, drawn: Sequence[tuple[int, _Candidate]]) -> list[Attempt]:
        """`drawn` has the sampled files of one object, each with its number in the sample."""
        storage = drawn[0][1].storage
        tries = [(number, each.object_id, *way) for number, each in drawn for way in each.routes()]
        try:
            with self.pool.scratch.new_dir() as scratch:
                records = open_records(storage, self.settings)
                runner = ObjectPipeline(records, self.settings, self.pool, scratch).job_runner()
                if self.keep or self.with_pictures:
                    runner = replace(runner, context=replace(runner.context, keeps_refused=True))
                return list(self.pool.map(lambda each: self._attempt(runner, *each), tries))
        except (MigrationError, OSError) as error:
            self._errors[storage.url] = str(error)
            return []

    def _attempt(
        self, runner: JobRunner, number: int, object_id: str, job: Job, output: int, route: Route
    ) -> Attempt:
        copies = Copies(keep=self.keep, rule=job.rule.id, route=route.label, number=number, name=job.names[0])
        about = object_id, job.names[0], job.rule.id, output
        with runner.content.open(job.sources) as sources:
            task = RouteTask(job, route, sources)
            conversion, measurement = self._try_warm(runner, task)
            if isinstance(conversion, Conversion):
                attempt = self._passed(Attempt(*about, "passed", "", measurement), task, conversion, copies)
            else:
                failure = Failure.of(conversion)
                attempt = Attempt(*about, failure.outcome, failure.reason, measurement, code=failure.code)
                if not isinstance(conversion, OutputRefusedError):
                    return attempt
                attempt = self._refused(attempt, task, conversion, copies)
        for file in conversion.files:
            os.unlink(file.path)
        return attempt

    def _passed(self, attempt: Attempt, task: RouteTask, conversion: Conversion, copies: Copies) -> Attempt:
        pictures = None
        if self.with_pictures:
            first = conversion.files[0].readable(attempt.path)
            pictures = pictures_of(task.sources[0], first, self.pool, self.settings.limits)
        named = zip(copies.of_passed(conversion.files), conversion.files, strict=True)
        outputs = tuple(output_result(name, conversion, file, conversion.notes) for name, file in named)
        return replace(attempt, reason=outputs[0].verification, outputs=outputs, pictures=pictures)

    def _refused(
        self, attempt: Attempt, task: RouteTask, refusal: OutputRefusedError, copies: Copies
    ) -> Attempt:
        pictures = None
        if self.with_pictures:
            outputs = [file.readable(file.path) for file in refusal.files]
            pictures = differing_page_of(task.sources, outputs, self.pool, self.settings.limits)
        named = zip(copies.of_refused(refusal.files), refusal.files, strict=True)
        return replace(
            attempt,
            outputs=tuple(_refused_output(name, task.route, file, refusal.verdict) for name, file in named),
            pictures=pictures,
            source_copies=tuple(copies.of_sources(task.sources)),
            losses_to_allow=_losses_to_allow(task.job, refusal),
        )

    def _try_warm(self, runner: JobRunner, task: RouteTask) -> RouteResult:
        """Again while a worker had its tools to start: a run pays that once, so it must not be projected."""
        for _ in range(self.pool.jobs + 1):
            (result,) = runner.try_routes([task])
            was_cold = isinstance(result.conversion, Conversion) and result.conversion.cold
            if not was_cold or result.measurement.seconds >= _WORTH_REPEATING:
                break
        return result


def _refused_output(name: str, route: Route, file: OutputFile, verdict: Verdict) -> OutputResult:
    return OutputResult(
        path=name,
        pronom=file.entry.pronom,
        size=file.entry.size,
        route=route.label,
        verification="refused",
        validity=verdict.validity,
        properties=verdict.properties,
    )


def _losses_to_allow(job: Job, refusal: OutputRefusedError) -> tuple[str, ...]:
    """`adopt` takes one valid file that was made from one file of the head state.

    It knows no rule, so it has to be told of the losses that the rule allows too.
    """
    is_merge = len(job.sources) > 1 and not job.companions
    if is_merge or job.is_redo or len(refusal.files) > 1:
        return ()
    if refusal.code != ReasonCode.WOULD_LOSE or refusal.verdict.validity == "invalid":
        return ()
    return tuple(item.name for item in refusal.verdict.properties if item.status == "lost")


def _summary(rule: str, route: str, population: Population, attempts: Sequence[Attempt]) -> RouteTrial:
    own = [each for each in attempts if (each.rule, each.measurement.route) == (rule, route)]
    passed = [each for each in own if each.outcome == "passed"]
    properties = (item for each in passed for output in each.outputs for item in output.properties)
    seconds, size = project(population, [each.measurement for each in own])
    return RouteTrial(
        rule=rule,
        route=route,
        tried=len(own),
        passed=len(passed),
        unverified=sum(each.outputs[0].verification == "unverified" for each in passed),
        lost=tuple(sorted({item.name for item in properties if item.status == "lost"})),
        files=population.files.total(),
        bytes=population.bytes.total(),
        projected_seconds=seconds,
        projected_bytes=size,
    )

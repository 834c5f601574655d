"""Trying routes on a sample, without writing to the archive."""

from __future__ import annotations

import os
import re
import shutil
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Unpack

from ..archive.ledger import Ledger
from ..archive.run import pool_and_threads
from ..errors import MigrationError, UsageError
from ..pipeline.content import open_records
from ..pipeline.jobs import Failure, Job
from ..pipeline.outcomes import output_result
from ..pipeline.run_jobs import JobRunner, RouteTask
from ..pipeline.settings import Mode, Options, Settings, make_settings
from ..pipeline.stages import ObjectPipeline
from ..results import OutputResult
from ..rules.load.rule_sets import load_rules
from ..rules.model import Route, Rule, Rules, RuleSet
from ..rules.output_names import stem_of
from ..store.backends.base import Storage
from ..store.root import RootEntry, find_objects
from ..store.target import Target, open_target, require_outside
from ..tasks.convert import Conversion
from ..tasks.pictures import pictures_of
from ..tasks.source import ReadableFile
from ..workers.futures import in_parallel
from ..workers.pool import WorkerPool
from .projection import Population, project
from .sample import Sample, Stratum, stratum_of
from .trial_results import Attempt, RouteTrial, TrialResult


@dataclass(frozen=True)
class _Candidate:
    storage: Storage
    object_id: str
    jobs: list[Job]  # one for each rule that selects the file


def _routes(rule: Rule, puid: str) -> list[Route]:
    return [route for output in rule.outputs for route in output.routes_for(puid)]


@dataclass
class _Trial:
    settings: Settings
    pool: WorkerPool
    keep: Path | None
    with_pictures: bool
    errors: dict[str, str] = field(default_factory=dict)

    def candidates(self, place: RootEntry) -> list[_Candidate]:
        """Every rule is a candidate for every file that it selects, not only the first rule."""
        try:
            with self.pool.scratch.new_dir() as area:
                work = ObjectPipeline(
                    open_records(place.storage, self.settings), self.settings, self.pool, area
                )
                by_name: dict[str, list[Job]] = {}
                for rule in self.settings.rules:
                    work.complete_index()
                    plan = work.plan(
                        replace(self.settings, rules=RuleSet((rule,), self.settings.rules.digest))
                    )
                    if plan.jobs and rule.collect == "references":
                        work.link_rewriter(plan).scan()
                    for job in plan.jobs:
                        by_name.setdefault(job.names[0], []).append(job)
                return [_Candidate(place.storage, work.inventory.id, jobs) for jobs in by_name.values()]
        except (MigrationError, OSError) as error:
            self.errors[place.storage.url] = str(error)
            return []

    def _kept(self, number: int, job: Job, route: Route, made: Conversion) -> Iterator[OutputResult]:
        for count, product in enumerate(made.files, 1):
            name = f"{stem_of(job.names[0])}{f'-{count}' if len(made.files) > 1 else ''}.{product.extension}"
            if self.keep:
                parts = (f"{job.rule.id} {route.label}", f"{number} {name}")
                folder, file = (
                    re.sub(r"[^\w.-]+", "_", part, flags=re.ASCII).lstrip("._-") for part in parts
                )
                path = (
                    self.keep
                    / (folder[:100] or "route")
                    / (file if len(file) < 200 else file[:20] + file[-100:])
                )
                path.parent.mkdir(parents=True, exist_ok=True)
                name = str(shutil.copyfile(product.path, path))
            yield output_result(name, made, product, made.notes)

    def _attempt(
        self, converting: JobRunner, number: int, candidate: _Candidate, job: Job, route: Route
    ) -> Attempt:
        output = next(
            n for n, each in enumerate(job.rule.outputs) if any(route is own for own in each.routes)
        )
        start = candidate.object_id, job.names[0], job.rule.id, output
        with converting.content.open(job.sources) as opened:
            for _ in range(self.pool.jobs + 1):  # a tool's start-up is paid once, so it must not be projected
                made, measurement = converting.try_routes([RouteTask(job, route, opened)])[0]
                if not (isinstance(made, Conversion) and made.cold and measurement.seconds < 30):
                    break
            if not isinstance(made, Conversion):
                return Attempt(*start, Failure.of(made).outcome, str(made), measurement)
            first = made.files[0]
            after = ReadableFile(first.path, "", first.path, (), first.identification.entry.pronom)
            pictures = (
                pictures_of(opened[0], after, self.pool, self.settings.limits) if self.with_pictures else None
            )
        outputs = tuple(self._kept(number, job, route, made))
        for product in made.files:
            os.unlink(product.path)
        return Attempt(*start, "passed", outputs[0].verification, measurement, outputs, pictures)

    def attempts(self, numbered: Sequence[tuple[int, _Candidate]]) -> list[Attempt]:
        """For the sampled files of one object."""
        storage = numbered[0][1].storage
        try:
            with self.pool.scratch.new_dir() as area:
                work = ObjectPipeline(open_records(storage, self.settings), self.settings, self.pool, area)
                converting = work.job_runner()
                tasks = [
                    (n, each, job, route)
                    for n, each in numbered
                    for job in each.jobs
                    for route in _routes(job.rule, job.pronom)
                ]
                return list(self.pool.map(lambda task: self._attempt(converting, *task), tasks))
        except (MigrationError, OSError) as error:
            self.errors[storage.url] = str(error)
            return []


def _summary(rule: str, route: str, population: Population, attempts: Sequence[Attempt]) -> RouteTrial:
    own = [each for each in attempts if (each.rule, each.measurement.route) == (rule, route)]
    outputs = [output for each in own for output in each.outputs]
    return RouteTrial(
        rule,
        route,
        len(own),
        sum(each.outcome == "passed" for each in own),
        sum(each.reason == "unverified" for each in own),
        tuple(
            sorted({item.name for output in outputs for item in output.properties if item.status == "lost"})
        ),
        population.files.total(),
        population.bytes.total(),
        *project(population, [each.measurement for each in own]),
    )


def trial(
    target: Target,
    rules: Rules = "default",
    *,
    sample: int = 20,
    seed: int = 0,
    keep: str | os.PathLike[str] | None = None,
    pictures: bool = False,
    **options: Unpack[Options],
) -> TrialResult:
    """Run every route of every rule on a sample of the files that it selects. The archive is only read.

    `keep` is a folder for the outputs. `pictures` adds thumbnails for the HTML page.
    """
    storage = open_target(target)
    settings = make_settings(Mode.PLAN, storage, load_rules(rules), options)
    require_outside(storage, keep, "the folder for outputs")
    if sample < 1:
        raise UsageError(f"a sample of {sample} files tries nothing. Give 1 or more.")
    places = (place for place in find_objects(storage, options.get("id"), settings.limits) if place.is_object)
    drawing, populations = Sample[_Candidate](sample, seed), dict[tuple[str, str], Population]()
    with pool_and_threads(settings, options.get("progress")) as (pool, threads):
        run = _Trial(settings, pool, Path(keep) if keep else None, pictures)
        for found in filter(None, in_parallel(threads, run.candidates, places, 4 * settings.jobs)):
            entries: list[tuple[str, Stratum, _Candidate]] = []
            for candidate in found:
                entries.append(
                    (
                        candidate.jobs[0].names[0],
                        stratum_of(candidate.jobs[0].pronom, candidate.jobs[0].size),
                        candidate,
                    )
                )
                for job in candidate.jobs:
                    for route in _routes(job.rule, job.pronom):
                        population = populations.setdefault(
                            (job.rule.id, route.label), Population(Counter(), Counter())
                        )
                        population.add(job.pronom, job.size)
            drawing.add_object(found[0].object_id, entries)
        by_object: dict[str, list[tuple[int, _Candidate]]] = {}
        for number, candidate in enumerate(drawing.drawn(), 1):
            by_object.setdefault(candidate.storage.url, []).append((number, candidate))
        attempts = [each for found in threads.map(run.attempts, by_object.values()) for each in found]
    if path := options.get("ledger"):
        with Ledger(path) as ledger:
            ledger.add(attempt.measurement for attempt in attempts)
    keys = dict.fromkeys((rule.id, route.label) for rule in settings.rules for route in rule.routes)
    routes = tuple(_summary(*key, populations[key], attempts) for key in keys if key in populations)
    return TrialResult(seed, routes, tuple(attempts), run.errors)

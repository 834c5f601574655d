"""The job for one object, from opening it to its commit."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from typing import Any

from ..errors import (
    ConflictError,
    ConversionError,
    InvalidObjectError,
    LimitError,
    MigrationError,
    StorageError,
    UsageError,
    restated,
)
from ..lazy import lazy
from ..links.reference import Resolver
from ..records.read import Records
from ..results import ObjectResult
from ..rules.model import RuleSet
from ..store.backends.base import Locking, Storage
from ..store.commit import commit, recover
from ..store.object import INTERRUPTED, OcflObject
from ..store.version import Update
from ..tasks.convert import ConversionContext
from ..tasks.identify import signatures
from ..tasks.measure import measure
from ..workers.pool import WorkerPool
from ..workers.scratch import ScratchDir
from .build_version import VersionBuilder, record_names
from .content import LogicalFile, ObjectContent, open_records
from .index import NewIndex, identify
from .jobs import Job, JobResult, Plan
from .keep_links import Arrangement, Linker, moving_names
from .name_outputs import place
from .outcomes import failures_of, outcomes
from .plan import make_plan
from .rewrite_links import LinkRewriter
from .run_jobs import JobRunner
from .settings import Settings

ATTEMPTS = 4


class ObjectPipeline:
    """The pipeline up to the commit. It reads the object and writes to scratch space only."""

    def __init__(self, records: Records, settings: Settings, pool: WorkerPool, area: ScratchDir) -> None:
        self.records, self.settings, self.pool, self.area = records, settings, pool, area
        self.inventory = records.obj.inventory
        self.index = NewIndex(records, area)

    @lazy
    def sources(self) -> ObjectContent:
        return ObjectContent(self.records, self.area)

    def identify(self) -> None:
        """Complete the index in memory. A line without a result, or one that crashed, is tried again."""
        index, new = self.records.index, self.records.unindexed()
        again = {path for path, entry in index.items() if entry.error and path in self.inventory.digest_of}
        if paths := new + sorted(again):
            self.pool.start(len(paths), signatures)  # they load while the object is validated
            for path, identification in identify(self.records, paths, self.sources, self.pool, self.settings):
                index[path] = identification.entry
                if self.settings.mode != "plan" and path not in again:
                    self.index.add(path, identification)

    def _measure(self, member: LogicalFile) -> dict[str, Any] | MigrationError:
        limits = self.settings.limits
        with self.sources.open([member]) as (source,):
            try:
                return self.pool.call(2 * limits.allowance(member.size), measure, source, limits)
            except (ConversionError, LimitError) as error:
                return error

    def plan(self, failures: Collection[str] = (), rules: RuleSet | None = None) -> Plan:
        self.identify()
        settings = replace(self.settings, rules=rules or self.settings.rules)
        plan = make_plan(self.records, settings, {}, failures)
        if plan.to_measure and self.sources:
            facts = dict(
                zip(plan.to_measure, self.pool.map(self._measure, plan.to_measure.values()), strict=True)
            )
            plan = make_plan(self.records, settings, facts, failures)
        return plan

    def references(self, plan: Plan) -> LinkRewriter:
        """The means to convert the plan's files, and to follow the references among them."""
        rules, top = self.settings.rules, self.records.content_area
        options = rules.reference_options | {"top": top}
        moving = any(moving_names(job) for job in plan.jobs)
        context = ConversionContext(
            limits=self.settings.limits,
            algorithms=self.inventory.algorithms,
            actions=self.records.configs.actions,
            checks=rules.checks,
            link_options=options,
            files_move=moving,
        )
        return LinkRewriter(
            plan, JobRunner(self.sources, self.area, self.pool, context), Resolver(plan.files, top)
        )

    def _unchanged(self, job: Job, done: JobResult) -> bool:
        """Whether a redo made just what is there already."""
        before = {self.inventory.digest_of[path].lower() for path in job.supersedes}
        return not done.error and before == {
            each.digests[self.inventory.algorithm] for made in done.conversions for each in made.files
        }

    def _arrange(self, plan: Plan) -> tuple[Arrangement, dict[Job, JobResult]]:
        taken = [*self.inventory.files, *record_names(self.records)]
        references = self.references(plan)
        links = references.scan()
        results = references.converting.run(plan.jobs) if self.settings.mode == "run" else {}
        for job in [
            job for job, done in results.items() if job.earlier_outputs and self._unchanged(job, done)
        ]:
            plan.jobs.remove(job)
            for name in moving_names(job):
                plan.results[name] = replace(
                    plan.results[name], outcome="skipped", reason="the rule makes the same bytes again"
                )
        frozen = {
            name: "it lies outside the content area" for name in links if not self.records.is_payload(name)
        }
        linker = Linker(plan.jobs, results, links, references.names, frozen)
        version, top = self.inventory.next_version(), self.records.content_area
        while True:
            arrangement = linker.arrange(lambda keep: place(plan.jobs, results, taken, keep, version, top))
            if not results or not (stuck := references.rewrite(arrangement)):
                return arrangement, results
            frozen.update(stuck)

    def _assembly(self) -> VersionBuilder:
        assert self.sources  # nothing is written to an object that was not validated
        patience = self.settings.limits.seconds + 60
        versions = self.pool.once("signatures", lambda: self.pool.call(patience, signatures))
        return VersionBuilder(self.records, self.index, self.area, self.settings, versions)

    def prepare(self, failures: Collection[str] = ()) -> tuple[ObjectResult, Update | None]:
        mode, update = self.settings.mode, None
        result = ObjectResult(self.inventory.id, self.records.obj.storage.url)
        if mode == "index":
            self.identify()
        else:
            plan = self.plan(failures)
            result = replace(result, files=tuple(plan.results.values()))
            if plan.jobs:
                arrangement, results = self._arrange(plan)
                failed = failures_of(results, arrangement)
                files = outcomes(plan, arrangement, failed, "migrated" if mode == "run" else "planned")
                result = replace(
                    result,
                    files=files,
                    measurements=tuple(each for done in results.values() for each in done.measurements),
                )
                if mode == "run" and arrangement.placements:
                    update = self._assembly().migration(plan, arrangement, failed)
        # A run in which everything that was tried has failed leaves the object as it was.
        if update is None and mode != "plan" and result.ok:
            with_version = mode == "index" and self.index.in_next > 0
            if with_version or self.index.closed:
                update = self._assembly().index_only(with_version)
        if update:
            indexed = self.index.in_closed + (self.index.in_next if update.version else 0)
            result = replace(result, version=update.version, indexed=indexed)
        return replace(result, warnings=tuple(self.index.warnings)), update


def _snapshot(storage: Storage, settings: Settings) -> tuple[str, str, bool]:
    """The id, the inventory's digest, and whether one of our commits is pending."""
    with suppress(MigrationError, OSError):
        obj = OcflObject(storage, settings.limits)
        return obj.inventory.id, obj.inventory.digest, obj.pending
    return "", "", False


def run_object(
    storage: Storage, failures: Collection[str], settings: Settings, pool: WorkerPool
) -> ObjectResult:
    """Never raises for a fault of the object: it is in the result. Plans again if another writer came
    between.
    """
    locking = Locking(single_writer=settings.single_writer, pause=pool.pause)
    for attempt in range(1, ATTEMPTS + 1):
        digest = ""
        try:
            pool.pause(0)
            records = open_records(
                storage, settings, lambda: recover(storage, locking) if settings.mode != "plan" else None
            )
            digest = records.obj.inventory.digest
            with pool.scratch.new_dir() as area:
                result, update = ObjectPipeline(records, settings, pool, area).prepare(failures)
                if update:
                    commit(storage, update, locking)
            return result
        except UsageError:
            raise
        except (MigrationError, OSError) as error:
            problem = (
                error
                if isinstance(error, MigrationError)
                else StorageError(f"the storage failed: {error}. Mend that and run again.")
            )
            passing = isinstance(error, InvalidObjectError | FileNotFoundError)
        identifier, current, pending = _snapshot(storage, settings)
        # What looked broken may have been another run's commit, seen half done.
        moving = pending or (current != digest and (bool(digest) or attempt == 1))
        if not (isinstance(problem, ConflictError) or (passing and moving)):
            break
    if pending and isinstance(problem, InvalidObjectError):
        problem = InvalidObjectError(f"{problem} {INTERRUPTED}")
    return ObjectResult(identifier, storage.url, error=restated(problem, str(problem)))

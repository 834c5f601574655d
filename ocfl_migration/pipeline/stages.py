"""The stages of one object, in order, up to its commit. They read the object, and write to scratch only."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

from ..codes import ReasonCode
from ..errors import ConversionError, LimitError
from ..links.reference import Resolver
from ..records.read import Records
from ..results import ObjectResult
from ..store.version import Update
from ..tasks.convert import ConversionContext
from ..tasks.identify import signatures
from ..tasks.measure import measure
from ..tasks.source import is_archived, not_fetched
from ..workers.pool import WorkerPool
from ..workers.scratch import ScratchDir
from .build_version import VersionBuilder, record_names
from .content import LogicalFile, ObjectContent
from .for_owner import owner_objection, owner_warnings
from .index import IndexCompleter, NewIndex
from .jobs import Job, JobResult, Plan
from .keep_links import Arrangement, LinkKeeper
from .missing_tools import with_missing_tools
from .name_outputs import OutputNamer
from .open_object import first_result
from .outcomes import file_results
from .plan import make_plan
from .rewrite_links import LinkRewriter
from .run_jobs import JobRunner
from .select import Facts
from .settings import Mode, Settings


class ObjectPipeline:
    """`run`, `plan` and `index` go through `prepare`. `trial` and `report` use the stages before it."""

    def __init__(self, records: Records, settings: Settings, pool: WorkerPool, scratch: ScratchDir) -> None:
        self.records = records
        self.inventory = records.obj.inventory
        self._settings = settings
        self._pool = pool
        self._scratch = scratch
        self._new_index = NewIndex(records, scratch)
        self._completer = IndexCompleter(records, self._new_index, self.validated_content, pool, settings)
        self._content: ObjectContent | None = None
        self._builder: VersionBuilder | None = None

    def validated_content(self) -> ObjectContent:
        """Validate the object, once. That waits until content is read or written, so reruns are quick."""
        if self._content is None:
            self._content = ObjectContent(self.records, self._scratch)
        return self._content

    def prepare(self, failed_before: Collection[str] = ()) -> tuple[ObjectResult, Update | None]:
        """The object's result, and what has to be committed to make it true."""
        mode = self._settings.mode
        result = first_result(self.records)
        update = None
        self.complete_index()
        if mode == Mode.INDEX:
            self._completer.settle()
            result = replace(result, files=self._completer.failures())
            update = self._index_update()
        else:
            result, update = self._migrate(result, self.plan(self._settings, failed_before))
        # A run in which everything that was tried has failed leaves the object as it was.
        if update is None and mode == Mode.RUN and result.ok:
            self._completer.warn_of_unsettled()
            update = self._index_update()
        if update:
            indexed = self._new_index.lines_in_closed
            if update.version:
                indexed += self._new_index.lines_in_next
            result = replace(result, version=update.version, indexed=indexed)
        return self._with_what_the_owner_needs(result), update

    def _with_what_the_owner_needs(self, result: ObjectResult) -> ObjectResult:
        draft = self._builder.draft if self._builder else None
        warnings = list(self._new_index.warnings)
        if draft or any(file.outcome == "planned" for file in result.files):
            warnings += owner_warnings(self.records.owner, draft, self._settings.message)
        return replace(result, warnings=tuple(warnings), reindex=tuple(draft.reindex) if draft else ())

    def complete_index(self) -> None:
        """Identify what has no line. Nothing is stored yet."""
        self._completer.complete()

    def plan(self, settings: Settings, failed_before: Collection[str] = ()) -> Plan:
        """Plan, with the index complete; and once more if rules asked for facts that had to be measured."""
        plan = make_plan(self.records, settings, {}, failed_before)
        if not plan.to_measure:
            return plan
        self.validated_content()  # here, and not by several threads at once
        measured = self._pool.map(self._measure, plan.to_measure.values())
        facts = dict(zip(plan.to_measure, measured, strict=True))
        return make_plan(self.records, settings, facts, failed_before)

    def _measure(self, file: LogicalFile) -> Facts:
        limits = self._settings.limits
        try:
            with self.validated_content().open([file]) as (source,):
                return self._pool.call(2 * limits.allowance(file.size), measure, source, limits)
        except (ConversionError, LimitError) as error:
            return error
        except OSError as error:
            if not is_archived(error):
                raise
            return not_fetched(error)

    def job_runner(self, files_move: bool = False) -> JobRunner:
        """What converts this object's files. If `files_move`, it looks for references in its outputs."""
        rules = self._settings.rules
        context = ConversionContext(
            limits=self._settings.limits,
            algorithms=self.inventory.algorithms,
            actions=self.records.configs.actions,
            checks=rules.checks,
            link_options=rules.reference_options | {"top": self.records.content_area},
            files_move=files_move,
        )
        return JobRunner(self.validated_content(), self._scratch, self._pool, context)

    def link_rewriter(self, plan: Plan) -> LinkRewriter:
        """What follows the references among this plan's files."""
        runner = self.job_runner(files_move=any(job.moving_names for job in plan.jobs))
        return LinkRewriter(plan, runner, Resolver(plan.files, self.records.content_area))

    def _migrate(self, result: ObjectResult, plan: Plan) -> tuple[ObjectResult, Update | None]:
        if not plan.jobs:
            return replace(result, files=tuple(plan.results.values())), None
        arrangement, job_results = self._convert_and_arrange(plan)
        if self._settings.mode == Mode.PLAN:
            planned = file_results(plan, arrangement, "planned")
            return replace(result, files=with_missing_tools(planned, plan.jobs, self._pool)), None
        measurements = tuple(each for job_result in job_results.values() for each in job_result.measurements)
        result = replace(result, files=file_results(plan, arrangement, "migrated"), measurements=measurements)
        if not arrangement.changes:
            return result, None
        self._completer.settle()
        return result, self._version_builder().migration(plan, arrangement)

    def _convert_and_arrange(self, plan: Plan) -> tuple[Arrangement, dict[Job, JobResult]]:
        """A plan converts and rewrites nothing, and is arranged as if all would succeed."""
        taken = [*self.inventory.files, *record_names(self.records), *self.records.owner.reserved_paths()]
        rewriter = self.link_rewriter(plan)
        links = rewriter.scan()
        converting = self._settings.mode == Mode.RUN
        job_results = rewriter.runner.run(plan.jobs) if converting else {}
        self._drop_idle_redos(plan, job_results)

        namer = OutputNamer(
            jobs=plan.jobs,
            results=job_results,
            taken=taken,
            version=self.inventory.next_version(),
            content_area=self.records.content_area,
            owner=self.records.owner,
        )
        keeper = LinkKeeper(namer, links, rewriter.resolver, partial(owner_objection, self.records.owner))
        for name in links:
            if not self.records.is_in_content_area(name):
                keeper.freeze(name, "it lies outside the content area")
        while True:
            arrangement = keeper.arrange()
            stuck = rewriter.rewrite(arrangement) if converting else None
            if stuck is None:
                return arrangement, job_results
            keeper.freeze(*stuck)

    def _drop_idle_redos(self, plan: Plan, job_results: dict[Job, JobResult]) -> None:
        """A redo that made just what is there already takes no version."""
        for job, result in job_results.items():
            if not job.is_redo or result.error:
                continue
            old_digests = {self.inventory.digest_of[path].lower() for path in job.supersedes}
            files = (file for conversion in result.conversions for file in conversion.files)
            if old_digests == {file.digests[self.inventory.algorithm] for file in files}:
                plan.jobs.remove(job)
                for name in job.moving_names:
                    plan.turn_down(
                        name, "skipped", ReasonCode.SAME_OUTPUT, "the rule makes the same bytes again"
                    )

    def _index_update(self) -> Update | None:
        """Only `index` spends a version on index lines. A run leaves them for its next migration."""
        is_asked_for = self._settings.mode == Mode.INDEX
        if self.records.home == "logs" and not is_asked_for:  # the owner's object, and nothing to migrate
            return None
        may_take_a_version = is_asked_for and self.records.owner.allows_records_as_content
        with_version = may_take_a_version and self._new_index.lines_in_next > 0
        if with_version or self._new_index.for_closed_versions:
            return self._version_builder().index_only(with_version)
        return None

    def _version_builder(self) -> VersionBuilder:
        self.validated_content()  # nothing is written to an object that was not validated
        patience = self._settings.limits.seconds + 60
        versions = self._pool.once("signatures", lambda: self._pool.call(patience, signatures))
        self._builder = VersionBuilder(
            self.records, self._new_index, self._scratch, self._settings, versions, self.job_runner().describe
        )
        return self._builder

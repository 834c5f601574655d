"""The stages of one object, in order, up to its commit. They read the object, and write to scratch only."""

import logging
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from typing import TypeVar

from ..errors import ConversionError, LimitError, MigrationError
from ..records.model import IndexEntry
from ..records.read import Records
from ..results import ObjectResult
from ..store.version import Update
from ..tasks.conversion import ConversionContext
from ..tasks.measure import measure
from ..tasks.recognise import recognise
from ..tasks.source import is_archived, not_fetched
from ..workers.pool import WorkerPool
from ..workers.scratch import ScratchDir
from .arrange import convert_and_arrange, foresee
from .arrangement import Arrangement
from .build_version import VersionBuilder
from .content import LogicalFile, ObjectContent
from .for_owner import owner_warnings
from .identify import installed_signatures
from .index import IndexCompleter, NewIndex
from .jobs import Failure, FormatQuestion, Job, JobResult, Plan
from .memory import Lessons, Memory
from .missing_tools import with_missing_tools
from .open_object import first_result
from .outcomes import browser_warnings, file_results
from .plan import make_plan
from .refresh import IndexRefresher
from .remember import RememberingRunner
from .run_jobs import JobRunner
from .select import Facts, Findings
from .settings import Mode, Settings
from .waiting_formats import take_waiting_formats

log = logging.getLogger(__name__)

T = TypeVar("T")


class ObjectPipeline:
    """`run`, `plan` and `index` go through `prepare`. `trial` and `report` use the stages before it."""

    def __init__(
        self,
        records: Records,
        settings: Settings,
        pool: WorkerPool,
        scratch: ScratchDir,
        memory: Memory | None = None,
    ) -> None:
        """`memory` is None where there is no ledger."""
        self.records = records
        self.inventory = records.obj.inventory
        self._settings = settings
        self._pool = pool
        self._scratch = scratch
        self._new_index = NewIndex(records, scratch)
        self._completer = IndexCompleter(records, self._new_index, self.validated_content, pool, settings)
        self._refresher = IndexRefresher(records, self._new_index, self.validated_content, pool, settings)
        self._memory = memory
        #: For the ledger, once `prepare` has run and its update is committed.
        self.lessons = Lessons()
        #: The stored entries whose place the ledger's formats have taken, by content path.
        self._superseded: dict[str, IndexEntry] = {}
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
        undo = self._settings.undo
        if undo and not any(line.rule == undo.rule for line in self.records.migrations):
            return result, None  # without identifying anything
        if self._settings.refresh:  # first, while the index is as it is stored
            self._refresher.refresh(self._memory, self.lessons)
        elif mode != Mode.INDEX:
            self._superseded = take_waiting_formats(self.records, self._memory)
        self.complete_index()
        if undo:
            from .undo import prepare_undo

            result, update = prepare_undo(self, self._settings, result)
        elif mode == Mode.INDEX:
            self._completer.settle()
            result = self._index_result(result)
            update = self._index_update()
        else:
            result, update = self._migrate(result, self.plan(self._settings, failed_before))
        # A run in which everything that was tried has failed leaves the object as it was.
        if update is None and mode == Mode.RUN and result.ok and not undo:
            self._completer.warn_of_unsettled()
            update = self._index_update()
        if update:
            indexed = self._new_index.lines_in_closed
            if update.version:
                indexed += self._new_index.lines_in_next
            result = replace(result, version=update.version, indexed=indexed)
        return self._with_warnings_and_ids(result), update

    def _index_result(self, result: ObjectResult) -> ObjectResult:
        refresher = self._refresher
        plan = self.plan(replace(self._settings, failed=None)) if refresher.has_new_answers else None
        return replace(
            result,
            files=(*self._completer.failures(), *refresher.failures),
            identified_again=refresher.identified_again,
            format_changes=refresher.changes(plan),
        )

    def _with_warnings_and_ids(self, result: ObjectResult) -> ObjectResult:
        draft = self._builder.draft if self._builder else None
        warnings = list(result.warnings)
        if draft or any(file.outcome == "planned" for file in result.files):
            warnings += owner_warnings(self.records.owner, draft, self._settings.message)
        for warning in warnings:  # the index has logged its own
            log.warning("%s: %s", result.id, warning)
        reindex = tuple(draft.reindex) if draft else ()
        return replace(result, warnings=(*self._new_index.warnings, *warnings), reindex=reindex)

    def complete_index(self) -> None:
        """Identify what has no line. Nothing is stored yet."""
        self._completer.complete()

    def plan(self, settings: Settings, failed_before: Collection[str] = ()) -> Plan:
        """Plan, with the index complete; and again for as long as that asks for files to be read."""
        findings = Findings()
        while (plan := make_plan(self.records, settings, findings, failed_before)).is_draft:
            self.validated_content()  # here, and not by several threads at once
            formats = self._pool.map(self._recognise, plan.to_recognise.items())
            findings.formats.update(zip(plan.to_recognise, formats, strict=True))
            facts = self._pool.map(partial(self._measure, settings), plan.to_measure.values())
            findings.facts.update(zip(plan.to_measure, facts, strict=True))
            if plan.to_verify:
                findings.wrong_outputs = self._verify_again(plan)
        return plan

    def _verify_again(self, plan: Plan) -> dict[str, Failure]:
        from .verify_again import outputs_to_redo

        runner, succession = self.job_runner(), plan.earlier.succession
        return outputs_to_redo(runner, self.records, succession, plan.to_verify, self._settings.rules)

    def _recognise(self, asked: tuple[FormatQuestion, LogicalFile]) -> str | MigrationError:
        question, file = asked
        answer = self._read(file, recognise, question.families)
        if isinstance(answer, ConversionError | LimitError):  # a reader that gives up has confirmed nothing
            log.debug("%s was not recognised: %s", file.name, answer)
            return ""
        return answer

    def _measure(self, settings: Settings, file: LogicalFile) -> Facts:
        rules = (rule for rule in settings.rules if not rule.pronoms.isdisjoint(file.entry.pronoms))
        return self._read(file, measure, {condition.key for rule in rules for condition in rule.where})

    def _read(self, file: LogicalFile, task: Callable[..., T], *arguments: object) -> T | MigrationError:
        """What a worker's task says of one file, or why that failed."""
        limits = self._settings.limits
        try:
            with self.validated_content().open([file]) as (source,):
                return self._pool.call(2 * limits.allowance(file.size), task, source, *arguments, limits)
        except (ConversionError, LimitError) as error:
            return error
        except OSError as error:
            if not is_archived(error):
                raise
            return not_fetched(error)

    def job_runner(self) -> JobRunner:
        """What converts this object's files."""
        rules = self._settings.rules
        context = ConversionContext(
            limits=self._settings.limits,
            algorithms=self.inventory.algorithms,
            actions=self.records.configs.actions,
            checks=rules.checks,
            link_options=rules.reference_options | {"top": self.records.content_area},
        )
        return JobRunner(self.validated_content(), self._scratch, self._pool, context)

    def _migrate(self, result: ObjectResult, plan: Plan) -> tuple[ObjectResult, Update | None]:
        if not plan.jobs:
            return replace(result, files=tuple(plan.results.values())), None
        if self._settings.mode == Mode.PLAN:
            arrangement = foresee(self.records, plan, self.job_runner())
            planned = with_missing_tools(file_results(plan, arrangement, "planned"), plan.jobs, self._pool)
            return replace(result, files=planned, warnings=tuple(browser_warnings(arrangement))), None
        arrangement, job_results = self._convert(plan)
        result = replace(result, warnings=tuple(browser_warnings(arrangement)))
        measurements = tuple(each for job_result in job_results.values() for each in job_result.measurements)
        result = replace(result, files=file_results(plan, arrangement, "migrated"), measurements=measurements)
        if not arrangement.changes:
            return result, None
        if self._memory and self._memory.waiting_formats:
            self._refresher.store_waiting(self._superseded, self._memory, self.lessons)
        self._completer.settle()
        return result, self.version_builder().migration(plan, arrangement)

    def _convert(self, plan: Plan) -> tuple[Arrangement, dict[Job, JobResult]]:
        """With a ledger, what is known to be refused is not converted."""
        settings = self._settings
        if self._memory is None or settings.adoption:
            return convert_and_arrange(self.records, plan, self.job_runner())
        runner = RememberingRunner(self.job_runner(), self.records, plan, self._memory)
        arrangement, job_results = convert_and_arrange(self.records, plan, runner)
        self.lessons.refusals = runner.refusals(arrangement.failures)
        for job in arrangement.failures:
            if job.is_redo and (settings.redo_failed or job.rule.id in settings.redo):
                self.lessons.redone.update(job.moving_names)
        return arrangement, job_results

    def _index_update(self) -> Update | None:
        """Only `index` spends a version on index lines. A run leaves them for its next migration."""
        is_asked_for = self._settings.mode == Mode.INDEX
        if self.records.home == "logs" and not is_asked_for:  # the owner's object, and nothing to migrate
            return None
        may_take_a_version = is_asked_for and self.records.owner.allows_records_as_content
        with_version = may_take_a_version and self._new_index.lines_in_next > 0
        if with_version or self._new_index.for_closed_versions:
            return self.version_builder().index_only(with_version)
        return None

    def version_builder(self) -> VersionBuilder:
        """What puts this object's next version together."""
        self.validated_content()  # nothing is written to an object that was not validated
        versions = installed_signatures(self._pool, self._settings)
        self._builder = VersionBuilder(
            self.records, self._new_index, self._scratch, self._settings, versions, self.job_runner().describe
        )
        return self._builder

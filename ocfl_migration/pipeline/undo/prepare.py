"""One object's undo, up to its commit."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Protocol

from ...records.read import Records
from ...results import ObjectResult
from ...store.version import Update
from ...tasks.references import check_digests
from ...tasks.source import is_archived
from ..build_version import VersionBuilder
from ..content import LogicalFile, logical_file
from ..jobs import Failure
from ..run_jobs import JobRunner
from ..settings import Mode, Settings, Undo
from .conversions import PastConversion, PastConversions
from .documents import Documents
from .new_state import NewState, own_conflict
from .outcomes import refusals, successes
from .record import reversal
from .texts import Texts


class Pipeline(Protocol):
    """What an undo needs of `stages.ObjectPipeline`."""

    records: Records

    def job_runner(self) -> JobRunner:
        """What reads the object's files."""

    def version_builder(self) -> VersionBuilder:
        """What puts its next version together."""


def prepare_undo(
    pipeline: Pipeline, settings: Settings, result: ObjectResult
) -> tuple[ObjectResult, Update | None]:
    """The object's result, and what has to be committed to make it true. A preview stops short of that."""
    records, undo = pipeline.records, settings.undo
    assert undo
    past = PastConversions(records)
    conversions = _chosen(past, undo)
    refused = {each: failure for each in conversions if (failure := own_conflict(records, each))}
    settled = _settle(pipeline, past, conversions, refused)
    files = list(refusals(records, refused))
    update = None
    if settled:
        state, documents = settled
        _require_intact(records, pipeline.job_runner(), state)
        files += successes(records, state, documents, "undone" if settings.mode == Mode.RUN else "planned")
        if settings.mode == Mode.RUN:
            update = pipeline.version_builder().undo(reversal(records, undo.rule, state, documents))
    return replace(result, files=tuple(sorted(files, key=lambda file: file.path))), update


def _chosen(past: PastConversions, undo: Undo) -> list[PastConversion]:
    conversions = [each for each in past.of_rule(undo.rule) if each.head_names]
    if not undo.files:
        return conversions
    wanted = set(undo.files)
    return [each for each in conversions if not wanted.isdisjoint(past.names_of(each))]


def _settle(
    pipeline: Pipeline,
    past: PastConversions,
    conversions: Sequence[PastConversion],
    refused: dict[PastConversion, Failure],
) -> tuple[NewState, Documents] | None:
    """Try again, adding to `refused` each time, until the rest can be undone. None if nothing can."""
    records = pipeline.records
    texts = None
    while remaining := [each for each in conversions if each not in refused]:
        state = NewState(records, past, remaining)
        if not state.conflicts:
            runner = pipeline.job_runner()
            texts = texts or Texts(records, past.history, runner, {*state.leaving, *state.moved})
            documents = Documents(records, past.history, texts, state, runner)
            documents.settle()
            if not state.conflicts:
                return state, documents
        refused |= state.conflicts
    return None


def _require_intact(records: Records, runner: JobRunner, state: NewState) -> None:
    """A sound output must not give way to an original that has rotted. That raises `InvalidObjectError`."""
    names = {name for conversion in state.conversions for name in state.originals_of(conversion)}
    names.update(state.causes.keys() & state.files.keys())
    stored = {
        state.files[name]: name
        for name in sorted(names)
        if state.files[name] in records.obj.inventory.manifest
    }
    files = [logical_file(records, name, records.content_path(digest)) for digest, name in stored.items()]
    list(runner.pool.map(partial(_check, runner), runner.content.batches(files, runner.pool.jobs)))


def _check(runner: JobRunner, files: Sequence[LogicalFile]) -> None:
    """An archived file cannot be read, and is taken on trust."""
    limits = runner.context.limits
    try:
        with runner.readable(files) as sources:
            runner.pool.call(
                sum(limits.allowance(file.size) for file in files), check_digests, sources, limits
            )
    except OSError as error:
        if not is_archived(error):
            raise
        for file in files if len(files) > 1 else ():
            _check(runner, [file])

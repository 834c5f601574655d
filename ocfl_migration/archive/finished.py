"""A worker's task: seeing from an object's inventory and records alone that there is nothing to do."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..errors import MigrationError
from ..pipeline.memory import Memory
from ..pipeline.open_object import first_result, open_records
from ..pipeline.plan import make_plan
from ..pipeline.select import Findings
from ..pipeline.settings import Mode, Settings
from ..pipeline.unsettled import can_be_settled, unsettled_lines
from ..pipeline.waiting_formats import take_waiting_formats
from ..records.relocate import misplaced_folders
from ..results import ObjectResult
from ..store.backends.base import Storage


class WaitingObject(NamedTuple):
    """An object that has no result yet."""

    storage: Storage
    #: The logical paths in it that the ledger remembers as failed.
    failed_before: Collection[str]
    #: What else the ledger knows of it; None without one.
    memory: Memory | None = None


def needs_the_pipeline(settings: Settings) -> bool:
    """Whether a run has work that no plan shows, so that no object is finished for it."""
    return bool(settings.undo or settings.adoption or settings.redo_failed or settings.refresh)


def finished_results(batch: Sequence[WaitingObject], settings: Settings) -> list[ObjectResult | None]:
    """A worker's task: the result of each finished object, and None for each that needs the pipeline."""
    if needs_the_pipeline(settings):
        return [None] * len(batch)
    results = []
    for waiting in batch:
        try:
            results.append(_result_if_finished(waiting, settings))
        except (MigrationError, OSError):
            results.append(None)
    return results


def _result_if_finished(waiting: WaitingObject, settings: Settings) -> ObjectResult | None:
    records = open_records(waiting.storage, settings)
    inventory = records.obj.inventory
    if records.obj.pending or records.unindexed() or misplaced_folders(records):
        return None
    result = first_result(records)
    lacks_an_index_file = len(records.files["indexer"]) < len(inventory.versions)
    if lacks_an_index_file and not records.configs.indexer.in_content:  # there it can still be added
        return None
    if settings.mode == Mode.INDEX:
        return None if unsettled_lines(records) else result
    take_waiting_formats(records, waiting.memory)
    if can_be_settled(records):  # the pipeline warns of that
        return None
    plan = make_plan(records, settings, Findings(), waiting.failed_before)
    if plan.jobs or plan.is_draft:
        return None
    result = replace(result, files=tuple(plan.results.values()))
    return result if result.ok else None

"""Opening an object, and seeing from its inventory and records alone that there is nothing to do."""

from collections.abc import Collection, Sequence

from ..errors import MigrationError
from ..pipeline.content import open_records
from ..pipeline.plan import make_plan
from ..pipeline.settings import Mode, Settings
from ..results import ObjectResult
from ..store.backends.base import Storage


def _finished(storage: Storage, failures: Collection[str], settings: Settings) -> ObjectResult | None:
    records = open_records(storage, settings)
    inventory = records.obj.inventory
    complete = records.configs.indexer.in_content or len(records.files["indexer"]) == len(inventory.versions)
    if records.obj.pending or not complete or records.unindexed():
        return None
    if settings.mode == Mode.INDEX:
        return ObjectResult(inventory.id, storage.url)
    plan = make_plan(records, settings, {}, failures)
    result = ObjectResult(inventory.id, storage.url, tuple(plan.results.values()))
    return result if result.ok and not plan.jobs and not plan.to_measure else None


def finished_results(
    batch: Sequence[tuple[Storage, Collection[str]]], settings: Settings
) -> list[ObjectResult | None]:
    """A worker's task: the result of each finished object, and None for each that needs the whole job."""
    results = []
    for storage, failures in batch:
        try:
            results.append(_finished(storage, failures, settings))
        except (MigrationError, OSError):
            results.append(None)
    return results

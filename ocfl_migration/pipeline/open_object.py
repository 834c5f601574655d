"""Opening an object: to read it, or for a run, which first puts right what earlier runs have left."""

import logging
from dataclasses import replace
from functools import partial

from ..codes import ReasonCode
from ..errors import InvalidObjectError
from ..records.read import Records
from ..records.relocate import misplaced_folders, move_to_logs
from ..results import ObjectResult
from ..store.backends.base import Locking, Storage
from ..store.commit import recover
from ..store.object import Listings, OcflObject, list_homes, pending_homes
from .settings import Settings

log = logging.getLogger(__name__)


def read_records(storage: Storage, settings: Settings, homes: Listings | None = None) -> Records:
    """An object's inventory, owner and configs."""
    obj = OcflObject(storage, settings.limits, homes)
    obj.check_sidecar()
    return Records(obj, settings.ownership, settings.offered_configs)


def open_records(storage: Storage, settings: Settings) -> Records:
    """`read_records`, for an object whose head state is the one in its inventory."""
    records = read_records(storage, settings)
    records.obj.require_closed_head()
    return records


def open_for_writing(storage: Storage, settings: Settings, locking: Locking) -> tuple[Records, list[str]]:
    """Settle an interrupted commit, and move our folders to where the owner can bear them.

    Returns the records, and a sentence for each folder that was moved.
    """
    homes = list_homes(storage)
    for home in pending_homes(storage, homes):
        recover(storage, replace(locking, home=home))
        homes = list_homes(storage)
    records = read_records(storage, settings, homes)
    notes = []
    if misplaced_folders(records):
        reopen = partial(read_records, storage, settings)
        for name in move_to_logs(storage, replace(locking, home="logs"), reopen):
            notes.append(
                f"extensions/{name} was moved to logs/, so that {records.owner.name} can open the object."
            )
            log.warning("%s: %s", records.obj.inventory.id, notes[-1])
        records = reopen()
    records.obj.require_closed_head()
    return records, notes


def first_result(records: Records) -> ObjectResult:
    """The result of an object to which nothing has happened yet. Raises if we cannot serve its owner."""
    owner = records.owner
    if cause := owner.damage() or owner.obstacle():
        message = f"its owner is {owner.name}, and {cause}"
        raise InvalidObjectError(message, code=ReasonCode.OWNER_NOT_SERVED)
    obj = records.obj
    return ObjectResult(obj.inventory.id, obj.storage.url, owner=owner.name, owner_sign=records.owner_sign)

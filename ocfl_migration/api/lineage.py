"""`history`."""

import logging

from ..errors import MigrationError
from ..limits import Limits
from ..records.lineage import Lineage, MigrationGraph
from ..records.read import Records
from ..store.object import OcflObject
from ..store.root import find_objects
from ..store.target import Target, open_target

log = logging.getLogger(__name__)


def history(target: Target, *, id: str | None = None, limits: Limits | None = None) -> list[Lineage]:
    """Each file of the head state, with the migrations that led to it from its original.

    In a storage root, an object that cannot be read is logged, and left out.

    Args:
        target: An object or a storage root: a path, a ZIP file, an fsspec URL or file system, an
            `ocfl.Object`, or a PyFilesystem2 `FS`.
        id: Only the object with this id, or those with these ids.
        limits: The sizes past which an input is refused.

    Raises:
        UsageError: The target is no OCFL object or storage root, or has no object with an id.
        InvalidObjectError: The target itself, or an object named by its id, is broken.
        LimitError: The inventory or a record of such an object is past a limit.
    """
    storage = open_target(target)
    limits = limits or Limits()
    found: list[Lineage] = []
    for entry in find_objects(storage, id, limits):
        try:
            if entry.is_object:
                found += MigrationGraph(Records(OcflObject(entry.storage, limits))).lineages()
        except (MigrationError, OSError) as error:
            if id is not None or entry.storage is storage:
                raise
            log.warning("%s has no history: %s", entry.storage.url, error)
    return found

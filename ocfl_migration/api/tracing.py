"""`history`."""

import logging
from collections.abc import Iterable

from ..errors import MigrationError
from ..limits import Limits
from ..owners.recognise import Ownership
from ..records.lineage import Lineage, MigrationGraph
from ..records.read import Records
from ..store.object import OcflObject
from ..store.root import find_objects
from ..store.target import Target, open_target

log = logging.getLogger(__name__)


class History(list[Lineage]):
    """What `history` returns: a list with a `Lineage` for each file, which also says what it lacks."""

    def __init__(self, lineages: Iterable[Lineage] = ()) -> None:
        super().__init__(lineages)
        #: Why an object could not be read or reached, by its location.
        self.errors: dict[str, str] = {}

    @property
    def ok(self) -> bool:
        """Whether every object was read."""
        return not self.errors


def history(
    target: Target, *, id: str | Iterable[str] | None = None, limits: Limits | None = None
) -> History:
    """Each file of the head state, with the migrations that led to it from its original.

    In a storage root, an object that cannot be read or reached is logged, and named in the result's `errors`.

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
    ownership = Ownership(storage)
    found = History()
    for entry in find_objects(storage, id, limits):
        try:
            if entry.hides_objects:
                raise entry.error()
            if entry.is_object:
                found += MigrationGraph(Records(OcflObject(entry.storage, limits), ownership)).lineages()
        except (MigrationError, OSError) as error:
            if id is not None or entry.storage is storage:
                raise
            found.errors[entry.storage.url] = str(error)
            log.warning("%s has no history: %s", entry.storage.url, error)
    return found

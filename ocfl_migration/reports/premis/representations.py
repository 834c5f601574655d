"""An object's head state twice over: as its originals, and with their current successors in their place.

One representation for each version would grow with versions × files, and say no more than the inventory does.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...records.read import Records
from ...records.succession import Succession
from ...results import FileResult
from ..markup import Markup, element
from ..origins import Tracer
from .identifiers import Ids, identifier, relationship


class Representation(NamedTuple):
    """The files that make up one rendition of the intellectual entity."""

    id: str
    #: Their ids.
    files: Sequence[str]
    #: To the other representation, if there is one.
    derivation: Markup | None = None

    def markup(self, ids: Ids) -> Markup:
        """Its `object` element."""
        return element(
            "object",
            identifier("object", self.id),
            relationship("structural", "represents", [ids.entity]),
            relationship("structural", "includes", self.files),
            self.derivation,
            xsi_type="representation",
        )


def representations(
    records: Records, succession: Succession, files: Sequence[FileResult], ids: Ids
) -> Iterator[Representation]:
    """The migrated one exists only while the head state has a current successor."""
    outdated = {name for name, successor in succession.successors.items() if successor.is_outdated}
    current = [file for file in files if file.path not in outdated and _is_deposited(records, file.path)]
    origins = Tracer(records, succession.graph).origins(file.path for file in current)
    original = Representation(ids.part("original"), ids.files(origins.originals))
    if not original.files:
        return
    if not any(file.path in succession.successors for file in current):
        yield original
        return

    state = records.obj.inventory.files
    newest = (records.content_path(state[file.path]) for file in current if not file.has_successor)
    migrated = Representation(ids.part("migrated"), ids.files(newest))
    events = [ids.event(line) for line in origins.lines]
    yield original._replace(derivation=relationship("derivation", "is source of", [migrated.id], events))
    yield migrated._replace(derivation=relationship("derivation", "has source", [original.id], events))


def _is_deposited(records: Records, name: str) -> bool:
    """Not one of the owner's own files, nor such as gocfl's thumbnails."""
    return records.owner.is_payload(name) and records.is_in_content_area(name)

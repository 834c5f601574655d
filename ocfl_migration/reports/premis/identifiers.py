"""What the entities are called, so that they can link to each other."""

from collections.abc import Iterable

from ...lazy import lazy
from ...records.model import Migration
from ...records.read import Records
from ..markup import Markup, element
from .vocabularies import term


def identifier(entity: str, value: str, *further: Markup) -> Markup:
    """An element such as `objectIdentifier` or `linkingAgentIdentifier`, of the type "local"."""
    return element(
        f"{entity}Identifier",
        element(f"{entity}IdentifierType", "local"),
        element(f"{entity}IdentifierValue", value),
        *further,
    )


def relationship(kind: str, subtype: str, objects: Iterable[str], events: Iterable[str] = ()) -> Markup:
    """To the objects with these ids, through these events."""
    return element(
        "relationship",
        term("relationshipType", kind),
        term("relationshipSubType", subtype),
        *(identifier("relatedObject", each) for each in objects),
        *(identifier("relatedEvent", each) for each in events),
    )


class Ids:
    """For the entities of one OCFL object."""

    def __init__(self, records: Records) -> None:
        self._records = records
        self.entity = records.obj.inventory.id

    def part(self, name: str) -> str:
        """For an event or a representation."""
        return f"{self.entity}#{name}"

    def file(self, content_path: str) -> str:
        """For a file."""
        return f"{self.entity}/{content_path}"

    def describes(self, content_path: str) -> bool:
        """Whether the document has this file. A line may name a record, or a path that was never stored."""
        records = self._records
        return content_path in records.obj.inventory.digest_of and content_path not in records.content_paths

    def files(self, content_paths: Iterable[str]) -> list[str]:
        """For those that the document has."""
        return [self.file(path) for path in dict.fromkeys(content_paths) if self.describes(path)]

    def with_role(self, role: str, content_paths: Iterable[str]) -> list[tuple[str, str]]:
        """As an event's `files`."""
        return [(file, role) for file in self.files(content_paths)]

    def event(self, line: Migration) -> str:
        """For a line of a migration record. They are counted from 1 through all the versions."""
        return self.part(f"{'undo' if line.undoes else 'migration'}-{self._numbers[id(line)]}")

    @lazy
    def _numbers(self) -> dict[int, int]:
        return {id(line): number for number, line in enumerate(self._records.migrations, 1)}

"""What the entities are called, so that they can link to each other."""

from ..markup import Markup, element


def identifier(entity: str, value: str, *further: Markup) -> Markup:
    """An element such as `objectIdentifier` or `linkingAgentIdentifier`, of the type "local"."""
    return element(
        f"{entity}Identifier",
        element(f"{entity}IdentifierType", "local"),
        element(f"{entity}IdentifierValue", value),
        *further,
    )


def file_id(object_id: str, content_path: str) -> str:
    """The name of a file."""
    return f"{object_id}/{content_path}"


def migration_id(object_id: str, number: int) -> str:
    """The name of the event for an object's migration line, counted from 1 through all its versions."""
    return f"{object_id}#migration-{number}"

"""A migration that is verified and complete, but not committed."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ..results import ObjectResult
from ..store.backends.base import Content
from ..store.inventory import Inventory
from ..store.version import Update
from ..workers.scratch import ScratchDir


@dataclass(frozen=True)
class PreparedFile:
    """The records name `content_path`, so the file has to be stored just there."""

    content_path: str
    logical_paths: tuple[str, ...]
    digest: str
    path: Path


@dataclass(frozen=True)
class Prepared:
    """All that a repository needs to write the version itself. The files last as long as the `with` block."""

    result: ObjectResult
    #: The digest of the root inventory that this rests on. If that has changed, prepare again.
    base: str
    #: The name of the new version, or None if nothing was migrated.
    version: str | None
    #: New content, records included.
    files: tuple[PreparedFile, ...]
    #: The whole new state, from logical path to digest; and the paths that leave it or get other content.
    state: Mapping[str, str]
    removed: tuple[str, ...]
    #: Configs and records outside the inventory, by their path below the object.
    extension_files: Mapping[str, Path]
    #: The inventory that we would have written.
    inventory: bytes


def prepared(result: ObjectResult, update: Update | None, old: Inventory, area: ScratchDir) -> Prepared:
    def on_disk(content: Content) -> Path:
        if isinstance(content, Path):
            return content
        path = area.new_path()
        path.write_bytes(content)
        return path

    update = update or Update(old.digest, old.algorithm, {})
    new = Inventory(update.inventory) if update.version else old
    files = tuple(
        PreparedFile(path, tuple(new.state[new.digest_of[path]]), new.digest_of[path], on_disk(content))
        for path, content in update.content.items()
    )
    removed = tuple(name for name, digest in old.files.items() if new.files.get(name) != digest)
    extension_files = {path: on_disk(content) for path, content in update.extension_files.items()}
    return Prepared(
        result, old.digest, update.version, files, new.files, removed, extension_files, update.inventory
    )

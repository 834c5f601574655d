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
    """A new file at `path`, in scratch space. The records name `content_path`, so store it just there."""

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


def as_prepared(result: ObjectResult, update: Update | None, old: Inventory, scratch: ScratchDir) -> Prepared:
    """An `Update` as callers get it, with every file on disk."""

    def on_disk(content: Content) -> Path:
        if isinstance(content, Path):
            return content
        path = scratch.new_path()
        path.write_bytes(content)
        return path

    update = update or Update(old.digest, old.algorithm, {})
    new = Inventory(update.inventory) if update.version else old
    files = []
    for content_path, content in update.content.items():
        digest = new.digest_of[content_path]
        files.append(PreparedFile(content_path, tuple(new.state[digest]), digest, on_disk(content)))
    return Prepared(
        result=result,
        base=old.digest,
        version=update.version,
        files=tuple(files),
        state=new.files,
        removed=tuple(name for name, digest in old.files.items() if new.files.get(name) != digest),
        extension_files={path: on_disk(content) for path, content in update.extension_files.items()},
        inventory=update.inventory,
    )

"""What an owner is asked, what it may read, and what it may add to a new version."""

import io
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, Literal

from ..store.digests import Expected, read_checked
from ..store.object import OcflObject


class OwnedObject:
    """An object as its owner sees it. It can only be read."""

    def __init__(self, obj: OcflObject, root_has: Callable[[str], bool]) -> None:
        self._obj = obj
        self._root_has = root_has
        self.id: str = obj.inventory.id
        #: The inventory's digest algorithm, such as "sha512".
        self.algorithm: str = obj.inventory.algorithm
        #: The names in its `extensions` folder.
        self.extensions: Collection[str] = obj.extensions.keys()

    @property
    def files(self) -> Mapping[str, str]:
        """The head state: logical path to digest."""
        return self._obj.inventory.files

    @property
    def messages(self) -> Mapping[str, str]:
        """Each version's message by the version's name, the oldest first."""
        inventory = self._obj.inventory
        return {name: inventory.data["versions"][name].get("message", "") for name in inventory.versions}

    def root_has(self, name: str) -> bool:
        """Whether a file of this name lies at the top of the object's storage root."""
        return self._root_has(name)

    def files_in(self, version: str) -> Mapping[str, str]:
        """The state of an earlier version: logical path to digest."""
        return self._obj.inventory.files_in(version)

    def read(self, path: str, version: str = "") -> bytes:
        """A small file of the head state, or of that version, by its logical path. Its digest is checked."""
        digest = (self.files_in(version) if version else self.files)[path]
        content_path = self._obj.inventory.manifest[digest][0]
        data = self.read_stored(content_path)
        read_checked(io.BytesIO(data), content_path, [Expected(self.algorithm, digest.lower(), "E092")])
        return data

    def read_stored(self, path: str) -> bytes:
        """A small file by its path below the object's folder. Raises `FileNotFoundError` if there is none."""
        return self._obj.storage.read(
            path, lambda size: self._obj.limits.enforce("document_bytes", size, path)
        )


@dataclass(frozen=True, kw_only=True)
class NewFile:
    """A logical path that gets new bytes. If the head state has that path, they replace its old ones."""

    path: str
    #: The logical paths that it was made from, the main one first.
    sources: tuple[str, ...]
    size: int
    #: By the inventory's algorithm.
    digest: str
    #: Both are "" if only references in it were rewritten. The extension has no dot.
    mimetype: str = ""
    extension: str = ""
    #: For an original that an undo brings back: the last version whose state had it at this path. Its
    #: `sources` are then the outputs that go for it.
    restored_from: str = ""


@dataclass(kw_only=True)
class Draft:
    """A new version, for its owner to complete."""

    version: str
    #: In RFC 3339.
    created: str
    #: The name of the version's user.
    user: str
    files: Sequence[NewFile]
    #: The logical paths that an undo takes out of the state. Empty for any other version.
    removed: Sequence[str] = ()
    #: What the owner may set: the version's message.
    message: str
    #: The owner's own files in the new state, by logical path.
    content: dict[str, bytes] = field(default_factory=dict)
    #: The owner's files below `extensions/`, by their path below the object: the old bytes, and the new.
    extension_files: dict[str, tuple[bytes, bytes]] = field(default_factory=dict)
    #: The ids that the owner has to be told of afterwards.
    reindex: list[str] = field(default_factory=list)
    #: Sentences for the result, on what is left to the operator.
    warnings: list[str] = field(default_factory=list)


class Owner:
    """Plain OCFL, which asks nothing. Another owner is a subclass, and overrides what it needs.

    One is made for each object. Its sentences go into results, so they name the cause and the remedy.
    """

    name: ClassVar[str] = "plain"
    #: The folder of the object that takes our configs, the records that are not content, and the staging.
    home: ClassVar[Literal["extensions", "logs"]] = "extensions"
    #: Whether our records may be content, and so files of the state.
    allows_records_as_content: ClassVar[bool] = True
    #: Whether no migration may take a path out of the state. `replace` then puts the output at its source's.
    keeps_paths: ClassVar[bool] = False
    #: The extensions whose duties `complete` fulfils. Any that nobody knows gives a warning.
    serves_extensions: ClassVar[tuple[str, ...]] = ()

    def __init__(self, obj: OwnedObject) -> None:
        self.obj = obj

    def sign(self) -> str:
        """What shows that the object is this owner's, or ""."""
        return ""

    def damage(self) -> str:
        """Why the owner cannot read the object, or "". `check` reports it, and a run leaves it alone."""
        return ""

    def obstacle(self) -> str:
        """Why we cannot write a version of this object as its owner needs it, or ""."""
        return ""

    def is_payload(self, path: str) -> bool:
        """False for the owner's own files, which are never migrated or rewritten."""
        return True

    def is_renewed(self, path: str) -> bool:
        """Whether `complete` keeps this file true. If not, what it says about other files holds them back."""
        return False

    def file_name(self, path: str) -> str:
        """The name whose extension tells something about a file's format."""
        return path

    def reserved_paths(self) -> Iterable[str]:
        """Logical paths that are not in the state, and that no output may take all the same."""
        return ()

    def objection(self, path: str, sources: Sequence[str]) -> str:
        """Why a file that is made from `sources` cannot be stored at `path`, or ""."""
        return ""

    def objection_to_removal(self, path: str) -> str:
        """Why an undo cannot take this output out of the state, or ""."""
        if self.keeps_paths:
            return f"under {self.name} no path may leave the state. Remove {path} with that system."
        return ""

    def attached(self, path: str) -> Iterable[str]:
        """The owner's own files that exist only for this one. An undo takes them out with it."""
        return ()

    def complete(self, draft: Draft) -> None:
        """Add what else the new version must hold."""

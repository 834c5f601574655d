"""Building the next version of an object, following the object's own conventions."""

import itertools
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import orjson

from ..errors import InvalidObjectError
from .backends.base import Content, is_safe
from .inventory import Inventory
from .namespace import LONGEST_NAME, Namespace

_LONGEST_PATH = 700  # bytes: leaves room for the object's own path in an S3 key of 1,024


@dataclass(frozen=True)
class Update:
    """Everything that one commit writes. Without a version it only adds extension files."""

    base: str  # digest of the root inventory that this was planned on
    algorithm: str
    extension_files: Mapping[str, Content]
    version: str | None = None
    inventory: bytes = b""
    content: Mapping[str, Content] = field(default_factory=dict)
    #: For those of `extension_files` that take the place of an owner's file: the digest that it has now.
    replaces: Mapping[str, str] = field(default_factory=dict)
    #: For a new file, by its path below the object: the stored files that it was made from.
    made_from: Mapping[str, Collection[str]] = field(default_factory=dict)


class _Block:
    """A manifest or fixity block that spells new digests as it spells its old ones."""

    def __init__(self, old: Mapping[str, list[str]]) -> None:
        self.paths = dict(old)
        self._spelled = {key.lower(): key for key in old if not key.islower()}
        self._upper = bool(old) and not any(key.islower() for key in old) and any(map(str.isupper, old))

    def spell(self, digest: str) -> str:
        return self._spelled.get(digest, digest.upper() if self._upper else digest)

    def add(self, digest: str, path: str) -> None:
        key = self.spell(digest)
        self.paths[key] = [*self.paths.get(key, ()), path]


def _fits_any_disk(path: str) -> bool:
    encoded = path.encode()
    longest_name = max(map(len, encoded.split(b"/")))
    return is_safe(path) and longest_name <= LONGEST_NAME and len(encoded) < _LONGEST_PATH


class NewVersion:
    """Starts as the whole old state."""

    def __init__(self, inventory: Inventory) -> None:
        self._old = inventory
        self.name = inventory.next_version()
        self.folder = f"{self.name}/{inventory.content_directory}"
        self.state = dict(inventory.files)
        self.content: dict[str, Content] = {}
        self._manifest = _Block(inventory.manifest)
        self._fixity = {name: _Block(block) for name, block in inventory.data.get("fixity", {}).items()}
        self._taken = Namespace()

    def stored(self, digests: Mapping[str, str]) -> list[str]:
        """The content paths that hold these bytes already."""
        return self._manifest.paths.get(self._manifest.spell(digests[self._old.algorithm]), [])

    def reserve(self, wanted: str) -> str:
        """A content path for `wanted` that nothing else in this version has, and that any disk can hold."""
        path = wanted
        if not (_fits_any_disk(wanted) and self._taken.is_free(wanted)):
            spare_paths = (f"file-{number}" for number in itertools.count(len(self.content) + 1))
            path = next(filter(self._taken.is_free, spare_paths))
        self._taken.add(path)
        return f"{self.folder}/{path}"

    def store(self, path: str, content: Content, digests: Mapping[str, str]) -> None:
        """Put bytes at a reserved content path."""
        self.content[path] = content
        self._manifest.add(digests[self._old.algorithm], path)
        for name, block in self._fixity.items():
            if name in digests:
                block.add(digests[name], path)

    def name_content(self, name: str, digest: str) -> None:
        """Give stored content a logical path that is not in use."""
        if name in self.state or not is_safe(name):
            raise InvalidObjectError(f"the logical path {name!r} is taken or unsafe. Rename that file.")
        self.state[name] = self._manifest.spell(digest.lower())

    def inventory(self, created: str, message: str, user: Mapping[str, str]) -> bytes:
        """The object's inventory with this version as its head."""
        state: dict[str, list[str]] = {}
        for name, key in self.state.items():
            state.setdefault(key, []).append(name)
        version = {"created": created, "message": message, "user": dict(user), "state": state}
        data: dict[str, Any] = {**self._old.data, "head": self.name, "manifest": self._manifest.paths}
        data["versions"] = {**data["versions"], self.name: version}
        if self._fixity:
            data["fixity"] = {name: block.paths for name, block in self._fixity.items()}
        return orjson.dumps(data, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)

"""An object's inventory, read with its conventions."""

from typing import Any

import orjson

from ..errors import InvalidObjectError
from ..lazy import lazy
from .digests import ALGORITHMS, Expected, digest

NAME = "inventory.json"


class Inventory:
    """The parsed JSON. Digests are spelled as the inventory spells them."""

    def __init__(self, raw: bytes) -> None:
        try:
            self.data: dict[str, Any] = orjson.loads(raw)
            self.id: str = self.data["id"]
            self.head: str = self.data["head"]
            self.algorithm: str = self.data["digestAlgorithm"]
            self.content_directory: str = self.data.get("contentDirectory", "content")
            self.manifest: dict[str, list[str]] = self.data["manifest"]
            self.versions: list[str] = sorted(self.data["versions"], key=version_number)
            self.state: dict[str, list[str]] = self.state_of(self.head)
            self.digest_of = {path: key for key, paths in self.manifest.items() for path in paths}
            self.digest = digest(raw, self.algorithm)
            if not isinstance(self.id, str) or not isinstance(self.content_directory, str):
                raise TypeError("id and contentDirectory must be text")
            if not self.state.keys() <= self.manifest.keys():
                raise ValueError("the state names a digest that the manifest lacks")
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            raise InvalidObjectError(
                f"{NAME} is no OCFL inventory ({type(error).__name__}: {error}). Run `ocfl-migrate check`."
            ) from None
        self._files_by_version: dict[str, dict[str, str]] = {}

    def state_of(self, version: str) -> dict[str, list[str]]:
        """A version's state: digest to logical paths."""
        state: dict[str, list[str]] = self.data["versions"][version]["state"]
        return state

    @lazy
    def files(self) -> dict[str, str]:
        """The head state: logical path to digest."""
        return self.files_in(self.head)

    def files_in(self, version: str) -> dict[str, str]:
        """A version's state: logical path to digest. It is kept, so do not ask for every version's."""
        if version not in self._files_by_version:
            state = self.state_of(version)
            self._files_by_version[version] = {name: key for key, names in state.items() for name in names}
        return self._files_by_version[version]

    @property
    def algorithms(self) -> tuple[str, ...]:
        """The manifest's algorithm, then those of the fixity block that we can compute."""
        fixity = (name for name in self.data.get("fixity", ()) if name in ALGORITHMS)
        return tuple(dict.fromkeys((self.algorithm, *fixity)))

    def names_of(self, key: str) -> list[str]:
        """The logical paths of some content, in the latest version that has it."""
        for version in reversed(self.versions):
            if names := self.state_of(version).get(key):
                return names
        return []

    def next_version(self) -> str:
        """The name of the version after the head, padded with zeros as the head is."""
        number = str(version_number(self.head) + 1)
        if not self.head.startswith("v0"):
            return f"v{number}"
        if len(number) >= len(self.head) - 1:
            raise InvalidObjectError(
                f"{self.head} is the last version that this object's zero padding allows. Rebuild the "
                "object with wider version numbers."
            )
        return "v" + number.zfill(len(self.head) - 1)

    def expected(self) -> dict[str, list[Expected]]:
        """For each content path, the digests that the manifest and the fixity block state."""
        found = {
            path: [Expected(self.algorithm, key.lower(), "E092")] for path, key in self.digest_of.items()
        }
        for algorithm, block in self.data.get("fixity", {}).items():
            if algorithm in ALGORITHMS:
                for key, paths in block.items():
                    for path in paths:
                        found.setdefault(path, []).append(Expected(algorithm, key.lower(), "E093"))
        return found


def version_number(version: str) -> int:
    """3 for "v3" and for "v003"."""
    return int(version[1:])


def is_before(version: str, other: str) -> bool:
    """By their numbers."""
    return version_number(version) < version_number(other)

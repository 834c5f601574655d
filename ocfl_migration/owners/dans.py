"""DANS's data vault, whose extension object-version-properties needs an entry for each version."""

import json
from typing import Any

from ..lazy import lazy
from ..store.digests import digest
from .ocfl_java import OcflJava
from .owner import Draft

_EXTENSION = "object-version-properties"
_FILE_NAME = "object_version_properties.json"
_PROPERTIES = f"extensions/{_EXTENSION}/{_FILE_NAME}"


class Dans(OcflJava):
    """A migration changes no property of the dataset, so its entry repeats the last one."""

    name = "dans"
    serves_extensions = (_EXTENSION,)

    def sign(self) -> str:
        return f"extensions/{_EXTENSION}" if _EXTENSION in self.obj.extensions else ""

    @lazy
    def _stored(self) -> bytes:
        return self.obj.read_stored(_PROPERTIES)

    @lazy
    def _sidecars(self) -> dict[str, bytes]:
        """By algorithm. The extension asks for the inventory's, and the vault always writes SHA-512."""
        found = {}
        for algorithm in dict.fromkeys((self.obj.algorithm, "sha512")):
            try:
                found[algorithm] = self.obj.read_stored(f"{_PROPERTIES}.{algorithm}")
            except FileNotFoundError:
                continue
        return found

    def _entries(self) -> Any:
        return json.loads(self._stored.decode("utf-8-sig"))

    def obstacle(self) -> str:
        try:
            entries = self._entries()
        except FileNotFoundError:
            return f"{_PROPERTIES} is missing. Restore it."
        except ValueError as error:
            return f"{_PROPERTIES} is not JSON in UTF-8 ({error}). Restore it."
        if not isinstance(entries, dict) or entries.keys() != self.obj.messages.keys():
            return f"{_PROPERTIES} does not have just one entry for each version. Have the vault repair it."
        for algorithm, sidecar in self._sidecars.items():
            if not sidecar.lower().startswith(digest(self._stored, algorithm).encode()):
                return f"{_PROPERTIES} does not match its sidecar. Restore both from a good copy."
        return ""

    def complete(self, draft: Draft) -> None:
        *_, head = self.obj.messages
        entry = json.dumps({draft.version: self._entries()[head]}, indent=2, ensure_ascii=False)
        # The entry is spliced in, so that the earlier ones keep their bytes.
        before, _, after = self._stored.rpartition(b"}")
        properties = before.rstrip() + b"," + entry.removeprefix("{").encode() + after
        draft.extension_files[_PROPERTIES] = self._stored, properties
        for algorithm, sidecar in self._sidecars.items():
            new_digest = digest(properties, algorithm).encode()
            draft.extension_files[f"{_PROPERTIES}.{algorithm}"] = (
                sidecar,
                new_digest + sidecar[len(new_digest) :],
            )

"""MyCoRe, which keeps a derivate's files below `files/`, and reads each version's message as a keyword."""

import posixpath
from collections.abc import Sequence

from ..lazy import lazy
from .ocfl_java import OcflJava
from .owner import Draft

_ID_PREFIXES = ("mcrobject:", "mcrderivate:", "mcrclass:", "mcruser:", "mcracl:", "mcrweb:")
_MESSAGES = ("Created", "Updated", "Deleted")
_PAYLOAD = "files/"
_EMPTY_FOLDER_MARK = ".keep"


class MyCoRe(OcflJava):
    """Nothing of ours goes into the state: MyCoRe would carry it along as a file of its own."""

    name = "mycore"
    allows_records_as_content = False

    def sign(self) -> str:
        prefix = next((prefix for prefix in _ID_PREFIXES if self.obj.id.startswith(prefix)), None)
        return f"an id that starts with {prefix}" if prefix else ""

    def damage(self) -> str:
        for version, message in self.obj.messages.items():
            if message not in _MESSAGES and self._is_ours(version):
                return (
                    f"{version} was written by release 0.1, with a message that MyCoRe rejects. Roll it "
                    "back, as the manual's page on MyCoRe describes."
                )
        return ""

    def _is_ours(self, version: str) -> bool:
        run_files = (f"migration_{version}.run.json", f"indexer_{version}.run.json")
        return any(path.endswith(run_files) for path in self.obj.files)

    def is_payload(self, path: str) -> bool:
        """A deleted object has none, because a further version would bring it back."""
        if not path.startswith(_PAYLOAD) or posixpath.basename(path) == _EMPTY_FOLDER_MARK:
            return False
        return not self._is_deleted

    @lazy
    def _is_deleted(self) -> bool:
        *_, last_message = self.obj.messages.values()
        return last_message == "Deleted"

    def objection(self, path: str, sources: Sequence[str]) -> str:
        if path.startswith(_PAYLOAD):
            return ""
        return f"MyCoRe would not see {path}, which is not below {_PAYLOAD}. Change the rule's name."

    def complete(self, draft: Draft) -> None:
        draft.message = "Updated"

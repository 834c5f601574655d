"""What the outputs of a trial are called, and their copies in the folder that `keep` names."""

import re
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..rules.output_names import stem_of
from ..tasks.conversion import OutputFile
from ..tasks.source import ReadableFile
from ..text import suffix

#: The folder of the refused outputs. Each has the word in its name too, in case it is passed on alone.
REFUSED = "refused"


@dataclass(frozen=True, kw_only=True)
class Copies:
    """The files of one attempt. Without `keep` nothing is copied, and outputs have only names."""

    keep: Path | None
    rule: str
    route: str
    #: The source's place in the sample, and its logical path.
    number: int
    name: str

    def of_passed(self, files: Sequence[OutputFile]) -> list[str]:
        """Each output under a name like the one that a run would give it, or under the path of its copy."""
        return self._of_outputs(files, "", "")

    def of_refused(self, files: Sequence[OutputFile]) -> list[str]:
        """The same, marked as refused."""
        return self._of_outputs(files, REFUSED, f".{REFUSED}")

    def of_sources(self, sources: Sequence[ReadableFile]) -> list[str]:
        """Copy the sources beside their refused outputs, since the archive is no place to open files in."""
        if not self.keep:
            return []
        paths = []
        for count, source in enumerate(sources, 1):
            ending = f".source.{suffix(source.name)}".rstrip(".")
            path = self._place(self.keep / REFUSED, self._name(count, len(sources), ending))
            source.copy_to(path)
            paths.append(str(path))
        return paths

    def _of_outputs(self, files: Sequence[OutputFile], folder: str, mark: str) -> list[str]:
        names = []
        for count, file in enumerate(files, 1):
            name = self._name(count, len(files), f"{mark}.{file.extension}")
            if self.keep:
                name = str(shutil.copyfile(file.path, self._place(self.keep / folder, name)))
            names.append(name)
        return names

    def _name(self, count: int, total: int, ending: str) -> str:
        place = f"-{count}" if total > 1 else ""
        return f"{stem_of(self.name)}{place}{ending}"

    def _place(self, parent: Path, name: str) -> Path:
        """A path in the route's folder, which is made."""
        folder = parent / (_harmless(f"{self.rule} {self.route}")[:100] or "route")
        folder.mkdir(parents=True, exist_ok=True)
        name = _harmless(f"{self.number} {name}")
        if len(name) >= 200:
            name = name[:20] + name[-100:]
        return folder / name


def _harmless(name: str) -> str:
    """Rule ids and logical paths may hold anything."""
    return re.sub(r"[^\w.-]+", "_", name, flags=re.ASCII).lstrip("._-")

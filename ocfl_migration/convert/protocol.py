"""What a converter is given, and what it has to do."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from ..files import File
from ..limits import Limits
from ..tools.programs import Tool, library_version


@dataclass(frozen=True)
class Request:
    """One conversion: read `source`, and write `destination`. The sources are copies in scratch space.

    `options` are the rule's. For the record, add sentences to `notes`, and versions to `tools` by the tool's
    name. Add a sentence to `doubts` if the output may be incomplete: it is then stored only if a comparison
    confirms it.
    """

    sources: tuple[File, ...]
    destination: Path
    options: Mapping[str, Any]
    deadline: float
    limits: Limits
    notes: list[str] = field(default_factory=list)
    tools: dict[str, str] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)

    @property
    def source(self) -> Path:
        """The path of the first source, which is the only one unless the converter merges."""
        return self.sources[0].path

    @property
    def source_format(self) -> str:
        """The PUID of the first source."""
        return self.sources[0].pronom

    @property
    def timeout(self) -> float:
        """Seconds left."""
        return max(self.deadline - time.monotonic(), 0.001)

    def used(self, *tools: Tool | str) -> None:
        """Record the version of outside tools, and of Python packages by their name."""
        for tool in tools:
            if isinstance(tool, str):
                self.tools[tool] = library_version(tool)
            else:
                self.tools[Path(tool.name).name] = tool.version()


class Converter(Protocol):
    """Turns a file into another format. It runs in a worker process, so it has to be picklable.

    Optional attributes: `sources` and `targets` (PUIDs or family names that it reads and writes), `many`
    (it writes several files beside `destination`), `merges` (it takes several sources) and `tools` (the
    outside programs that it needs, each a `Tool` or a name).
    """

    @property
    def extension(self) -> str:
        """Of the files that it writes, without the dot."""

    def convert(self, request: Request) -> None:
        """Write `request.destination`, or raise `ConversionError`."""

"""A rule's own command."""

import re
from dataclasses import dataclass

from ..tools.processes import run
from ..tools.programs import reported_version, tool_for
from .protocol import Request

PLACEHOLDER = re.compile(r"\{(source|destination|outdir)\}")


@dataclass(frozen=True)
class Command:
    arguments: tuple[str, ...]
    extension: str
    version_command: tuple[str, ...] = ()

    def convert(self, request: Request) -> None:
        values = {
            "source": request.source,
            "destination": request.destination,
            "outdir": request.destination.parent,
        }
        arguments: list[str] = []
        for argument in self.arguments:
            if argument == "{sources}":
                arguments.extend(str(source.path) for source in request.sources)
            else:
                arguments.append(PLACEHOLDER.sub(lambda found: str(values[found[1]]), argument))
        request.used(tool_for(arguments[0]))
        if self.version_command:
            request.tools[arguments[0].rpartition("/")[2]] = reported_version(self.version_command)
        run(arguments, request.timeout, cwd=request.source.parent, capture=False)

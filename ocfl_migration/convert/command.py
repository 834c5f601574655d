"""A rule's own command."""

import itertools
import os
import re
from dataclasses import dataclass

from ..errors import ConversionError, restated
from ..redaction import looks_secret, redacted, secrets_in_environment
from ..tools.processes import run
from ..tools.programs import reported_version, tool_for
from .protocol import Request

PLACEHOLDERS = ("source", "sources", "destination", "outdir")

_ONE_PATH = re.compile(r"\{(source|destination|outdir)\}")
_OPTION_NAME = re.compile(r"--[a-z][a-z-]*(=|\Z)|-[a-oq-z][a-z-]*\Z|-[A-Za-z]\Z")  # not -pSECRET


@dataclass(frozen=True)
class Command:
    """A `Converter` that runs a program, without a shell, with the placeholders filled in."""

    arguments: tuple[str, ...]
    extension: str
    version_command: tuple[str, ...] = ()

    def convert(self, request: Request) -> None:
        """Run the program in the folder of its source."""
        arguments = _filled(self.arguments, request)
        program = arguments[0]
        request.used(tool_for(program))
        if self.version_command:
            request.tools[os.path.basename(program)] = reported_version(self.version_command)
        logged_as = [program, *map(_without_value, self.arguments[1:])]
        try:
            run(arguments, request.timeout, cwd=request.source.parent, capture=False, logged_as=logged_as)
        except ConversionError as error:  # it quotes the program, which may repeat what it was given
            secrets = secrets_in_environment() | _secret_values(self.arguments)
            raise restated(error, redacted(str(error), secrets)) from None


def _filled(arguments: tuple[str, ...], request: Request) -> list[str]:
    paths = {
        "source": request.source,
        "destination": request.destination,
        "outdir": request.destination.parent,
    }
    filled: list[str] = []
    for argument in arguments:
        if argument == "{sources}":
            filled.extend(str(source.path) for source in request.sources)
        else:
            filled.append(_ONE_PATH.sub(lambda found: str(paths[found[1]]), argument))
    return filled


def _secret_values(arguments: tuple[str, ...]) -> dict[str, str]:
    """Of options such as `--password=VALUE` and `--key VALUE`."""
    secrets = {}
    for argument, following in itertools.pairwise((*arguments, "")):
        name, equals, value = argument.partition("=")
        if name.startswith("-") and not equals:
            value = following
        if looks_secret(name, value):
            secrets[value] = "..."
    return secrets


def _without_value(argument: str) -> str:
    """For the log: an option's name, or a placeholder. Anything else may be a password or a licence key."""
    option = _OPTION_NAME.match(argument)
    name = option[0] if option else ""
    value = argument.removeprefix(name)
    if not value or value in (f"{{{placeholder}}}" for placeholder in PLACEHOLDERS):
        return argument
    return f"{name}..."

"""What is installed here, as far as a verdict may depend on it: programs, fonts and Python packages."""

import functools
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from .._version import __version__
from ..errors import ConversionError
from ..kinds.catalogue import CONVERTERS
from ..store.digests import digest_content
from ..tools import programs
from ..tools.processes import run
from ..tools.programs import FONTCONFIG, Tool
from ..verify.comparison import EDITION

_PATIENCE = 60  # seconds
_DATA_FOLDERS = ("/usr/local/share", "/usr/share", "/opt/homebrew/share")
_JAVA = Tool("java", "", None)


def file_digest(path: str) -> str:
    """Of a file's bytes; "" if it cannot be read. A file is read again only once it has changed."""
    try:
        status = os.stat(path)
        return _digest(path, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    except OSError:
        return ""


@functools.lru_cache(maxsize=256)
def _digest(path: str, *stamp: int) -> str:
    return digest_content(Path(path), ["sha256"])["sha256"]


def answer_of(command: tuple[str, ...]) -> str:
    """All that a program prints, such as its version; "" if it fails."""
    try:
        finished = run(command, _PATIENCE, logged_as=[command[0], "(for its version)"])
    except ConversionError:
        return ""
    return finished.stdout.decode(errors="replace").strip() or finished.stderr


def program_identity(tool: Tool) -> list[str]:
    """Its bytes, and the jars that it may only be a starter for. Empty if it is not installed.

    No path or time counts, so that the machines of a cluster agree.
    """
    program = tool.find()
    if not program:
        return []
    identity = [file_digest(program)]
    folder = Path(os.path.realpath(program)).parent
    for jar in sorted([*folder.glob("*.jar"), *folder.glob("bin/*.jar")]):
        with suppress(OSError):
            identity.append(f"{jar.name} {jar.stat().st_size}")
    return identity


def installation() -> dict[str, object]:
    """All that counts for every rule. Any comparison may call any tool that we know, if it is there."""
    return {
        "version": __version__,
        "checks": EDITION,
        "python": sys.version_info[:3],
        "packages": _python_packages(),
        "programs": {tool.name: program_identity(tool) for tool in _known_tools()},
        "fonts": _fonts(),
        "character maps": _has_character_maps(),
    }


def _known_tools() -> Iterator[Tool]:
    yield _JAVA
    yield from (each for each in vars(programs).values() if isinstance(each, Tool))
    for converter in CONVERTERS.values():
        yield from (*converter.tools, *converter.optional_tools)
        yield from (tool for tools in converter.tools_by_group.values() for tool in tools)


def _python_packages() -> set[str]:
    """The names of these folders state the versions, so their files need not be read."""
    names: set[str] = set()
    for folder in filter(None, sys.path):
        with suppress(OSError):
            names.update(name for name in os.listdir(folder) if name.endswith((".dist-info", ".egg-info")))
    return names


def _fonts() -> set[str]:
    """Installing a font is the remedy for some refusals."""
    program = FONTCONFIG.find()
    if not program:
        return set()
    return set(answer_of((program, "--all", "-f", "%{file|basename} %{fontversion}\n")).splitlines())


def _has_character_maps() -> bool:
    """Adobe's, from Poppler's data. Some PDFs are refused without them."""
    shares = [f"{sys.prefix}/share", *os.environ.get("XDG_DATA_DIRS", "").split(":"), *_DATA_FOLDERS]
    return any(os.path.isdir(f"{share}/poppler/cMap") for share in shares if share)

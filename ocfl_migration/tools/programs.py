"""The outside programs that we know: where they are, how to get them, and their versions."""

import functools
import os
import shutil
from dataclasses import dataclass

from ..errors import ConversionError, UnavailableError
from .processes import run


@dataclass(frozen=True)
class Tool:
    """An outside program.

    Attributes:
        name: What it is called on PATH.
        install: A sentence on how to get it.
        version_flag: What makes it print its version; None if it is not to be asked.
        alias: A newer name of the program, which is tried first.
        variable: An environment variable that may name it.
    """

    name: str
    install: str
    version_flag: str | None = "--version"
    alias: str | None = None
    variable: str | None = None

    def find(self) -> str | None:
        """Its path, or None if it is not installed."""
        if self.variable and (chosen := os.environ.get(self.variable)):
            return shutil.which(chosen)
        return (self.alias and shutil.which(self.alias)) or shutil.which(self.name)

    @property
    def missing(self) -> str:
        """What to tell a user who lacks it."""
        return f"{self.name} is not installed. {self.install}"

    def path(self) -> str:
        """Its path. Raises `UnavailableError` if it is not installed."""
        if found := self.find():
            return found
        raise UnavailableError(self.missing)

    def version(self) -> str:
        """The first line of what the tool says about itself, or "" if it cannot be asked."""
        return reported_version((self.path(), self.version_flag)) if self.version_flag else ""


FFMPEG = Tool("ffmpeg", "Install it with: apt-get install ffmpeg", "-version")
FFPROBE = Tool("ffprobe", FFMPEG.install, "-version")
GHOSTSCRIPT = Tool("gs", "Install it with: apt-get install ghostscript")
SOFFICE = Tool("soffice", "Install it with: apt-get install libreoffice")
MAGICK = Tool("convert", "Install it with: apt-get install imagemagick", "-version", alias="magick")
FONTCONFIG = Tool("fc-match", "Install it with: apt-get install fontconfig fonts-liberation", None)
VERAPDF = Tool(
    "verapdf",
    "Get it from https://verapdf.org and put it on PATH, or name it in OCFL_MIGRATION_VERAPDF.",
    variable="OCFL_MIGRATION_VERAPDF",
)
JHOVE = Tool(
    "jhove", "Get it from https://jhove.openpreservation.org.", None, variable="OCFL_MIGRATION_JHOVE"
)
MEDIACONCH = Tool(
    "mediaconch", "Install it with: apt-get install mediaconch", None, variable="OCFL_MIGRATION_MEDIACONCH"
)


def tool_for(program: str) -> Tool:
    """The tool that a rule's command starts. An unknown program is never run just to ask its version."""
    for tool in (FFMPEG, FFPROBE, GHOSTSCRIPT, SOFFICE, MAGICK, VERAPDF):
        if os.path.basename(program) in (tool.name, tool.alias):
            return Tool(program, tool.install, tool.version_flag)
    return Tool(program, "Install it, or correct the rule's command.", None)


@functools.cache
def reported_version(arguments: tuple[str, ...]) -> str:
    """The first line that this command prints, or "" if it fails."""
    try:
        finished = run(arguments, 60, logged_as=[arguments[0], "(for its version)"])
    except ConversionError:
        return ""
    lines = (finished.stdout.decode(errors="replace").strip() or finished.stderr).splitlines()
    return lines[0].partition(" Copyright")[0].removeprefix("Version: ").strip() if lines else ""


@functools.cache
def library_version(name: str) -> str:
    """The version of an installed Python package."""
    import importlib.metadata

    return importlib.metadata.version(name)

"""The command's log. People paste it into bug reports, so it holds no secret."""

import logging
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from .._version import __version__
from ..redaction import without_secrets
from .console import Console

log = logging.getLogger(__name__)


class _ConsoleHandler(logging.Handler):
    def __init__(self, console: Console) -> None:
        super().__init__()
        self._console = console

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if record.levelno < logging.WARNING:
            part = record.name.removeprefix("ocfl_migration.")
            message = f"{record.relativeCreated / 1000:7.3f} s {part}: {message}"
        self._console.tell(without_secrets(message))
        if record.exc_info:
            record.exc_text = logging.Formatter().formatException(record.exc_info)
        if record.exc_text:  # a worker's record has only this
            for line in without_secrets(record.exc_text).splitlines():
                self._console.tell(f"    {line}")


@contextmanager
def logging_to(console: Console, arguments: Namespace) -> Iterator[None]:
    """Other libraries stay at warnings: below that they log their requests, with the credentials."""
    level = logging.getLevelNamesMapping()[arguments.log_level.upper()]
    root, ours = logging.getLogger(), logging.getLogger("ocfl_migration")
    level_before = ours.level
    handler = _ConsoleHandler(console)
    handler.setLevel(level)
    ours.setLevel(level)
    root.addHandler(handler)
    try:
        if log.isEnabledFor(logging.INFO):
            _log_call(arguments)
        yield
    finally:
        root.removeHandler(handler)
        ours.setLevel(level_before)


def _log_call(arguments: Namespace) -> None:
    import importlib.metadata
    import platform

    log.info("version %s, Python %s, %s", __version__, sys.version.split()[0], platform.platform())
    given = {name: value for name, value in vars(arguments).items() if value not in (None, False)}
    log.info("called with %s", given)
    packages = (
        "ocfl-py",
        "pygfried",
        "Pillow",
        "imagecodecs",
        "tifffile",
        "pikepdf",
        "pypdfium2",
        "lxml",
        "s3fs",
    )
    versions = (
        f"{name} {found.version}"
        for name in packages
        for found in importlib.metadata.distributions(name=name)
    )
    log.debug("with %s", ", ".join(versions))

"""Standard output and standard error, either of which may be closed, full, or lose its reader."""

import io
import os
import sys
import threading
from collections.abc import Iterable
from contextlib import suppress
from typing import IO, Any

from ..reports.text import joined
from ..text import printable


def reopen_closed_streams() -> None:
    """Else the next file that we open, which may be one of the archive's, would get the descriptor."""
    for descriptor in range(3):
        try:
            os.fstat(descriptor)
        except OSError:
            os.set_inheritable(os.open(os.devnull, os.O_RDWR), True)  # it takes the lowest free number
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "w"))  # noqa: SIM115 - lasts as long as the process


def discard(stream: IO[str]) -> None:
    """Send a broken stream nowhere. Python would else fail on what is left in its buffer, at exit."""
    with suppress(OSError), open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def utf8_stdout() -> IO[str]:
    """For a report, which is UTF-8 whatever the terminal is."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    return sys.stdout


class Console:
    """Results on stdout; messages, and on a terminal a progress bar, on stderr.

    If `outlasts_stdout`, a write that fails is noted in `stdout_error`, and the work goes on. Else it raises.
    """

    def __init__(self, *, outlasts_stdout: bool) -> None:
        self.stdout_error: OSError | None = None
        self.progress = self._advance if sys.stderr.isatty() else None
        self._outlasts_stdout = outlasts_stdout
        self._bar: Any = None
        self._mutex = threading.RLock()
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")

    def say(self, lines: Iterable[str]) -> None:
        """Print lines of results."""
        if text := joined(lines):
            self.write(text)

    def write(self, text: str) -> None:
        """Print text as it is."""
        try:
            self._print(text, sys.stdout)
        except OSError as error:
            discard(sys.stdout)
            if not self._outlasts_stdout:
                raise
            self.stdout_error = error

    def tell(self, message: str) -> None:
        """Print a line on stderr, if anyone is there to read it."""
        try:
            self._print(f"ocfl-migrate: {printable(message)}\n", sys.stderr)
        except OSError:
            discard(sys.stderr)

    def _print(self, text: str, stream: IO[str]) -> None:
        with self._mutex:
            if self._bar is not None:
                self._bar.clear()
            stream.write(text)
            stream.flush()

    def _advance(self, found: int, done: int) -> None:
        from tqdm import tqdm

        with self._mutex:
            if self._bar is None:
                self._bar = tqdm(total=found, unit=" steps", leave=False, dynamic_ncols=True)
            else:
                self._bar.total += found
            self._bar.update(done)

    def close(self) -> None:
        """Take the progress bar away."""
        if self._bar is not None:
            self._bar.close()

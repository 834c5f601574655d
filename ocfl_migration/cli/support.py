"""From arguments to the library's options, and the places that output goes to."""

from __future__ import annotations

import dataclasses
import io
import sys
import threading
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from ..errors import UsageError
from ..limits import Limits
from ..reports.text import joined
from ..text import nearest

_PASSED_ON = (
    "id",
    "extensions",
    "jobs",
    "scratch",
    "message",
    "user",
    "address",
    "redo",
    "failed",
    "single_writer",
)


def pairs(texts: Iterable[str] | None, option: str) -> dict[str, float]:
    try:
        return {
            name.strip().lower(): float(value) for name, value in (text.split("=") for text in texts or ())
        }
    except ValueError:
        raise UsageError(f"{option} takes NAME=NUMBER.") from None


def _limits(texts: Iterable[str] | None) -> Limits:
    known, given = [field.name for field in dataclasses.fields(Limits)], pairs(texts, "--limit")
    for name, value in given.items():
        if name not in known:
            raise UsageError(f"there is no limit {name!r}. {nearest(name, known)}")
        if not 1 <= value < 1e30:
            raise UsageError(f"the limit {name} must be 1 or more.")
    return Limits(**{name: int(value) for name, value in given.items()})


class Console:
    """Results on stdout; a progress bar on stderr, if that is a terminal."""

    def __init__(self) -> None:
        self._bar: Any = None
        self._mutex = threading.Lock()

    def progress(self, found: int, done: int) -> None:
        from tqdm import tqdm

        with self._mutex:
            if self._bar is None:
                self._bar = tqdm(total=found, unit=" steps", leave=False, dynamic_ncols=True)
            else:
                self._bar.total += found
            self._bar.update(done)

    def say(self, lines: Iterable[str]) -> None:
        if text := joined(lines):
            with self._mutex:
                if self._bar is not None:
                    self._bar.clear()
                print(text, end="", flush=True)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


@contextmanager
def session(arguments: Namespace) -> Iterator[tuple[Console, dict[str, Any]]]:
    console, given = Console(), vars(arguments)
    options: dict[str, Any] = {name: given[name] for name in _PASSED_ON if name in given}
    options |= {
        "limits": _limits(arguments.limit),
        "progress": console.progress if sys.stderr.isatty() else None,
    }
    if "ledger" in given:
        options["ledger"] = ledger_path(arguments)
    with ExitStack() as stack:
        stack.callback(console.close)
        if given.get("scheduler"):
            from ..workers.dask import dask_executor

            options["executor"] = stack.enter_context(dask_executor(arguments.scheduler))
        yield console, options


def ledger_path(arguments: Namespace) -> Path:
    from ..archive.ledger import default_path

    return Path(arguments.ledger) if arguments.ledger else default_path()


def utf8_stdout() -> IO[str]:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    return sys.stdout


@contextmanager
def output(path: str | None, archive: str) -> Iterator[IO[str]]:
    from ..reports.files import whole_file
    from ..store.target import open_target

    if path is None:
        yield utf8_stdout()
        return
    with whole_file(path, open_target(archive)) as stream:
        yield stream

"""From the command's options to the library's keywords."""

import dataclasses
import logging
import os
from argparse import Namespace
from collections.abc import Iterable
from concurrent.futures import Executor
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import IO, TypedDict

from ..errors import UsageError
from ..limits import Limits
from ..text import nearest

log = logging.getLogger(__name__)


class MachineKeywords(TypedDict):
    """What every call that starts workers takes."""

    jobs: int | None
    scratch: str | None
    limits: Limits


class CommitKeywords(TypedDict):
    """What every call that writes takes for its new version."""

    message: str | None
    user: str | None
    address: str | None
    single_writer: bool


class WritingKeywords(CommitKeywords):
    """The same for a call that may write an object's first records."""

    extensions: str | None


def machine(arguments: Namespace) -> MachineKeywords:
    """`--jobs`, `--scratch` and `--limit`."""
    return MachineKeywords(jobs=arguments.jobs, scratch=arguments.scratch, limits=_limits(arguments.limit))


def committing(arguments: Namespace) -> CommitKeywords:
    """The options of the commands that write."""
    return CommitKeywords(
        message=arguments.message,
        user=arguments.user,
        address=arguments.address,
        single_writer=arguments.single_writer,
    )


def writing(arguments: Namespace) -> WritingKeywords:
    """Those, and `--extensions`."""
    return WritingKeywords(extensions=arguments.extensions, **committing(arguments))


def numbers_by_name(texts: Iterable[str] | None, option: str) -> dict[str, float]:
    """The values of an option such as `--weight size=3`."""
    numbers = {}
    for text in texts or ():
        name, _, number = text.partition("=")
        try:
            numbers[name.strip().lower()] = float(number)
        except ValueError:
            raise UsageError(f"{option} takes NAME=NUMBER, not {text!r}.") from None
    return numbers


def _limits(texts: Iterable[str] | None) -> Limits:
    known = [field.name for field in dataclasses.fields(Limits)]
    given = numbers_by_name(texts, "--limit")
    for name, value in given.items():
        if name not in known:
            raise UsageError(f"there is no limit {name!r}. {nearest(name, known)}")
        if not 1 <= value < 1e30:
            raise UsageError(f"the limit {name} must be 1 or more.")
    return Limits(**{name: int(value) for name, value in given.items()})


def executor(arguments: Namespace) -> AbstractContextManager[Executor | None]:
    """The cluster that `--scheduler` names, if any."""
    if not arguments.scheduler:
        return nullcontext()
    from ..workers.dask import dask_executor

    return dask_executor(arguments.scheduler)


def output_file(path: str | None, archive: str) -> AbstractContextManager[IO[str] | None]:
    """The file that an option such as `--junit` names, if any. A wrong one fails before the work."""
    if not path:
        return nullcontext()
    from ..reports.destination import whole_file
    from ..store.target import open_target

    return whole_file(path, open_target(archive))


def _named_ledger(arguments: Namespace) -> str | None:
    return getattr(arguments, "ledger", None) or os.environ.get("OCFL_MIGRATION_LEDGER")


def existing_ledger(arguments: Namespace) -> Path | None:
    """For a command that only reads the ledger: as `ledger`, but it makes none."""
    from ..archive.ledger import default_path

    try:
        path = _named_ledger(arguments) or default_path()
    except UsageError:
        return None
    return ledger(arguments, only_read=True) if os.path.isfile(path) else None


def ledger(arguments: Namespace, only_read: bool = False) -> Path | None:
    """The ledger that was named; else the default one, or None and a warning if that cannot be had.

    A service account often has a read-only home, and a run does not depend on a ledger.
    """
    from ..archive.ledger import Ledger, default_path
    from ..store.target import require_outside_ocfl

    if named := _named_ledger(arguments):
        return Path(named)
    try:
        path = default_path()
        require_outside_ocfl(path, "the ledger")
        with Ledger(path, only_read):
            return path
    except UsageError as error:
        if getattr(arguments, "failed", None) == "only":  # without a ledger that would do nothing, and pass
            raise
        log.warning("%s Going on without a ledger, so no failure or measurement is remembered.", error)
        return None

"""`report`."""

import logging
import os
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass
from typing import IO

from ..archive.ledger import Ledger
from ..errors import UsageError
from ..limits import Limits
from ..pipeline.settings import Mode, make_settings
from ..reports.collect import collect
from ..reports.destination import format_for, whole_file
from ..reports.model import ArchiveReport
from ..reports.writers import WRITERS
from ..risks.levels import load_risks
from ..rules.load.rule_sets import load_rules
from ..rules.model import Rules
from ..store.root import find_objects
from ..store.target import StrPath, Target, open_target
from ..text import nearest
from ..workers.pool import Progress

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class ReportResult:
    """What `report` returns."""

    #: The files by their status: "migrated", "original kept", "refused", "failed", "to migrate",
    #: "unchanged", "outdated", and with `verify` "wrong".
    counts: Mapping[str, int]
    #: Why an object could not be read or reached, and so is not described, by its location.
    errors: Mapping[str, str]

    @property
    def ok(self) -> bool:
        """Whether every object was read."""
        return not self.errors


def report(
    target: Target,
    output: StrPath | IO[str],
    *,
    format: str | None = None,
    id: str | Iterable[str] | None = None,
    rules: Rules = "default",
    risks: StrPath | None = None,
    owner: str | None = None,
    verify: bool = False,
    ledger: StrPath | None = None,
    progress: Progress | None = None,
    jobs: int | None = None,
    scratch: StrPath | None = None,
    limits: Limits | None = None,
) -> ReportResult:
    """Write what the objects hold and what was done to them, for example as PREMIS.

    It comes from the objects, and from the ledger if one is given. Both are only read.

    Args:
        target: An object or a storage root: a path, a ZIP file, an fsspec URL or file system, an
            `ocfl.Object`, or a PyFilesystem2 `FS`.
        output: A text stream, or a file outside the archive, which is UTF-8 and appears once it is whole.
        format: "text", "json", "csv", "premis" or "html". Without it the file's extension decides, where .xml
            means PREMIS; for any other file, and for a stream, it is "text".
        id: Only the object with this id, or those with these ids.
        rules: The files that these select are shown as still to migrate. They are given as to `migrate`.
        risks: Other format risks: a folder with a release of NARA's CSV files, or a TOML file of overrides.
        owner: The system that owns the objects, such as "fedora" or "plain", if its signs are not to decide.
        verify: Compare each output with its source again, as `check` does, and report what is found.
        ledger: A ledger that `migrate` has kept. It adds the refusals and failures that no object stores.
        progress: Called from several threads with two numbers: steps newly found, and steps newly done.
        jobs: How many worker processes. The default is all cores.
        scratch: A folder for temporary files, outside the archive.
        limits: The sizes past which an input is refused.

    Raises:
        UsageError: The call or a rule is wrong, the ledger cannot be read, or the file cannot be written.
        MigrationError: PREMIS was asked for, and not one object could be read.
    """
    if format is None:
        format = format_for(output) if isinstance(output, str | os.PathLike) else "text"
    if format not in WRITERS:
        raise UsageError(f"there is no report format {format!r}. {nearest(format, WRITERS)}")
    storage, loaded_risks = open_target(target), load_risks(risks)
    settings = make_settings(
        Mode.PLAN,
        storage,
        load_rules(rules),
        owner=owner,
        jobs=jobs,
        scratch=scratch,
        limits=limits,
        survey=True,
    )
    entries = find_objects(storage, id, settings.limits)
    with ExitStack() as stack:
        opened = None
        if ledger and os.path.exists(ledger):
            opened = stack.enter_context(Ledger(ledger, only_read=True))
        elif ledger:
            log.warning(
                "there is no ledger at %s, so only the refusals that objects store are shown.", ledger
            )
        if isinstance(output, str | os.PathLike):
            output = stack.enter_context(whole_file(output, storage))
        objects = collect(
            entries,
            settings,
            loaded_risks,
            ledger=opened,
            pictures=format == "html",
            verify=verify,
            progress=progress,
        )
        archive = ArchiveReport(storage.url, stack.enter_context(closing(objects)), loaded_risks)
        WRITERS[format](archive, output)
    return ReportResult(dict(archive.statuses), archive.errors)

"""`undo`: taking a rule's migrations back."""

import logging
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import replace

from ..errors import MigrationError, UsageError
from ..limits import Limits
from ..pipeline.open_object import read_records
from ..pipeline.settings import Mode, Settings, Undo, make_settings
from ..records.lines import ADOPTED, REWRITE
from ..records.read import Records
from ..results import ObjectResult, Result
from ..rules.model import NO_RULES
from ..store.backends.base import Storage
from ..store.root import find_objects
from ..store.target import StrPath, Target, open_target
from ..text import brief, closest, counted
from ..workers.pool import Progress
from .running import run_settings

log = logging.getLogger(__name__)


def undo(
    target: Target,
    rule: str,
    *,
    file: str | Iterable[str] | None = None,
    dry_run: bool = False,
    id: str | Iterable[str] | None = None,
    owner: str | None = None,
    message: str | None = None,
    user: str | None = None,
    address: str | None = None,
    single_writer: bool = False,
    executor: Executor | None = None,
    each: Callable[[ObjectResult], None] | None = None,
    progress: Progress | None = None,
    jobs: int | None = None,
    scratch: StrPath | None = None,
    limits: Limits | None = None,
) -> Result:
    """Write a new version of each object without a rule's outputs, and with the originals put back.

    References and package manifests are put back too. The result has each output that went, with the outcome
    "undone" and the originals that came back as its `outputs`. A migration that is in conflict with a later
    change stays whole, and is "refused".

    Args:
        target: An object or a storage root: a path, an fsspec URL or file system, an `ocfl.Object`, or a
            PyFilesystem2 `FS`.
        rule: The rule's id, as the objects' records have it. No rule file is needed.
        file: Only the migration of this logical path, or those of these: each an output or an original.
        dry_run: Write nothing. What would be undone has the outcome "planned".
        id: Only the object with this id, or those with these ids.
        owner: The system that owns the objects, such as "fedora" or "plain", if its signs are not to decide.
        message: The new version's message.
        user: The new version's user. The default is your login.
        address: That user's address, as a URI.
        single_writer: Write even if the storage cannot keep two writers apart.
        executor: Runs each object, for example on a cluster. The target has to be a folder or on S3.
        each: Gets each object's result as it finishes. They are then not kept, so memory stays flat.
        progress: Called from several threads with two numbers: steps newly found, and steps newly done.
        jobs: How many worker processes. The default is all cores.
        scratch: A folder for temporary files, outside the archive.
        limits: The sizes past which an input is refused.

    Raises:
        UsageError: The call is wrong, or no object has that rule or one of the files. Nothing was written.
    """
    wanted = _checked(rule, file)
    storage = open_target(target)
    settings = make_settings(
        Mode.PLAN if dry_run else Mode.RUN,
        storage,
        NO_RULES,
        owner=owner,
        message=message,
        user=user,
        address=address,
        single_writer=single_writer,
        jobs=jobs,
        scratch=scratch,
        limits=limits,
    )
    settings = replace(settings, undo=wanted)
    ids = id if isinstance(id, str | None) else list(id)  # they are gone through twice
    _require_known(storage, ids, settings, wanted)
    result = run_settings(
        storage, settings, ids=ids, ledger_path=None, executor=executor, each=each, progress=progress
    )
    if rule != ADOPTED and (result.counts.get("undone") or result.counts["planned"]):
        log.warning("a run with the rule %s will migrate these files again. Change or remove it first.", rule)
    return result


def _checked(rule: str, file: str | Iterable[str] | None) -> Undo:
    if not isinstance(rule, str) or not rule:
        raise UsageError('undo needs the id of one rule, as the records have it, such as "Images#01".')
    if rule == REWRITE:
        raise UsageError(f'"{REWRITE}" is no rule. Undo the rule for whose outputs they were rewritten.')
    files = list(file) if isinstance(file, Iterable) and not isinstance(file, str) else [file]
    names = [name for name in files if isinstance(name, str)]
    if file is not None and (not names or len(names) < len(files)):  # an empty list must not mean all
        raise UsageError("file takes a logical path as text, or several. Leave it out to undo all.")
    return Undo(rule, tuple(dict.fromkeys(names)))


def _require_known(storage: Storage, ids: str | list[str] | None, settings: Settings, wanted: Undo) -> None:
    """Read records until the rule and the files are found, so that a slip stops the call before it writes."""
    rules: set[str] = set()
    missing = dict.fromkeys(wanted.files)
    examples: dict[str, None] = {}
    unread = 0
    for entry in find_objects(storage, ids, settings.limits):
        try:
            unread += bool(entry.hides_objects)
            if not entry.is_object:
                continue
            records = read_records(entry.storage, settings)
            own_rules = {line.rule for line in records.migrations if not line.error}
        except (MigrationError, OSError):  # the undo itself reports it
            unread += 1
            continue
        rules |= own_rules
        if missing and wanted.rule in own_rules:
            names = _migrated_names(records, wanted.rule)
            missing = {name: None for name in missing if name not in names}
            examples = examples or dict.fromkeys(sorted(names))
        if wanted.rule in rules and not missing:
            return

    if wanted.rule in rules:
        problem = (
            f"{wanted.rule} has migrated no file {brief(map(repr, missing))}. Give the logical path of an "
            f"output or of its original, such as {closest(next(iter(missing)), examples) or brief(examples)}."
        )
    else:
        known = ", ".join(sorted(rules - {REWRITE, ""}))
        hint = f"The records have these ids: {known}." if known else "Nothing has been migrated there."
        problem = f"no object has a migration by the rule {wanted.rule!r}. {hint}"
    if not unread:
        raise UsageError(problem)
    log.warning("%s But %s could not be read.", problem, counted(unread, "object"))


def _migrated_names(records: Records, rule: str) -> set[str]:
    """Also those that are undone already, so that a second call passes."""
    from ..pipeline.undo.conversions import PastConversions  # that loads the stages

    past = PastConversions(records)
    names = {name for conversion in past.of_rule(rule) for name in past.names_of(conversion)}
    undo_lines = (line for line in records.migrations if line.undoes and line.rule == rule)
    return names | {
        name for line in undo_lines for pair in line.names for name in (pair["source"], pair["target"])
    }

"""`migrate`, `plan`, `index` and `prepare`: the one pipeline, stopped at different points."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from dataclasses import replace

from ..archive.ledger import Ledger
from ..archive.run import run_objects
from ..errors import UsageError
from ..limits import Limits
from ..pipeline.open_object import open_records
from ..pipeline.prepared import Prepared, as_prepared
from ..pipeline.settings import Failed, Mode, Settings, make_settings
from ..results import ObjectResult, Result, count, new_counts
from ..rules.load.rule_sets import built_in_rules, load_rules
from ..rules.model import NO_RULES, Rules
from ..store.backends.base import Storage
from ..store.root import find_objects, is_root, top_entries
from ..store.target import StrPath, Target, open_target, require_outside
from ..workers.pool import Progress, WorkerPool
from .keywords import takes_shared_keywords


@takes_shared_keywords
def migrate(
    target: Target,
    rules: Rules,
    *,
    id: str | Iterable[str] | None = None,
    redo: str | Iterable[str] | None = None,
    extensions: StrPath | None = None,
    owner: str | None = None,
    message: str | None = None,
    user: str | None = None,
    address: str | None = None,
    ledger: StrPath | None = None,
    failed: Failed | None = None,
    single_writer: bool = False,
    executor: Executor | None = None,
    each: Callable[[ObjectResult], None] | None = None,
    progress: Progress | None = None,
    jobs: int | None = None,
    scratch: StrPath | None = None,
    limits: Limits | None = None,
) -> Result:
    """Convert and verify the files that `rules` select, and commit them in one new version for each object.

    A file or an object that fails is in the result, and stops nothing else. A second call goes on where the
    first has stopped.

    Args:
        target: An object or a storage root: a path, an fsspec URL or file system, an `ocfl.Object`, or a
            PyFilesystem2 `FS`.
        rules: A built-in set such as "default", a rule file, a service's URL, one rule as a dict, what
            `load_rules` returned, or a list of these.
        id: Only the object with this id, or those with these ids.
        redo: The id of a rule, or several, whose outputs are to be made again from their originals.
        extensions: Extension configs for objects that have none: a shipped set's name, or a folder.
        owner: The system that owns the objects, such as "fedora" or "plain", if its signs are not to decide.
        message: The new version's message.
        user: The new version's user. The default is your login.
        address: That user's address, as a URI.
        ledger: An SQLite file outside the archive, which remembers failures and measurements. A refusal
            that it has is reported again without a conversion, until something has changed.
        failed: "only" converts just the files that failed under these rules, and "skip" leaves them out.
            Needs `ledger`.
        single_writer: Write even if the storage cannot keep two writers apart.
        executor: Runs each object, for example on a cluster. The target has to be a folder or on S3.
        each: Gets each object's result as it finishes. They are then not kept, so memory stays flat.
        progress: Called from several threads with two numbers: steps newly found, and steps newly done.
        jobs: How many worker processes. The default is all cores.
        scratch: A folder for temporary files, outside the archive.
        limits: The sizes past which an input is refused.

    Raises:
        UsageError: The call or a rule is wrong. Nothing was written.
    """
    if rules is None:
        raise UsageError('migrate needs rules, because a version cannot be taken back. Try rules="default".')
    storage = open_target(target)
    settings = make_settings(
        Mode.RUN,
        storage,
        load_rules(rules),
        redo=redo,
        extensions=extensions,
        owner=owner,
        message=message,
        user=user,
        address=address,
        failed=failed,
        single_writer=single_writer,
        jobs=jobs,
        scratch=scratch,
        limits=limits,
    )
    return run_settings(
        storage, settings, ids=id, ledger_path=ledger, executor=executor, each=each, progress=progress
    )


@takes_shared_keywords
def plan(
    target: Target,
    rules: Rules = "default",
    *,
    id: str | Iterable[str] | None = None,
    redo: str | Iterable[str] | None = None,
    extensions: StrPath | None = None,
    owner: str | None = None,
    ledger: StrPath | None = None,
    failed: Failed | None = None,
    executor: Executor | None = None,
    each: Callable[[ObjectResult], None] | None = None,
    progress: Progress | None = None,
    jobs: int | None = None,
    scratch: StrPath | None = None,
    limits: Limits | None = None,
) -> Result:
    """Say what `migrate` would do with the same arguments. Nothing is converted or written.

    A file that would be converted has the outcome "planned", and `missing_tools` if its route lacks any.

    Args:
        target: An object or a storage root: a path, a ZIP file, an fsspec URL or file system, an
            `ocfl.Object`, or a PyFilesystem2 `FS`.
        rules: A built-in set such as "default", a rule file, a service's URL, one rule as a dict, what
            `load_rules` returned, or a list of these.
        id: Only the object with this id, or those with these ids.
        redo: The id of a rule, or several, whose outputs are to be made again from their originals.
        extensions: Extension configs for objects that have none: a shipped set's name, or a folder.
        owner: The system that owns the objects, such as "fedora" or "plain", if its signs are not to decide.
        ledger: A ledger that `migrate` has kept. It is only read: for `failed`, and for the formats that a
            refresh could not store.
        failed: "only" takes just the files that failed before, and "skip" leaves them out. Needs `ledger`.
        executor: Runs each object, for example on a cluster. The target has to be a folder or on S3.
        each: Gets each object's result as it finishes. They are then not kept, so memory stays flat.
        progress: Called from several threads with two numbers: steps newly found, and steps newly done.
        jobs: How many worker processes. The default is all cores.
        scratch: A folder for temporary files, outside the archive.
        limits: The sizes past which an input is refused.

    Raises:
        UsageError: The call or a rule is wrong.
    """
    storage = open_target(target)
    loaded = NO_RULES if rules is None else load_rules(rules)
    settings = make_settings(
        Mode.PLAN,
        storage,
        loaded,
        redo=redo,
        extensions=extensions,
        owner=owner,
        failed=failed,
        jobs=jobs,
        scratch=scratch,
        limits=limits,
        survey=True,
    )
    settings = replace(settings, all_rules=built_in_rules("all"))
    return run_settings(
        storage, settings, ids=id, ledger_path=ledger, executor=executor, each=each, progress=progress
    )


@takes_shared_keywords
def index(
    target: Target,
    *,
    refresh: bool = False,
    rules: Rules = "default",
    id: str | Iterable[str] | None = None,
    extensions: StrPath | None = None,
    owner: str | None = None,
    message: str | None = None,
    user: str | None = None,
    address: str | None = None,
    ledger: StrPath | None = None,
    failed: Failed | None = None,
    single_writer: bool = False,
    executor: Executor | None = None,
    each: Callable[[ObjectResult], None] | None = None,
    progress: Progress | None = None,
    jobs: int | None = None,
    scratch: StrPath | None = None,
    limits: Limits | None = None,
) -> Result:
    """Identify the files that have no index line, or one with a temporary failure, and write their lines.

    That takes a new version only where an object's config stores the index as content, or where the record
    of a file's version is written already. The results list only the files that could not be identified.

    Args:
        target: An object or a storage root: a path, an fsspec URL or file system, an `ocfl.Object`, or a
            PyFilesystem2 `FS`.
        refresh: Also identify again what older signatures, or another program, have identified. Lines with
            better answers take a new version. Each result has its `format_changes`.
        rules: As for `plan`. A refresh names the rule that takes each changed file now; none is run.
        id: Only the object with this id, or those with these ids.
        extensions: Extension configs for objects that have none: a shipped set's name, or a folder.
        owner: The system that owns the objects, such as "fedora" or "plain", if its signs are not to decide.
        message: The new version's message.
        user: The new version's user. The default is your login.
        address: That user's address, as a URI.
        ledger: For `failed`. A refresh also notes there what it need not read again, and the answers that an
            object has no place for.
        failed: "only" takes just the objects in which something failed before. Needs `ledger`.
        single_writer: Write even if the storage cannot keep two writers apart.
        executor: Runs each object, for example on a cluster. The target has to be a folder or on S3.
        each: Gets each object's result as it finishes. They are then not kept, so memory stays flat.
        progress: Called from several threads with two numbers: steps newly found, and steps newly done.
        jobs: How many worker processes. The default is all cores.
        scratch: A folder for temporary files, outside the archive.
        limits: The sizes past which an input is refused.

    Raises:
        UsageError: The call is wrong. Nothing was written.
    """
    storage = open_target(target)
    settings = make_settings(
        Mode.INDEX,
        storage,
        load_rules(rules) if refresh and rules is not None else NO_RULES,
        extensions=extensions,
        owner=owner,
        message=message,
        user=user,
        address=address,
        failed=failed,
        single_writer=single_writer,
        jobs=jobs,
        scratch=scratch,
        limits=limits,
    )
    settings = replace(settings, refresh=refresh)
    return run_settings(
        storage, settings, ids=id, ledger_path=ledger, executor=executor, each=each, progress=progress
    )


@takes_shared_keywords
def prepare(
    target: Target,
    rules: Rules,
    *,
    id: str | None = None,
    redo: str | Iterable[str] | None = None,
    extensions: StrPath | None = None,
    owner: str | None = None,
    message: str | None = None,
    user: str | None = None,
    address: str | None = None,
    ledger: StrPath | None = None,
    failed: Failed | None = None,
    progress: Progress | None = None,
    jobs: int | None = None,
    scratch: StrPath | None = None,
    limits: Limits | None = None,
) -> AbstractContextManager[Prepared]:
    """Convert and verify one object's files, for a repository that writes the version itself.

    Use it in a `with` statement: the new files and records last as long as the block. The object is only
    read.

    Args:
        target: An object or a storage root: a path, a ZIP file, an fsspec URL or file system, an
            `ocfl.Object`, or a PyFilesystem2 `FS`.
        rules: A built-in set such as "default", a rule file, a service's URL, one rule as a dict, what
            `load_rules` returned, or a list of these.
        id: The object, if the target is a storage root.
        redo: The id of a rule, or several, whose outputs are to be made again from their originals.
        extensions: Extension configs for objects that have none: a shipped set's name, or a folder.
        owner: The system that owns the objects, such as "fedora" or "plain", if its signs are not to decide.
        message: The message in `Prepared.inventory`.
        user: The user there and in the records. The default is your login.
        address: That user's address, as a URI.
        ledger: A ledger that `migrate` has kept. It is used as there, but only read.
        failed: "only" takes just the files that failed before, and "skip" leaves them out. Needs `ledger`.
        progress: Called from several threads with two numbers: steps newly found, and steps newly done.
        jobs: How many worker processes. The default is all cores.
        scratch: A folder for temporary files, outside the archive.
        limits: The sizes past which an input is refused.

    Raises:
        UsageError: The call or a rule is wrong.
        InvalidObjectError: The object, or one of its configs or records, is broken.
        LimitError: Its inventory or a record is past a limit.
    """

    @contextmanager
    def prepared() -> Iterator[Prepared]:
        from ..pipeline.stages import ObjectPipeline  # the other calls may do without the stages

        storage = one_object(open_target(target), id, limits or Limits())
        settings = make_settings(
            Mode.RUN,
            storage,
            load_rules(rules),
            redo=redo,
            extensions=extensions,
            owner=owner,
            message=message,
            user=user,
            address=address,
            failed=failed,
            jobs=jobs,
            scratch=scratch,
            limits=limits,
        )
        _require_runnable(storage, settings, ledger)
        failed_before: frozenset[str] = frozenset()
        memory = None
        if ledger and (failed or os.path.isfile(ledger)):
            with Ledger(ledger, only_read=True) as opened:
                failed_before, memory = opened.recall(storage.url, settings)
        with WorkerPool(settings.jobs, settings.scratch, progress) as pool, pool.scratch.new_dir() as folder:
            records = open_records(storage, settings)
            pipeline = ObjectPipeline(records, replace(settings, caller_commits=True), pool, folder, memory)
            result, update = pipeline.prepare(failed_before)
            pool.stop()  # the caller's block may take long, and needs no workers
            yield as_prepared(result, update, records.obj.inventory, folder)

    return prepared()


def one_object(storage: Storage, object_id: str | None, limits: Limits) -> Storage:
    """The object that a call is about, if it takes just one."""
    if object_id is None and is_root(top_entries(storage)):
        raise UsageError(f"{storage.url} is a storage root. Name one of its objects by its id.")
    if not isinstance(object_id, str | None):
        raise UsageError("this call takes one object at a time. Give one id, as text.")
    return next(find_objects(storage, object_id, limits)).storage


def _require_runnable(storage: Storage, settings: Settings, ledger_path: StrPath | None) -> None:
    if settings.failed not in (None, "only", "skip") or (settings.failed and not ledger_path):
        raise UsageError('failed is "only" or "skip", and needs the ledger that remembers the failures.')
    require_outside(storage, ledger_path, "the ledger")
    if settings.mode != Mode.INDEX:  # whose rules convert nothing
        settings.rules.require_tools()


def _uses_the_ledger(settings: Settings, path: StrPath) -> bool:
    """A plan makes no ledger where there is none."""
    if settings.mode == Mode.RUN or settings.failed or settings.refresh:
        return True
    return settings.mode == Mode.PLAN and os.path.isfile(path)


def run_settings(
    storage: Storage,
    settings: Settings,
    *,
    ids: str | Iterable[str] | None,
    ledger_path: StrPath | None,
    executor: Executor | None,
    each: Callable[[ObjectResult], None] | None,
    progress: Progress | None,
) -> Result:
    """Take each of the target's objects through the pipeline, as far as `settings` say."""
    if settings.mode != Mode.PLAN and storage.read_only:
        raise UsageError(f"{storage.url}: {storage.read_only}")
    if executor and not storage.portable:
        raise UsageError(f"other processes cannot reach {storage.url}. Use a folder or S3, or no executor.")
    _require_runnable(storage, settings, ledger_path)
    entries = find_objects(storage, ids, settings.limits)
    counts = new_counts()
    kept: list[ObjectResult] = []
    with ExitStack() as stack:
        ledger = None
        if ledger_path and _uses_the_ledger(settings, ledger_path):
            ledger = stack.enter_context(Ledger(ledger_path, only_read=settings.mode == Mode.PLAN))
        results = run_objects(entries, ledger, settings, executor, progress)
        for result in stack.enter_context(closing(results)):
            count(counts, result)
            (each or kept.append)(result)
    return Result(tuple(sorted(kept, key=lambda result: result.location)), dict(counts))

"""The library's calls. Each takes an object or a storage root; `docs/api.md` lists the options."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import TYPE_CHECKING, Unpack

from .errors import UsageError
from .limits import Limits
from .pipeline.settings import Mode
from .store.root import RootEntry, find_objects, is_root, top_entries
from .store.target import Target, open_target

if TYPE_CHECKING:
    from .pipeline.prepared import Prepared
    from .pipeline.settings import Options
    from .records.lineage import Lineage
    from .results import CheckResult, ObjectCheck, ObjectResult, Result
    from .rules.model import Rules

Each = Callable[["ObjectResult"], None]


def _run(mode: Mode, target: Target, rules: Rules | None, each: Each | None, options: Options) -> Result:
    from .archive.ledger import Ledger
    from .archive.run import run_objects
    from .pipeline.settings import make_settings
    from .results import Result, count, new_counts
    from .rules.load.rule_sets import load_rules
    from .rules.model import RuleSet

    storage = open_target(target)
    settings = make_settings(
        mode, storage, RuleSet((), "") if rules is None else load_rules(rules), options, mode == Mode.PLAN
    )
    places = find_objects(storage, options.get("id"), settings.limits)
    counts, kept = new_counts(), list["ObjectResult"]()
    with ExitStack() as stack:
        path = options.get("ledger")
        ledger = stack.enter_context(Ledger(path)) if path and (mode == Mode.RUN or settings.failed) else None
        failures = ledger.failures if ledger and settings.failed else lambda location: ()
        results = run_objects(places, failures, settings, options.get("executor"), options.get("progress"))
        for result in stack.enter_context(closing(results)):
            count(counts, result)
            if ledger and mode == Mode.RUN:
                ledger.note(result)
            (each or kept.append)(result)
    return Result(tuple(sorted(kept, key=lambda result: result.location)), dict(counts))


def migrate(target: Target, rules: Rules, *, each: Each | None = None, **options: Unpack[Options]) -> Result:
    """Convert and verify the files that `rules` select, and commit them in one new version per object.

    A file or an object that fails is in the result, and stops nothing else. With `each`, every object's
    result goes there as it finishes and is not kept, so memory stays flat over any number of objects.
    """
    if rules is None:
        raise UsageError('migrate needs rules, because a version cannot be taken back. Try rules="default".')
    return _run(Mode.RUN, target, rules, each, options)


def plan(
    target: Target, rules: Rules = "default", *, each: Each | None = None, **options: Unpack[Options]
) -> Result:
    """Say what `migrate` would do. Nothing is converted or written."""
    return _run(Mode.PLAN, target, rules, each, options)


def index(target: Target, *, each: Each | None = None, **options: Unpack[Options]) -> Result:
    """Write the missing index lines. That takes a version only where the config stores them as content."""
    return _run(Mode.INDEX, target, None, each, options)


def _one_object(target: Target, identifier: str | None, limits: Limits) -> RootEntry:
    storage = open_target(target)
    if identifier is None and is_root(top_entries(storage)):
        raise UsageError(f"{storage.url} is a storage root. Name one of its objects with id=.")
    return next(find_objects(storage, identifier, limits))


@contextmanager
def prepare(target: Target, rules: Rules, **options: Unpack[Options]) -> Iterator[Prepared]:
    """Yield one object's verified files and records, uncommitted. The object is only read."""
    from dataclasses import replace

    from .pipeline.content import open_records
    from .pipeline.prepared import as_prepared
    from .pipeline.settings import make_settings
    from .pipeline.stages import ObjectPipeline
    from .rules.load.rule_sets import load_rules
    from .workers.pool import WorkerPool

    storage = _one_object(target, options.get("id"), options.get("limits") or Limits()).storage
    settings = replace(make_settings(Mode.PLAN, storage, load_rules(rules), options), mode=Mode.RUN)
    with (
        WorkerPool(settings.jobs, settings.scratch, options.get("progress")) as workers,
        workers.scratch.new_dir() as area,
    ):
        records = open_records(storage, settings)
        result, update = ObjectPipeline(records, settings, workers, area).prepare()
        workers.stop()
        yield as_prepared(result, update, records.obj.inventory, area)


def history(target: Target, *, id: str | None = None, limits: Limits | None = None) -> list[Lineage]:
    """Each file of the head state, with the migrations that led to it from its original.

    An object that cannot be read raises; in a storage root it is logged and left out.
    """
    import logging

    from .errors import MigrationError
    from .records.lineage import MigrationGraph
    from .records.read import Records
    from .store.object import OcflObject

    storage, found = open_target(target), list["Lineage"]()
    for place in find_objects(storage, id, limits or Limits()):
        try:
            found += (
                []
                if place.problem
                else MigrationGraph(Records(OcflObject(place.storage, limits or Limits()))).lineages()
            )
        except (MigrationError, OSError) as error:
            if id or place.storage is storage:
                raise
            logging.getLogger(__name__).warning("%s has no history: %s", place.storage.url, error)
    return found


def check(
    target: Target,
    *,
    digests: bool = True,
    strict: bool = False,
    rules: Rules | None = None,
    risk: str | None = None,
    risks: str | os.PathLike[str] | None = None,
    each: Callable[[ObjectCheck], None] | None = None,
    **options: Unpack[Options],
) -> CheckResult:
    """Validate OCFL and the extensions, without writing.

    `strict` counts warnings as errors. With `rules`, files that they would migrate are errors. With `risk`
    ("moderate" or "high"), so are unmigrated files at that level or above; `risks` names other format facts.
    """
    from .archive.check import Checker
    from .results import CheckResult
    from .workers.cores import all_cores

    storage, limits = open_target(target), options.get("limits") or Limits()
    entries, identifier = top_entries(storage), options.get("id")
    places = (
        find_objects(storage, identifier, limits)
        if is_root(entries) or identifier
        else iter([RootEntry(storage)])
    )
    judge = None
    ok, kept = True, list["ObjectCheck"]()
    with ExitStack() as stack:
        if rules is not None or risk:
            from .archive.policy import policy

            judge = stack.enter_context(policy(storage, rules, risk, risks, options))
        jobs = all_cores(options.get("jobs"))
        checker = Checker(limits=limits, jobs=jobs, digests=digests, strict=strict, policy=judge)
        for checked in stack.enter_context(closing(checker.run(storage, places))):
            ok &= checked.ok
            (each or kept.append)(checked)
    return CheckResult(tuple(sorted(kept, key=lambda checked: checked.location)), ok)

"""`check`."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from typing import Any, Union

import ocfl_migration

from ..archive.check import Checker
from ..archive.check_results import CheckResult, MigrationCounts, ObjectCheck
from ..errors import UsageError
from ..limits import Limits
from ..owners.recognise import Ownership
from ..store.backends.base import Storage
from ..store.root import RootEntry, find_objects, is_root, top_entries
from ..store.target import StrPath, Target, open_target
from ..workers.cores import all_cores
from .keywords import takes_shared_keywords

# As in `rules.model`. Importing that loads every media kind, which would cost a plain check a fifth of its
# start, so `RuleSet` is named through the package, which imports it when a hint is asked for.
_RuleSource = Union[StrPath, Mapping[str, Any], "ocfl_migration.RuleSet"]


@takes_shared_keywords
def check(
    target: Target,
    *,
    id: str | Iterable[str] | None = None,
    digests: bool = True,
    strict: bool = False,
    verify: bool = False,
    sample: int | None = None,
    seed: int | None = None,
    older: bool = False,
    rules: _RuleSource | Sequence[_RuleSource] | None = None,
    risk: str | None = None,
    risks: StrPath | None = None,
    extensions: StrPath | None = None,
    owner: str | None = None,
    each: Callable[[ObjectCheck], None] | None = None,
    progress: Callable[[int, int], None] | None = None,
    jobs: int | None = None,
    scratch: StrPath | None = None,
    limits: Limits | None = None,
) -> CheckResult:
    """Validate the OCFL structure, the content's digests, and the index and migration records.

    Nothing is written. What is wrong with an object is a finding in the result, and stops nothing else.

    Args:
        target: An object or a storage root: a path, a ZIP file, an fsspec URL or file system, an
            `ocfl.Object`, or a PyFilesystem2 `FS`.
        id: Only the object with this id, or those with these ids.
        digests: Read every content file, and compare its digests.
        strict: Let warnings fail the check too.
        verify: Compare each migration that leads to the head state with its source again, by today's checks.
        sample: For `verify`: compare only so many migrations of the whole target.
        seed: For `sample`: the same seed draws the same migrations. The default is 0.
        older: For `verify`: compare only what an older edition of the checks has judged, or none.
        rules: Fail for each file that these rules would migrate. They are given as to `migrate`. With
            `verify`, their own options, allowed losses and checks count too.
        risk: "low", "moderate" or "high": fail for each unmigrated file at that risk or above.
        risks: Other format risks: a folder with a release of NARA's CSV files, or a TOML file of overrides.
        extensions: For `rules` and `risk`: the configs that a run would give to objects that have none.
        owner: The system that owns the objects, such as "fedora" or "plain", if its signs are not to decide.
        each: Gets each object's result as it finishes. They are then not kept, so memory stays flat.
        progress: Is told, from any thread, how many steps were newly found and how many are newly done.
        jobs: How many files to read at a time. The default is all cores.
        scratch: For `verify`, `rules` and `risk`: a folder for temporary files, outside the archive.
        limits: The sizes past which an input is refused.

    Raises:
        UsageError: The target cannot be read, or an argument or a rule is wrong.
    """
    _require_sound_choice(verify, sample, seed, older)
    storage = open_target(target)
    limits = limits or Limits()
    ids = id if id is None or isinstance(id, str) else list(id)  # a sample goes through them twice
    find_entries = partial(_entries, storage, ids, limits)
    entries = find_entries()
    checker = Checker(
        limits=limits,
        ownership=Ownership(storage, owner),
        jobs=all_cores(jobs),
        digests=digests,
        strict=strict,
        policy=None,
    )
    all_ok = True
    migrations = MigrationCounts()
    kept: list[ObjectCheck] = []
    with ExitStack() as stack:
        if rules is not None or risk or verify:
            # A plain check starts sooner without the pipeline.
            from ..archive.check_migrations import MigrationChecker
            from ..archive.policy import policy
            from ..pipeline.settings import Mode, make_settings
            from ..risks.levels import load_risks
            from ..rules.load.rule_sets import load_rules
            from ..rules.model import NO_RULES
            from ..workers.pool import WorkerPool

            settings = make_settings(
                Mode.PLAN,
                storage,
                NO_RULES if rules is None else load_rules(rules),
                extensions=extensions,
                owner=owner,
                jobs=jobs,
                scratch=scratch,
                limits=limits,
                survey=bool(risk),
            )
            pool = stack.enter_context(WorkerPool(settings.jobs, settings.scratch, progress))
            if rules is not None or risk:
                checker = replace(
                    checker, policy=policy(settings, risk, load_risks(risks), pool, with_outdated=not verify)
                )
            if verify:
                verifier = MigrationChecker(settings, pool, older)
                if sample:
                    verifier = verifier.with_sample(find_entries(), sample, seed or 0)
                checker = replace(checker, verify=verifier.check)
        for checked in stack.enter_context(closing(checker.run(storage, entries))):
            all_ok &= checked.ok
            if checked.migrations:
                migrations += checked.migrations
            (each or kept.append)(checked)
    objects = tuple(sorted(kept, key=lambda checked: checked.location))
    return CheckResult(objects, all_ok, migrations if verify else None)


def _require_sound_choice(verify: bool, sample: int | None, seed: int | None, older: bool) -> None:
    given = {"sample": sample is not None, "seed": seed is not None, "older": older}
    for name, is_given in given.items():
        if is_given and not verify:
            raise UsageError(f"{name} chooses the migrations that verify compares. Give verify as well.")
    if sample is not None and (type(sample) is not int or sample < 1):
        raise UsageError(f"the sample cannot be {sample!r}. Give a number of migrations, 1 or more.")
    if seed is not None and type(seed) is not int:
        raise UsageError(f"the seed cannot be {seed!r}. Give a whole number.")


def _entries(storage: Storage, ids: str | Iterable[str] | None, limits: Limits) -> Iterator[RootEntry]:
    if ids is None and not is_root(top_entries(storage)):
        return iter([RootEntry(storage)])  # even if nothing marks it as an object: that is a finding
    return find_objects(storage, ids, limits)

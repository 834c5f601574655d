"""`check`."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack, closing
from typing import Any, Union

import ocfl_migration

from ..archive.check import Checker
from ..archive.check_results import CheckResult, ObjectCheck
from ..limits import Limits
from ..owners.recognise import Ownership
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
    rules: _RuleSource | Sequence[_RuleSource] | None = None,
    risk: str | None = None,
    risks: StrPath | None = None,
    extensions: StrPath | None = None,
    owner: str | None = None,
    each: Callable[[ObjectCheck], None] | None = None,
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
        rules: Fail for each file that these rules would migrate. They are given as to `migrate`.
        risk: "low", "moderate" or "high": fail for each unmigrated file at that risk or above.
        risks: Other format risks: a folder with a release of NARA's CSV files, or a TOML file of overrides.
        extensions: For `rules` and `risk`: the configs that a run would give to objects that have none.
        owner: The system that owns the objects, such as "fedora" or "plain", if its signs are not to decide.
        each: Gets each object's result as it finishes. They are then not kept, so memory stays flat.
        jobs: How many files to read at a time. The default is all cores.
        scratch: For `rules` and `risk`: a folder for temporary files, outside the archive.
        limits: The sizes past which an input is refused.

    Raises:
        UsageError: The target cannot be read, or an argument or a rule is wrong.
    """
    storage = open_target(target)
    limits = limits or Limits()
    if id is None and not is_root(top_entries(storage)):
        entries = iter([RootEntry(storage)])  # even if nothing marks it as an object: that is a finding
    else:
        entries = find_objects(storage, id, limits)
    ownership = Ownership(storage, owner)
    all_ok = True
    kept: list[ObjectCheck] = []
    with ExitStack() as stack:
        judge = None
        if rules is not None or risk:
            # A plain check starts sooner without the pipeline.
            from ..archive.policy import policy
            from ..pipeline.settings import Mode, make_settings
            from ..risks.levels import load_risks
            from ..rules.load.rule_sets import load_rules
            from ..rules.model import NO_RULES

            loaded = NO_RULES if rules is None else load_rules(rules)
            settings = make_settings(
                Mode.PLAN,
                storage,
                loaded,
                extensions=extensions,
                owner=owner,
                jobs=jobs,
                scratch=scratch,
                limits=limits,
                survey=bool(risk),
            )
            judge = stack.enter_context(policy(settings, risk, load_risks(risks)))
        checker = Checker(
            limits=limits,
            ownership=ownership,
            jobs=all_cores(jobs),
            digests=digests,
            strict=strict,
            policy=judge,
        )
        for checked in stack.enter_context(closing(checker.run(storage, entries))):
            all_ok &= checked.ok
            (each or kept.append)(checked)
    return CheckResult(tuple(sorted(kept, key=lambda checked: checked.location)), all_ok)

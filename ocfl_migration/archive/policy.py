"""The findings of `check` that come from rules and risks, not from a specification."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..errors import UsageError
from ..pipeline.run_object import run_object
from ..pipeline.settings import Mode, Options, make_settings
from ..records.lines import REWRITE
from ..risks.levels import load_risks
from ..risks.nara import LEVELS
from ..rules.load.rule_sets import load_rules
from ..rules.model import Rules, RuleSet
from ..store.backends.base import Storage
from ..store.findings import Finding
from ..text import nearest
from ..workers.pool import WorkerPool


@contextmanager
def policy(
    target: Storage,
    rules: Rules | None,
    risk: str | None,
    facts: str | os.PathLike[str] | None,
    options: Options,
) -> Iterator[Callable[[Storage], list[Finding]]]:
    if risk and risk not in LEVELS:
        raise UsageError(f"there is no risk level {risk!r}. {nearest(risk, LEVELS)}")
    loaded = RuleSet((), "") if rules is None else load_rules(rules)
    settings = make_settings(Mode.PLAN, target, loaded, options, survey=bool(risk), converts=False)
    risks, too_high = load_risks(facts), LEVELS[LEVELS.index(risk) :] if risk else ()

    def judge(storage: Storage) -> list[Finding]:
        result = run_object(storage, (), settings, pool)
        found = [Finding("M006", f"no plan could be made: {result.error}")] if result.error else []
        for file in result.files:
            if file.outcome in ("planned", "failed") and file.rule != REWRITE:
                found.append(
                    Finding("M006", f"{file.path} is not migrated yet (rule {file.rule}: {file.reason}).")
                )
            if not file.has_successor and (level := risks.level(file.pronom, file.risks)) in too_high:
                about = ", ".join((file.format, file.pronom, *file.risks))
                found.append(
                    Finding("M007", f"{file.path} ({about}) is at {level} risk, and has no migration.")
                )
        return found

    with WorkerPool(settings.jobs, settings.scratch) as pool:
        yield judge

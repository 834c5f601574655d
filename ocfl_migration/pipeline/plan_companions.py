"""A companion, such as a table's memo file, goes into its file's job, and shares that file's outcome."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from .jobs import Plan


def plan_companions(plan: Plan, companions: Mapping[str, Sequence[str]]) -> None:
    """`companions` are by the name of the file that they belong to, for each file that has a rule."""
    if not companions:
        return
    claims = Counter(name for names in companions.values() for name in names)
    following: set[str] = set()
    for main, names in companions.items():
        outcome = plan.results[main]
        for name in names:
            if plan.results[name].rule in ("", outcome.rule):
                following.add(name)
                plan.results[name] = replace(
                    plan.results[name],
                    outcome=outcome.outcome,
                    code=outcome.code,
                    reason=outcome.reason,
                    rule=outcome.rule,
                )
            else:  # another rule takes it on its own account
                claims[name] += 1

    for job in plan.jobs:
        job.names = [name for name in job.names if name not in following]
    plan.jobs = [job for job in plan.jobs if job.names]
    for job in plan.jobs:
        job.companions = companions.get(job.names[0], ())
        job.sources += [plan.files[name] for name in job.companions]
        job.shares_companions = any(claims[name] > 1 for name in job.companions)
    for question, file in list(plan.to_recognise.items()):
        if file.name in following:
            del plan.to_recognise[question]

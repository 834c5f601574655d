"""In a plan: which files will fail, or may fail, because a program is not installed."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ..codes import ReasonCode
from ..kinds.catalogue import group_of
from ..results import FileResult
from ..rules.model import Route, Rule
from ..tools.programs import Tool
from ..workers.pool import WorkerPool
from .jobs import Job


class MissingTools(NamedTuple):
    """What one rule lacks for one format, by the names of the programs."""

    #: Without these, no route to one of its outputs can run.
    needed: tuple[str, ...]
    #: Only some files need these.
    optional: tuple[str, ...]


def with_missing_tools(
    results: Iterable[FileResult], jobs: Sequence[Job], pool: WorkerPool
) -> tuple[FileResult, ...]:
    """The same results, in which each planned file says what its route lacks."""
    by_name: dict[str, MissingTools] = {}
    for job in jobs:
        missing = pool.once(("tools", job.rule.id, job.pronom), partial(_missing_tools, job.rule, job.pronom))
        if missing.needed or missing.optional:
            for name in job.moving_names if job.is_redo else job.all_names:
                by_name.setdefault(name, missing)
    return tuple(
        _marked(result, by_name[result.path])
        if result.path in by_name and result.outcome == "planned"
        else result
        for result in results
    )


def _marked(result: FileResult, missing: MissingTools) -> FileResult:
    if missing.needed:
        reason = f"{result.reason}; will fail without {' and '.join(missing.needed)}"
        return replace(result, reason=reason, code=ReasonCode.TOOL_MISSING, missing_tools=missing.needed)
    reason = f"{result.reason}; may fail without {' and '.join(missing.optional)}"
    return replace(result, reason=reason, missing_tools=missing.optional)


def _missing_tools(rule: Rule, puid: str) -> MissingTools:
    needed: list[Tool] = []
    optional: list[Tool] = []
    for output in rule.outputs:
        routes = output.routes_for(puid)
        runnable = [route for route in routes if all(tool.find() for tool in _needed_by(route, puid))]
        if runnable:
            optional += [tool for step in runnable[0].steps for tool in step.optional_tools]
        else:
            needed += _needed_by(routes[0], puid)
    return MissingTools(_absent(needed), _absent(optional))


def _needed_by(route: Route, puid: str) -> list[Tool]:
    for_this_format = route.steps[0].tools_by_group.get(group_of(puid), ())
    return [*for_this_format, *(tool for step in route.steps for tool in step.tools)]


def _absent(tools: Iterable[Tool]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(tool.name for tool in tools if not tool.find()))

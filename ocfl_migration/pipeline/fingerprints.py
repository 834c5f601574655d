"""A job's fingerprint: a digest of all that its verdict depends on."""

import hashlib
import threading
from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

from ..convert.command import Command
from ..convert.http import Http, expand, public
from ..records.read import Records
from ..rules.model import Rule, Step
from ..tasks.conversion import ConversionContext
from ..text import suffix
from ..workers.pool import WorkerPool
from .installation import answer_of, installation, program_identity
from .jobs import Job
from .rule_identity import described, named_files

T = TypeVar("T")

_mutex = threading.RLock()  # so that several objects do not each ask a tool for its version


def _digest(*values: object) -> str:
    return hashlib.sha256(repr(described(values)).encode(errors="replace")).hexdigest()


class Fingerprints:
    """For the jobs of one object. What is the same for other objects is found once in a run."""

    def __init__(self, records: Records, context: ConversionContext, pool: WorkerPool, run_id: str) -> None:
        self._digest_of = records.obj.inventory.digest_of
        self._context = context
        self._pool = pool
        self._run_id = run_id

    def of(self, job: Job, inputs: Sequence[Job] = ()) -> str:
        """`inputs` are the jobs whose outputs a merge takes in. This may start tools, for their versions."""
        sources = [(self._digest_of[source.content_path].lower(), source.pronom) for source in job.sources]
        # A converter sees a single file's extension only. The refusal of several names them.
        names = job.all_names if job.merged_names else suffix(job.sources[0].name)
        return _digest(
            sources,
            names,
            self.of_rule(job.rule),
            self._once(("tools", job.rule.id), lambda: self._of_tools(job.rule)),
            self._context.link_options,
            [self.of(each) for each in inputs],
        )

    def of_rule(self, rule: Rule) -> str:
        """As it was when this run first asked. Ask before converting: a script may be edited meanwhile."""
        context = self._context
        return self._once(
            ("rule", rule.id), lambda: _digest(rule, named_files(rule), context.checks, context.limits)
        )

    def _of_tools(self, rule: Rule) -> str:
        installed = self._once("installation", lambda: _digest(installation()))
        return _digest(installed, [self._of_step(step) for route in rule.routes for step in route.steps])

    def _of_step(self, step: Step) -> list[object]:
        """A program may be a wrapper whose bytes stay the same, so a step's own are asked as well."""
        found: list[object] = []
        by_group = (tool for tools in step.tools_by_group.values() for tool in tools)
        for tool in (*step.tools, *step.optional_tools, *by_group):
            found.append(program_identity(tool))
            if tool.version_flag and (program := tool.find()):
                found.append(self._version((program, tool.version_flag)))
        if isinstance(step.converter, Command) and step.converter.version_command:
            found.append(self._version(step.converter.version_command))
        if isinstance(step.converter, Http):  # a variable may name another server
            found += (public(expand(url)) for url in step.converter.urls)
        return found

    def _version(self, command: tuple[str, ...]) -> str:
        return self._once(command, lambda: answer_of(command))

    def _once(self, key: Hashable, compute: Callable[[], T]) -> T:
        with _mutex:
            return self._pool.once((self._run_id, key), compute)

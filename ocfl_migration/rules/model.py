"""Rules as they are once loaded."""

from __future__ import annotations

import fnmatch
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..convert.protocol import Converter
from ..errors import RuleError
from ..kinds.catalogue import group_of
from ..lazy import lazy
from ..limits import Limits
from ..records.model import IndexEntry
from ..text import nearest
from ..tools.programs import Tool
from ..verify.comparison import Check
from .conditions import Condition


@dataclass(frozen=True)
class Step:
    name: str
    converter: Converter
    extension: str  # "" where a gocfl rule's pattern decides
    #: The PUIDs that it reads and writes; empty where that is not known.
    sources: frozenset[str] = frozenset()
    targets: frozenset[str] = frozenset()
    extensions: Mapping[str, str] = field(default_factory=dict)  # by the media kind of the source
    tools: tuple[Tool, ...] = ()
    optional_tools: tuple[Tool, ...] = ()
    variables: tuple[str, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    timeout: float | None = None
    many: bool = False
    merges: bool = False
    cost: float = 0.0
    #: False for a converter that is known to leave its sources alone.
    foreign: bool = True

    def extension_for(self, puid: str) -> str:
        return self.extensions.get(group_of(puid), self.extension)


@dataclass(frozen=True)
class Route:
    """A chain of steps, atomic as a whole, and what its end is held to."""

    label: str
    steps: tuple[Step, ...]
    allow_loss: frozenset[str] = frozenset()
    verify: Mapping[str, Any] = field(default_factory=dict)
    max_growth: float | None = None
    #: The keys of a rule file that make this route.
    spec: Mapping[str, Any] = field(default_factory=dict)

    @property
    def many(self) -> bool:
        """Whether it can end in several files."""
        last = next((step for step in reversed(self.steps) if step.many or step.merges), None)
        return bool(last and last.many)

    @property
    def cost(self) -> float:
        return sum(step.cost for step in self.steps)

    def patience(self, limits: Limits, size: int, files: int = 1) -> float:
        """Seconds after which a worker is given up, should all of its own timeouts have failed."""
        once = limits.allowance(100 * size) + sum(step.timeout or 0 for step in self.steps)
        return (
            once * (3 + len(self.steps)) * (limits.pages if any(step.many for step in self.steps) else files)
        )

    def reads(self, puid: str) -> bool:
        return not self.steps[0].sources or puid in self.steps[0].sources

    def missing(self) -> list[str]:
        """What has to be installed or set before it can run."""
        tools = [tool.missing for step in self.steps for tool in step.tools if not tool.find()]
        unset = (name for step in self.steps for name in step.variables if not os.environ.get(name))
        return [*tools, *(f"the environment variable {name} is not set. Set it." for name in unset)]


@dataclass(frozen=True)
class Output:
    """One representation: the first of its routes that verifies."""

    routes: tuple[Route, ...]
    name: str | None = None  # a template

    def routes_for(self, puid: str) -> list[Route]:
        return [route for route in self.routes if route.reads(puid)] or list(self.routes)


@dataclass(frozen=True)
class Rule:
    id: str
    pronoms: frozenset[str]
    outputs: tuple[Output, ...]
    title: str = ""
    paths: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    where: tuple[Condition, ...] = ()
    accept: frozenset[str] = frozenset()
    strategy: str = "add"
    replace_unverified: bool = False
    collect: str = ""  # "folder" or "references"
    collect_formats: frozenset[str] = frozenset()
    references: tuple[str, ...] = ()
    namespaces: Mapping[str, str] = field(default_factory=dict)
    #: A gocfl rule's pattern and replacement, in Python's syntax.
    rename: tuple[re.Pattern[str], str] | None = None
    builtin: bool = False
    origin: str = ""
    spec: Mapping[str, Any] = field(default_factory=dict)

    @property
    def routes(self) -> Iterator[Route]:
        return (route for output in self.outputs for route in output.routes)

    def covers_path(self, name: str) -> bool:
        if not self.paths and not self.exclude:
            return True
        wanted, unwanted = (
            any(fnmatch.fnmatchcase(name.lower(), pattern.lower()) for pattern in patterns)
            for patterns in (self.paths or ("*",), self.exclude)
        )
        return wanted and not unwanted

    def format_of(self, entry: IndexEntry) -> str:
        """The one among the file's possible formats that this rule names, or ""."""
        return next((puid for puid in entry.pronoms if puid in self.pronoms), "")


@dataclass(frozen=True)
class RuleSet:
    """Rules in order: the first that selects a file takes it."""

    rules: tuple[Rule, ...]
    digest: str
    checks: tuple[Check, ...] = ()

    def __iter__(self) -> Iterator[Rule]:
        return iter(self.rules)

    def __len__(self) -> int:
        return len(self.rules)

    @lazy
    def pronoms(self) -> frozenset[str]:
        return frozenset().union(*(rule.pronoms for rule in self.rules))

    @lazy
    def reference_options(self) -> dict[str, Any]:
        """Every rule's own XPaths for references: they apply to all the XML files of an object."""
        paths = [path for rule in self.rules for path in rule.references]
        return {
            "references": paths,
            "namespaces": {k: v for rule in self.rules for k, v in rule.namespaces.items()},
        }

    def get(self, identifier: str) -> Rule:
        for rule in self.rules:
            if rule.id == identifier:
                return rule
        raise RuleError(f"there is no rule {identifier!r}. {nearest(identifier, (rule.id for rule in self))}")

    def require_tools(self) -> None:
        """Raise for a user's rule that cannot run. A built-in rule only fails its own files."""
        for rule in self.rules:
            if not rule.builtin and (missing := [text for route in rule.routes for text in route.missing()]):
                raise RuleError(f"{rule.origin}: rule {rule.id}: {missing[0]}")


#: The name of a built-in set, a file, the URL of a service, one rule as a mapping, or a loaded set.
RuleSource = str | os.PathLike[str] | Mapping[str, Any] | RuleSet
Rules = RuleSource | Sequence[RuleSource]

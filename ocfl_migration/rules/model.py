"""Rules as they are once loaded."""

import fnmatch
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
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


class Strategy(StrEnum):
    """What becomes of an original's name once it has an output."""

    ADD = "add"
    REPLACE = "replace"
    FOLDER = "folder"


class Collect(StrEnum):
    """Which files a rule merges into one output."""

    FOLDER = "folder"
    REFERENCES = "references"


@dataclass(frozen=True, kw_only=True)
class Step:
    """One call of one converter, with what the rule says about it."""

    name: str
    converter: Converter
    extension: str  # "" where a gocfl rule's pattern decides
    #: The PUIDs that it reads and writes; empty where that is not known.
    sources: frozenset[str] = frozenset()
    targets: frozenset[str] = frozenset()
    extensions: Mapping[str, str] = field(default_factory=dict)  # by the group of the source
    tools: tuple[Tool, ...] = ()
    optional_tools: tuple[Tool, ...] = ()
    #: The tools that every source of a group needs.
    tools_by_group: Mapping[str, tuple[Tool, ...]] = field(default_factory=dict)
    #: The environment variables that it reads.
    variables: tuple[str, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    timeout: float | None = None
    many: bool = False
    merges: bool = False
    #: Whether it writes a set of files, each with an ending of its own such as `Orders.csv`.
    parts: bool = False
    cost: float = 0.0
    #: Whether the converter comes with this package.
    builtin: bool = False

    def extension_for(self, puid: str) -> str:
        """The extension of what it makes of a source of this format."""
        return self.extensions.get(group_of(puid), self.extension)


@dataclass(frozen=True, kw_only=True)
class Route:
    """A chain of steps, atomic as a whole, and what its end is held to."""

    label: str
    steps: tuple[Step, ...]
    allow_loss: frozenset[str] = frozenset()
    verify: Mapping[str, Any] = field(default_factory=dict)
    max_growth: float | None = None
    #: What each of its outputs has to be.
    require: tuple[Condition, ...] = ()
    #: The keys of a rule file that make this route.
    spec: Mapping[str, Any] = field(default_factory=dict)

    @property
    def many(self) -> bool:
        """Whether it can end in several files."""
        last = next((step for step in reversed(self.steps) if step.many or step.parts or step.merges), None)
        return bool(last and (last.many or last.parts))

    @property
    def cost(self) -> float:
        """The sum of its steps' costs."""
        return sum(step.cost for step in self.steps)

    def patience(self, limits: Limits, size: int, files: int = 1) -> float:
        """Seconds after which a worker is given up, should all of its own timeouts have failed.

        So it is generous: outputs may be a hundred times the size, and each is identified and compared.
        """
        one_phase = limits.allowance(100 * size) + sum(step.timeout or 0 for step in self.steps)
        phases = 3 + len(self.steps) + bool(self.require)
        if any(step.many for step in self.steps):
            files = limits.pages
        return one_phase * phases * files

    def reads(self, puid: str) -> bool:
        """Whether it can start from this format, as far as we know."""
        return not self.steps[0].sources or puid in self.steps[0].sources

    def unset_variables(self) -> list[str]:
        """The environment variables that it needs and lacks."""
        return [name for step in self.steps for name in step.variables if not os.environ.get(name)]

    def missing(self) -> list[str]:
        """What has to be installed or set before it can run, as sentences."""
        tools = [tool.missing for step in self.steps for tool in step.tools if not tool.find()]
        unset = [f"the environment variable {name} is not set. Set it." for name in self.unset_variables()]
        return tools + unset


@dataclass(frozen=True)
class Output:
    """One representation: the first of its routes that verifies."""

    routes: tuple[Route, ...]
    name: str | None = None  # a template

    def routes_for(self, puid: str) -> list[Route]:
        """The routes that read this format, in order; all of them if none says that it does."""
        return [route for route in self.routes if route.reads(puid)] or list(self.routes)


def _matches_any(name: str, patterns: tuple[str, ...]) -> bool:
    return any(fnmatch.fnmatchcase(name.lower(), pattern.lower()) for pattern in patterns)


@dataclass(frozen=True)
class Rule:
    """Which files to take, and what to make of them. `id`, `title`, `pronoms` and `strategy` are public."""

    id: str
    pronoms: frozenset[str]
    outputs: tuple[Output, ...]
    title: str = ""
    paths: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    where: tuple[Condition, ...] = ()
    accept: frozenset[str] = frozenset()
    strategy: Strategy = Strategy.ADD
    replace_unverified: bool = False
    collect: Collect | None = None
    collect_formats: frozenset[str] = frozenset()
    references: tuple[str, ...] = ()
    namespaces: Mapping[str, str] = field(default_factory=dict)
    #: A gocfl rule's pattern and replacement, in Python's syntax.
    rename: tuple[re.Pattern[str], str] | None = None
    builtin: bool = False
    #: Where it was read, and its table there.
    origin: str = ""
    spec: Mapping[str, Any] = field(default_factory=dict)

    @property
    def routes(self) -> Iterator[Route]:
        """The routes of all its outputs."""
        return (route for output in self.outputs for route in output.routes)

    def covers_path(self, name: str) -> bool:
        """Whether `paths` and `exclude` let it take this logical path."""
        if self.paths and not _matches_any(name, self.paths):
            return False
        return not _matches_any(name, self.exclude)

    def format_of(self, entry: IndexEntry) -> str:
        """The one among the file's possible formats that this rule names, or ""."""
        return next((puid for puid in entry.pronoms if puid in self.pronoms), "")


@dataclass(frozen=True)
class RuleSet:
    """Loaded rules, in order: the first that selects a file takes it. `load_rules` makes one."""

    rules: tuple[Rule, ...]
    digest: str
    checks: tuple[Check, ...] = ()

    def __iter__(self) -> Iterator[Rule]:
        return iter(self.rules)

    def __len__(self) -> int:
        return len(self.rules)

    @lazy
    def pronoms(self) -> frozenset[str]:
        """Every format that any rule names."""
        return frozenset().union(*(rule.pronoms for rule in self.rules))

    @lazy
    def reference_options(self) -> dict[str, Any]:
        """Every rule's own XPaths for references: they apply to all the XML files of an object."""
        paths = [path for rule in self.rules for path in rule.references]
        namespaces = {prefix: uri for rule in self.rules for prefix, uri in rule.namespaces.items()}
        return {"references": paths, "namespaces": namespaces}

    def get(self, identifier: str) -> Rule:
        """The rule with this id. Raises `RuleError` if there is none."""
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

#: For the calls that convert nothing.
NO_RULES = RuleSet((), "")

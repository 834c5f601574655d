"""What a worker is asked to convert, and what it answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..errors import RefusedError
from ..kinds.catalogue import FORMATS
from ..limits import Limits
from ..records.lines import StoredStep
from ..records.model import IndexEntry
from ..rules.model import Route
from ..text import suffix
from ..verify.comparison import Check, Verdict
from .identify import Identification
from .source import ReadableFile


@dataclass(frozen=True, kw_only=True)
class ConversionContext:
    """What is the same for every file of an object."""

    limits: Limits
    #: The digests that the inventory needs, and the indexer's actions.
    algorithms: tuple[str, ...] = ("sha512",)
    actions: tuple[str, ...] = ()
    checks: tuple[Check, ...] = ()
    #: The rules' XPaths for references, their namespaces, and `top`, the content area.
    link_options: Mapping[str, Any] = field(default_factory=dict)
    #: For a trial: whether a refusal comes with the files that were refused.
    keeps_refused: bool = False


class ConversionOrder(NamedTuple):
    """What a worker is asked to do for one job."""

    route: Route
    sources: Sequence[ReadableFile]
    #: For a step that has no extension of its own.
    spare_extension: str
    #: What the paths of the finished files are to start with.
    path_prefix: str

    @property
    def has_companions(self) -> bool:
        """Whether the further sources are the rest of the first, as a memo file is of its table."""
        if len(self.sources) == 1 or any(step.merges for step in self.route.steps):
            return False
        first, *further = self.sources
        family = FORMATS.get(first.pronom)
        return family is not None and all(suffix(each.name).lower() in family.companions for each in further)


@dataclass(frozen=True, slots=True)
class OutputFile:
    """A finished file in scratch space, with all that the new version needs to know of it."""

    path: str
    extension: str
    digests: Mapping[str, str]
    identification: Identification
    #: For one of a set of parts: all that follows the stem of its name, such as "Orders.schema.json".
    ending: str = ""

    @property
    def entry(self) -> IndexEntry:
        """Its format and size."""
        return self.identification.entry

    def readable(self, name: str) -> ReadableFile:
        """This file as the input of a further task."""
        return ReadableFile(self.path, name, name, (), self.entry.pronom, self.entry.mimetype)


class Conversion(NamedTuple):
    """What a route made, and the verdict that let it pass."""

    route: str
    files: tuple[OutputFile, ...]
    verdict: Verdict
    steps: tuple[StoredStep, ...]
    #: Versions, by the name of the tool.
    tools: Mapping[str, str]
    notes: tuple[str, ...]
    #: Whether the worker took this route for the first time, and so had its tools to start.
    cold: bool
    #: For each key of the route's `require`, the value that was found.
    required: Mapping[str, Any] = {}


class OutputRefusedError(RefusedError):
    """A refusal whose files are still in scratch space, for a person to look at. They are never stored."""

    files: tuple[OutputFile, ...]
    #: It has no properties if the files were refused before they were compared.
    verdict: Verdict

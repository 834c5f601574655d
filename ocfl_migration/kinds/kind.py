"""What a media kind declares. The rest of the package knows a kind only through its `Kind`."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..convert.protocol import Request
from ..files import File
from ..formats import Family, Formats
from ..limits import Limits
from ..tools.programs import Tool
from ..verify.comparison import Comparison

#: Reads what a file's format does not tell, such as its width. The keys are those of `Kind.facts`.
Measure = Callable[[File, Limits], dict[str, Any]]
#: Reads the facts in which a file's pages or tracks can differ: for each a name, such as "page 2", and those.
MeasureWithin = Callable[[File, Limits], Iterable[tuple[str, Mapping[str, Any]]]]
#: Finds one fact that takes long to find. None if the file has no such fact.
MeasureOne = Callable[[File, Limits], Any]
#: Draws a file's first page or frame as an RGB Pillow image, within so many pixels.
Preview = Callable[[File, int, Limits], Any]
#: Draws each of its pages or frames in turn, in the same way.
DrawPages = Callable[[File, int, Limits], Iterator[Any]]
#: Reads a file that PRONOM is not sure of. The PUID of its version if it is of this family, else "".
Recognise = Callable[[Path, Family], str]


@dataclass(frozen=True, kw_only=True)
class BuiltinConverter:
    """A `Converter` that comes with the package. `sources` and `targets` are PUIDs, families or groups."""

    name: str
    run: Callable[[Request], None]
    sources: tuple[str, ...]
    targets: tuple[str, ...]
    extension: str
    #: Other extensions, by the group of the source.
    extensions: Mapping[str, str] = field(default_factory=dict)
    #: Outside programs that every file needs.
    tools: tuple[Tool, ...] = ()
    #: Those that only some files need.
    optional_tools: tuple[Tool, ...] = ()
    #: Those that every source of a group needs.
    tools_by_group: Mapping[str, tuple[Tool, ...]] = field(default_factory=dict)
    #: For each option its type, or the values that it can have.
    options: Mapping[str, type | tuple[str, ...]] = field(default_factory=dict)
    #: For an option whose type does not tell all: what says why a value is wrong, or "".
    option_checks: Mapping[str, Callable[[Any], str]] = field(default_factory=dict)
    #: Whether it writes several files, and whether it takes several.
    many: bool = False
    merges: bool = False
    #: Whether it writes a set of files, each called `output.` and an ending of its choice, such as
    #: `output.Orders.csv`. The stored files keep those endings, and `extension` is only the usual one.
    parts: bool = False

    def convert(self, request: Request) -> None:
        """Write `request.destination`."""
        self.run(request)


@dataclass(frozen=True, kw_only=True)
class Comparer:
    """Compares sources of some groups with outputs of some groups, whatever converter made them."""

    sources: tuple[str, ...]
    outputs: tuple[str, ...]
    run: Callable[[Comparison], None]
    #: Whether it can take several sources and several outputs.
    many_files: bool = False
    #: Whether further sources, of any format, are files that the output should have taken in.
    embeds: bool = False

    def takes(self, sources: list[str], outputs: list[str]) -> bool:
        """Whether it can compare files of these groups, one group for each file."""
        if self.embeds:
            sources = sources[:1]
        if not self.many_files and (len(sources) > 1 or len(outputs) > 1):
            return False
        return set(sources) <= set(self.sources) and set(outputs) <= set(self.outputs)


@dataclass(frozen=True, kw_only=True)
class Kind:
    """A media kind. Every process loads these, so their functions import what is heavy when they run."""

    name: str
    formats: Formats
    #: The group of a file that none of the families has, from its media type; or "".
    group_by_mimetype: Callable[[str], str] = lambda mimetype: ""
    #: Confirms a format that PRONOM knows only by the extension, or takes for one of several.
    recognise: Recognise | None = None
    converters: tuple[BuiltinConverter, ...] = ()
    #: The first that takes a conversion's files compares them.
    comparers: tuple[Comparer, ...] = ()
    #: By group: what holds an output to the specification of its format.
    validators: Mapping[str, Callable[[Comparison], None]] = field(default_factory=dict)
    #: Every property that the comparers report, and so every name that `allow_loss` takes.
    properties: tuple[str, ...] = ()
    #: Those that are the content itself. A refusal never suggests giving one of them up.
    essential: tuple[str, ...] = ()
    #: Rule files, by the name that `--rules` takes.
    rule_sets: Mapping[str, Path] = field(default_factory=dict)
    #: The keys that `where` and `require` take, each with its type: `float`, `str` or `bool`.
    facts: Mapping[str, type] = field(default_factory=dict)
    #: For a fact that is one of a few words: those.
    fact_values: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    #: By group: what measures those facts, and what draws a thumbnail.
    measures: Mapping[str, Measure] = field(default_factory=dict)
    previews: Mapping[str, Preview] = field(default_factory=dict)
    #: By group: what measures every page or track. `where` asks of the first, and `require` of them all.
    measures_within: Mapping[str, MeasureWithin] = field(default_factory=dict)
    #: By group: what draws every page, for a look at a refused output. It may start an outside program.
    page_drawers: Mapping[str, DrawPages] = field(default_factory=dict)
    #: By key: those of the facts that are measured only for a file whose rule asks for them.
    costly_facts: Mapping[str, MeasureOne] = field(default_factory=dict)

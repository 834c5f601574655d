"""An output against the little that a partial reader knows of its source. This can only find fault."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from ....text import brief, counted
from ....verify.comparison import Comparison
from ..read.traces.model import Traces
from ..read.traces.sources import read_traces

_WORD = re.compile(r"[^\W_]+")
#: OpenDocument's writers keep fifteen digits, of which the last may be rounded.
_DIGITS = 14


class Found(NamedTuple):
    """What an output has."""

    text: str
    pages: int
    pictures: int
    is_blank: bool
    #: None for a print, which has numbers only as text, and may draw a metafile without being a picture.
    numbers: list[float] | None


def _words(text: str) -> list[str]:
    """Without letter case, which formatting changes."""
    return _WORD.findall(unicodedata.normalize("NFKC", text).casefold())


def missing_words(passages: Iterable[str], text: str) -> list[str]:
    """Those of which `text` has too few. Layout and code pages may join a word to others, or break it."""
    wanted = Counter(word for passage in passages for word in _words(passage))
    found = _words(text)
    joined = "".join(found)
    return [word for word in wanted - Counter(found) if joined.count(word) < wanted[word]]


def _rounded(numbers: Iterable[float]) -> Counter[str]:
    return Counter(f"{number + 0.0:.{_DIGITS}g}" for number in numbers)


def _compare_traces(comparison: Comparison, traces: Traces, output: Found) -> None:
    if missing := missing_words(traces.passages, output.text):
        comparison.lost("text", f"missing: {brief(missing)}")
    elif traces.has_text and not output.text.strip():
        comparison.lost("text", "the source has text, and the output has none")
    if output.numbers is not None and (absent := _rounded(traces.numbers) - _rounded(output.numbers)):
        comparison.lost("cell values", f"missing: {brief(absent)}")
    if output.pages < traces.pages:
        comparison.lost("slides", f"{counted(traces.pages, 'page')} became {output.pages}")
    pictures = min(traces.bitmaps, 1) if output.numbers is None else traces.pictures
    if output.pictures < pictures:
        comparison.lost("images", f"the source has {traces.pictures}, and the output has {output.pictures}")


def compare_traces(comparison: Comparison, output: Found) -> None:
    """Refuse an output that is blank, or that lacks what a partial reader finds in the source."""
    source = comparison.sources[0]
    traces = read_traces(source.path, source.pronom, comparison.limits)  # first, as it may report damage
    if output.is_blank:
        comparison.lost("text", "the output is blank")
    elif traces:
        comparison.read_by("built-in partial reader")
        _compare_traces(comparison, traces, output)

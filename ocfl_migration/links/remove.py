"""Taking a file's entry out of a document that lists files."""

import bisect
from collections.abc import Mapping, Sequence

from . import listings, mets_entries, ro_crate
from .reference import Reference, Span


class Cuts:
    """The spans that go, each with what takes its place: mostly nothing. One inside another is left out."""

    def __init__(self, replacements: Mapping[Span, str]) -> None:
        self._spans: list[Span] = []
        for start, end in sorted(replacements, key=lambda span: (span[0], -span[1])):
            if not self._spans or end > self._spans[-1][1]:
                self._spans.append((start, end))
        self.replacements = {span: replacements[span] for span in self._spans}

    def cover(self, span: Span) -> bool:
        """Whether what stands there goes with an entry."""
        position = bisect.bisect_right(self._spans, span[0], key=lambda cut: cut[0])
        return position > 0 and span[1] <= self._spans[position - 1][1]


def cuts_for(text: bytes, syntax: str, references: Sequence[Reference]) -> Cuts:
    """For the entries of these references. Raises `ConversionError` if one cannot go."""
    spans = [reference.span for reference in references if reference.span]
    if not spans:
        return Cuts({})
    if syntax in ("bag-manifest", "checksums"):
        return Cuts({listings.line_around(text, span): "" for span in spans})
    if syntax == "ro-crate":
        return Cuts(dict(ro_crate.without_entities(text, spans)))
    return Cuts(dict.fromkeys(mets_entries.entry_spans(text, syntax, spans), ""))

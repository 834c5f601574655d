"""The stories of a document against the text of a PDF, in which they are broken up by pages and mingled."""

import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise

from ....text import brief, counted
from ....verify.comparison import Comparison
from ..document import Document, StoryKind
from ..story import MARKS, Emphasis, Paragraph, Story, spelled

#: What a page shows besides the source's text: page, note and list numbers, bullets, and leader dots.
_LABEL = re.compile(r"[\W_]*|\(?(?:[\d.]+|[a-z]{1,2}|[ivxlcdm]+)[.):]*")
_BULLET = re.compile("^\\s*[\u2013\u2022\u25a0-\u27bf\ue000-\uf8ff]")
#: Layout puts hyphens into words. A minus sign has no letter before it.
_HYPHEN = re.compile(r"(?<=[^\W\d_])-")
#: Marks of direction, joiners and U+007F are not printed.
_AS_PRINTED = str.maketrans("\u2010\u2011\ufffe", "---", "\x7f\u200c\u200d\u200e\u200f")
#: A reader of PDF gives Latin, Greek and Cyrillic back as they were typed. Other scripts are shaped or
#: reordered, and the codes of symbol fonts are replaced.
_PLAIN_SCRIPTS = re.compile("[ -~\u00a0-\u052f\u1e00-\u206f\u20a0-\u20cf\u2212]*")
_NOTES = (StoryKind.FOOTNOTES, StoryKind.ENDNOTES)
#: These flow from page to page, so their order can be followed.
_FLOWING = (StoryKind.BODY, *_NOTES)
#: Each slide may switch these off.
_OPTIONAL_ON_SLIDES = (StoryKind.MASTERS, StoryKind.FOOTERS)
#: So many lines of headers, footers and notes may stand between the halves of a paragraph.
_LONGEST_INTERRUPTION = 200


def squeezed(text: str) -> str:
    """Without spaces, ligatures and letter case, all of which layout and formatting change."""
    plain = unicodedata.normalize("NFKC", spelled(text)).casefold().translate(_AS_PRINTED)
    return "".join(_HYPHEN.sub("", plain).split())


def _lines(page: str) -> Iterator[list[str]]:
    """The words of each line. PDFium joins a hyphenated line to the next, and a bullet to its text."""
    for line in page.replace("\ufffe", "-\n").splitlines():
        yield [squeezed(word) for word in _BULLET.sub(r"\g<0> ", line).split()]


class PrintedText:
    """The text of some pages, and how much of it the source has been found to account for."""

    def __init__(self, pages: Iterable[str]) -> None:
        self._lines = [line for page in pages for line in _lines(page)]
        words = [word for line in self._lines for word in line]
        self._text = "".join(words)
        self._word_edges = {0, *accumulate(map(len, words))}
        self._line_edges = [0, *accumulate(sum(map(len, line)) for line in self._lines)]
        self._explained = bytearray(len(self._text))

    def _explain(self, start: int, end: int) -> int:
        self._explained[start:end] = b"\1" * (end - start)
        return end

    def _occurrences(self, text: str, start: int) -> Iterator[int]:
        while (start := self._text.find(text, start)) >= 0:
            yield start
            start += 1

    def _find_in_lines(self, text: str, first_line: int) -> int | None:
        """A paragraph that is interrupted at the ends of lines, as by the foot of a page."""
        spans: list[tuple[int, int]] = []
        skipped = 0
        for start, end in pairwise(
            self._line_edges[line] for line in range(first_line, len(self._line_edges))
        ):
            line = self._text[start:end]
            if not spans:  # the first line may start with a label
                start = next((edge for edge in range(start, end) if self._starts(text, edge, end)), end)
                line = self._text[start:end]
            if line and (text.startswith(line) or (spans and line.startswith(text))):
                spans.append((start, start + min(len(line), len(text))))
                text, skipped = text[len(line) :], 0
            elif not spans or (skipped := skipped + 1) > _LONGEST_INTERRUPTION:
                return None
            if not text:
                return max(self._explain(*span) for span in spans)
        return None

    def _starts(self, text: str, start: int, end: int) -> bool:
        return start in self._word_edges and text.startswith(self._text[start:end])

    def find(self, text: str, start: int, *, is_whole: bool) -> int | None:
        """Where the next occurrence ends. A whole paragraph cannot start or end inside a word."""
        for found in self._occurrences(text, start):
            if not is_whole or {found, found + len(text)} <= self._word_edges:
                return self._explain(found, found + len(text))
        return None

    def find_interrupted(self, text: str, start: int) -> int | None:
        """The same for a text with other lines in it."""
        first = max(bisect_right(self._line_edges, start) - 1, 0)
        for line in range(first, len(self._lines)):
            if (end := self._find_in_lines(text, line)) is not None:
                return end
        return None

    def explain_repeats(self, texts: Iterable[str]) -> None:
        """Pages repeat their headers, and tables their headings."""
        for text in texts:
            for found in self._occurrences(text, 0):
                if found in self._word_edges or found + len(text) in self._word_edges:
                    self._explain(found, found + len(text))

    def unexplained(self) -> Iterator[str]:
        """The words that are neither the source's nor labels."""
        position = 0
        for line in self._lines:
            for word in line:
                flags = self._explained[position : position + len(word)]
                position += len(word)
                rest = "".join(character for character, flag in zip(word, flags, strict=True) if not flag)
                if not _LABEL.fullmatch(rest):
                    yield word


def _pieces(paragraph: Paragraph) -> list[str]:
    """Its text between the places of numbers that the layout decides. A tab may be filled with dots."""
    text = "".join(run.text for run in paragraph.runs)
    return [piece for part in MARKS.split(text) for piece in map(squeezed, part.split("\t")) if piece]


class _Search:
    """Looks for the paragraphs of a source in a print."""

    def __init__(self) -> None:
        self.missing: list[str] = []
        self.uncertain: list[str] = []
        self.count = 0

    def follow(self, kind: StoryKind, stories: Iterable[Story], printed: PrintedText) -> None:
        position = 0
        for story in stories:
            for paragraph in () if story.optional else story.all_paragraphs():
                self.count += 1
                start = position if kind in _FLOWING else 0
                # A number that the layout adds may touch the text.
                has_edges = kind not in _NOTES and not MARKS.search(paragraph.text)
                end = self._find(paragraph, printed, start, has_edges=has_edges)
                if end is None:
                    self._not_next(paragraph, printed, is_word_art=story.is_word_art)
                else:
                    position = end

    @staticmethod
    def _find(paragraph: Paragraph, printed: PrintedText, start: int, *, has_edges: bool) -> int | None:
        pieces = _pieces(paragraph)
        for piece in pieces:
            end = printed.find(piece, start, is_whole=has_edges and len(pieces) == 1)
            end = printed.find_interrupted(piece, start) if end is None else end
            if end is None:
                return None
            start = end
        return start

    def _not_next(self, paragraph: Paragraph, printed: PrintedText, *, is_word_art: bool) -> None:
        """A row of a table that is split between pages is out of order, and yet all there."""
        is_elsewhere = self._find(paragraph, printed, 0, has_edges=False) is not None
        is_hidden = any(Emphasis.HIDDEN in run.emphasis and run.text.strip() for run in paragraph.runs)
        is_legible = _PLAIN_SCRIPTS.fullmatch(paragraph.text) and not is_word_art
        faults = self.missing if not is_elsewhere and (is_hidden or is_legible) else self.uncertain
        faults.append(repr(paragraph.text[:60]))


def _all_pieces(source: Document) -> set[str]:
    stories = (story for stories in source.stories.values() for story in stories)
    return {
        piece for story in stories for paragraph in story.all_paragraphs() for piece in _pieces(paragraph)
    }


def compare_printed_text(
    comparison: Comparison, source: Document, pages: list[str], comments: list[str]
) -> None:
    """Each paragraph has to be there whole, each slide's on its own page; and no other word."""
    whole, search = PrintedText(pages), _Search()
    for place, stories in source.stories.items():
        if place.kind == StoryKind.COMMENTS:
            search.follow(place.kind, stories, PrintedText([*comments, *pages]))
        elif place.kind == StoryKind.SLIDE:
            search.follow(place.kind, stories, PrintedText(pages[place.number - 1 : place.number]))
        elif source.slides is None or place.kind not in _OPTIONAL_ON_SLIDES:
            search.follow(place.kind, stories, whole)
    whole.explain_repeats(_all_pieces(source))
    added = list(whole.unexplained())
    if search.missing:
        comparison.lost("text", f"missing or altered: {brief(search.missing)}")
    elif search.uncertain:
        comparison.unchecked("text", f"cannot be followed in the PDF: {brief(search.uncertain)}")
    elif added and source.sheets is None:  # a sheet's numbers are printed as formatted
        # Drawings, objects, dates and the labels of headings print words too, so this shows no fault.
        comparison.unchecked("text", f"the PDF has words that the source's text has not: {brief(added)}")
    comparison.kept("text", counted(search.count, "paragraph"))

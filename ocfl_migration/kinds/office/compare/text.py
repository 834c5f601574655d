"""The stories of one document against those of another: their text, its emphasis, and its links."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from operator import attrgetter
from typing import TypeVar

from ....text import brief, counted, single_spaced
from ....verify.comparison import Comparison
from ..document import Document, Place, StoryKind
from ..story import MARKS, Emphasis, Paragraph, Run, Story
from .sequences import first_difference

#: Formats repeat these for each section or layout, each in its own way. So their order says nothing.
_REPEATED = (StoryKind.HEADERS, StoryKind.FOOTERS, StoryKind.MASTERS)
#: Each of these is a whole of its own. The shapes of a slide are read as one text.
_SEPARATE = (StoryKind.FOOTNOTES, StoryKind.ENDNOTES, StoryKind.COMMENTS, StoryKind.TEXT_BOXES)
_TEXT_BOXES = Place(StoryKind.TEXT_BOXES)
#: LibreOffice renames the bookmarks of a table of contents so, and makes links of its page numbers.
_LINK_TO_A_HEADING = "#__RefHeading__"
#: A dropped capital has lines of text beside it. This keeps a table's short cells apart.
_SHORTEST_AFTER_AN_INITIAL = 40

Value = TypeVar("Value")
Stories = dict[Place, list[Story]]


class _Unboxer:
    """OpenDocument has frames for text boxes, and also for paragraphs that Word places on the page.

    A frame whose text the source has in a text box is one. Any other is read where it is anchored.
    """

    def __init__(self, source_boxes: Iterable[Story]) -> None:
        self._expected = {box.texts for box in source_boxes}
        self.boxes: list[Story] = []

    def flat(self, story: Story, *, optional: bool = False) -> Story:
        flat = Story(label=story.label, optional=optional or story.optional)
        position = 0
        for anchor, box in story.boxes:
            flat.paragraphs += story.paragraphs[position:anchor]
            position = anchor
            inner = self.flat(box, optional=flat.optional)
            if inner.texts in self._expected:
                self.boxes.append(inner)
            else:
                flat.paragraphs += inner.paragraphs
        flat.paragraphs += story.paragraphs[position:]
        return flat


def _flat_stories(document: Document, source: Document) -> Stories:
    unboxer = _Unboxer(source.stories.get(_TEXT_BOXES, []))
    stories: Stories = {}
    for place, originals in document.stories.items():
        stories[place] = [flat for flat in map(unboxer.flat, originals) if flat.paragraphs]
    stories.setdefault(_TEXT_BOXES, []).extend(unboxer.boxes)
    return stories


def _name(place: Place, document: Document) -> str:
    if not place.number:
        return f"the {place.kind}"
    return f"the {place.kind} of {'slide' if document.sheets is None else 'sheet'} {place.number}"


def _whole(story: Story) -> str:
    text = " ¶ ".join(story.texts)
    return f"{story.label}: {text}" if story.label else text


def _paragraphs(stories: Iterable[Story]) -> list[Paragraph]:
    return [paragraph for story in stories for paragraph in story.paragraphs]


def _stretches(paragraph: Paragraph, value_of: Callable[[Run], Value]) -> Iterator[tuple[Value, str, int]]:
    """Each stretch that is all alike: its value, its text, and the number of characters before it.

    White space has no value of its own, and is not counted.
    """
    runs = paragraph.runs
    offset = 0
    visible = (index for index, run in enumerate(runs) if run.text.strip())
    for value, group in groupby(visible, lambda index: value_of(runs[index])):
        indexes = list(group)
        text = single_spaced(MARKS.sub("", "".join(run.text for run in runs[indexes[0] : indexes[-1] + 1])))
        yield value, text, offset
        offset += len(text.replace(" ", ""))


def _emphasis_of(run: Run) -> Emphasis:
    """OpenDocument cannot say of deleted text that it had been inserted before."""
    return run.emphasis & ~Emphasis.INSERTED if Emphasis.DELETED in run.emphasis else run.emphasis


def _emphases(paragraphs: Iterable[Paragraph]) -> Iterator[str]:
    """Each stretch that is struck out, hidden, raised, lowered or a tracked change."""
    for paragraph in paragraphs:
        for emphasis, text, offset in _stretches(paragraph, _emphasis_of):
            if emphasis and text:
                words = str(emphasis.name).lower().replace("|", " and ")
                yield f"{words} at character {offset + 1} of its paragraph: {text}"


def _links(paragraphs: Iterable[Paragraph], source_targets: set[str]) -> Iterator[str]:
    """Each linked stretch, with its target."""
    for paragraph in paragraphs:
        for link, text, _ in _stretches(paragraph, attrgetter("link")):
            target = link.replace(_LINK_TO_A_HEADING, "#")
            if link and (target == link or {link, target} & source_targets):
                yield f"{target} at {text}"


def _shown(stories: list[Story], others: list[Story]) -> list[Story]:
    """Those that are shown here, or whose like is shown among `others`."""
    shown = {story.texts for story in others if not story.optional}
    return [story for story in stories if not story.optional or story.texts in shown]


def _once_each(stories: list[Story]) -> list[Story]:
    first: dict[tuple[str, ...], Story] = {}
    for story in stories:
        first.setdefault(story.texts, story)
    return list(first.values())


def _comparable(place: Place, before: list[Story], after: list[Story]) -> tuple[list[Story], list[Story]]:
    """The stories that have to be the same, in the order in which they have to be."""
    old, new = _shown(before, after), _shown(after, before)
    if place.kind in _REPEATED:
        by_text = attrgetter("texts")
        return sorted(_once_each(old), key=by_text), sorted(_once_each(new), key=by_text)
    if place == _TEXT_BOXES:  # those in a header are repeated with it
        required = Counter(story.texts for story in before if not story.optional)
        if required <= Counter(story.texts for story in after):
            return _once_each(old), _once_each(new)
    return old, new


def _with_initials_joined(before: list[Paragraph], after: list[Paragraph]) -> list[Paragraph]:
    """Word has a dropped capital in a paragraph of its own, and OpenDocument at the start of the next."""
    joined: list[Paragraph] = []
    for paragraph in before:
        initial = joined[-1].text if joined else ""
        is_letter = (
            len(initial) == 1 and initial.isalpha() and len(paragraph.text) > _SHORTEST_AFTER_AN_INITIAL
        )
        if is_letter and len(joined) <= len(after) and after[len(joined) - 1].text != initial:
            paragraph = Paragraph([*joined.pop().runs, *paragraph.runs])
        joined.append(paragraph)
    return joined


def compare_stories(comparison: Comparison, source: Document, output: Document) -> None:
    """Report the text of every place, and the links in it."""
    source_stories, output_stories = _flat_stories(source, source), _flat_stories(output, source)
    faults: dict[str, list[str]] = {"text": [], "links": []}
    paragraph_count = link_count = 0
    for place in dict.fromkeys([*source_stories, *output_stories]):
        before, after = _comparable(place, source_stories.get(place, []), output_stories.get(place, []))
        new = _paragraphs(after)
        old = _with_initials_joined(_paragraphs(before), new)
        if place.kind in (*_SEPARATE, *_REPEATED):
            difference = first_difference([_whole(each) for each in before], [_whole(each) for each in after])
        else:
            difference = first_difference([each.text for each in old], [each.text for each in new])
        if source.has_emphasis and output.has_emphasis:
            difference = difference or first_difference(list(_emphases(old)), list(_emphases(new)))
        targets = {run.link for paragraph in old for run in paragraph.runs}
        links = list(_links(old, targets))
        for name, fault in (
            ("text", difference),
            ("links", first_difference(links, list(_links(new, targets)))),
        ):
            if fault:
                faults[name].append(f"in {_name(place, source)}, {fault}")
        paragraph_count += len(old)
        link_count += len(links)
    for name, details in faults.items():
        if details:
            comparison.lost(
                name, "; ".join(details[:3]) + f"; and in {len(details) - 3} more places" * (len(details) > 3)
            )
    if paragraph_count:
        comparison.kept("text", f"{counted(paragraph_count, 'paragraph')}, in order")
    if link_count:
        comparison.kept("links", "the same targets, in order")


def compare_words(comparison: Comparison, words: list[str], output_text: str) -> None:
    """Where only a source's ASCII words can be read: the output has to have them in order."""
    text = "".join(output_text.split())
    position = 0
    for index, word in enumerate(words):
        position = text.find(word, position)
        if position < 0:
            comparison.lost("text", f"missing or out of order: {brief(words[index:][:4])}")
            return
        position += len(word)


def all_text(document: Document) -> str:
    """That of every story, with each frame where it is anchored."""
    unboxer = _Unboxer(())
    stories = [unboxer.flat(story) for stories in document.stories.values() for story in stories]
    return " ".join(paragraph.text for paragraph in _paragraphs(stories))

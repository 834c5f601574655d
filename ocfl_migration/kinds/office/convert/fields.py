"""LibreOffice works fields out anew: a letter's date becomes today's. This puts the saved results back."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import groupby

from lxml import etree

from ....limits import Limits
from ....text import single_spaced
from ..document import Document, StoryKind
from ..read.odf.document import read_package
from ..read.odf.names import OFFICE, TEXT
from ..read.odf.package import Package
from ..story import MARKS, Paragraph
from .freezing import freeze

#: They show the day or the file at hand, so they would lose their results again when the output is opened.
_OF_THE_MOMENT = (TEXT + "date", TEXT + "time", TEXT + "file-name")
#: LibreOffice leaves these empty where the document's properties do not have what they show.
_OF_PROPERTIES = (
    *("creation-date", "creation-time", "modification-date", "modification-time", "print-date", "print-time"),
    *("template-name", "title", "subject", "keywords", "description", "initial-creator", "creator"),
    "user-defined",
)
_REFERENCE = TEXT + "bookmark-ref"
#: LibreOffice keeps too little of these to arrive at their saved results again.
_WORKED_OUT_ON_OPENING = (TEXT + "conditional-text", TEXT + "author-name", TEXT + "author-initials")
_MAY_BE_EMPTY = (*_OF_THE_MOMENT, *_WORKED_OUT_ON_OPENING, *(TEXT + name for name in _OF_PROPERTIES))
_VALUES = (TEXT + "date-value", TEXT + "time-value")
_UNKNOWN = "\ufffd"


def _paragraphs(document: Document) -> Iterator[tuple[StoryKind, Paragraph]]:
    for place, stories in document.stories.items():
        for story in stories:
            yield from ((place.kind, paragraph) for paragraph in story.all_paragraphs())


def _has_fields(paragraph: Paragraph) -> bool:
    return any(run.field is not None for run in paragraph.runs)


def _results(paragraph: Paragraph, saved: str) -> dict[etree._Element, str] | None:
    """What each field has to show for the paragraph to read `saved`. None if no results would do that."""
    results: dict[etree._Element, str] = {}
    pieces = [
        (is_field, list(runs))
        for is_field, runs in groupby(paragraph.runs, lambda run: run.field is not None)
    ]
    waiting = None  # the field whose result ends where the next plain text starts
    for index, (is_field, runs) in enumerate(pieces):
        if is_field:
            results |= {run.field: "" for run in runs}
            waiting = runs[0].field
            continue
        plain = " ".join("".join(run.text for run in runs).split())
        if not plain:
            continue
        start = saved.rfind(plain) if index == len(pieces) - 1 else saved.find(plain)
        if start < 0 or (waiting is None and saved[:start].strip()):
            return None
        if waiting is not None:
            results[waiting] = saved[:start].strip()
        waiting, saved = None, saved[start + len(plain) :]
    if waiting is not None:
        results[waiting] = saved.strip()
    elif saved.strip():
        return None
    return None if any(MARKS.search(result) for result in results.values()) else results


def _restore(source: Document, output: Document) -> list[etree._Element]:
    """Returns the fields that had other results. The runs of `output` refer to their elements."""
    source_texts = {paragraph.text for _, paragraph in _paragraphs(source)}
    output_texts = Counter(paragraph.text for _, paragraph in _paragraphs(output))
    unmatched = []
    for kind, paragraph in _paragraphs(source):
        output_texts[paragraph.text] -= 1
        if output_texts[paragraph.text] < 0 and _has_fields(paragraph):
            unmatched.append((kind, paragraph.text))
    used: list[tuple[StoryKind, str]] = []  # the output may repeat a header
    restored = []
    for kind, paragraph in _paragraphs(output):
        if not _has_fields(paragraph) or paragraph.text in source_texts:
            continue
        for candidate in (*unmatched, *used):
            if candidate[0] in (kind, StoryKind.TEXT_BOXES) and (
                results := _results(paragraph, candidate[1])
            ):
                for element, result in results.items():
                    if single_spaced("".join(element.itertext())) == result:
                        continue
                    restored.append(element)
                    element.text = result
                    for child in element:
                        child.tail = None
                if candidate in unmatched:
                    unmatched.remove(candidate)
                    used.append(candidate)
                break
    return restored


def _live_fields(package: Package) -> list[etree._Element]:
    fields = (*package.content.iter(*_OF_THE_MOMENT), *package.styles.iter(*_OF_THE_MOMENT))
    return [field for field in fields if field.get(TEXT + "fixed") != "true"]


def empty_live_fields(package: Package) -> None:
    """Take out the day and the name that LibreOffice has filled in. The fields stay."""
    for field in _live_fields(package):
        field.text = None
        for attribute in _VALUES:
            field.attrib.pop(attribute, None)


def _bookmarked_texts(content: etree._Element) -> dict[str, str]:
    """The text that each bookmark encloses, without spaces."""
    texts = {mark.get(TEXT + "name"): "" for mark in content.iter(TEXT + "bookmark", TEXT + "bookmark-start")}
    open_marks: set[str] = set()
    for event, element in etree.iterwalk(content, events=("start", "end")):
        if element.tag == TEXT + "bookmark-start":
            open_marks.add(element.get(TEXT + "name"))
        elif element.tag == TEXT + "bookmark-end":
            open_marks.discard(element.get(TEXT + "name"))
        for name in open_marks:
            texts[name] += "".join(((element.text if event == "start" else element.tail) or "").split())
    return texts


def _would_change(field: etree._Element, bookmarks: Mapping[str, str], *, is_restored: bool) -> bool:
    """Whether a program that opens the document would show something else than the saved result."""
    if field.tag != _REFERENCE:
        return is_restored or field.tag in _WORKED_OUT_ON_OPENING
    marked = bookmarks.get(field.get(TEXT + "ref-name"))
    shows = field.get(TEXT + "reference-format", "text")
    if marked is None or shows == "text":
        return marked != "".join(field.text.split())
    return is_restored and shows != "page"  # the number of a page has to change with the pages


def restore_results(source: Document, package: Package, limits: Limits) -> int:
    """Give the fields of a text document their saved results.

    A field that would lose its result again when the document is opened becomes plain text. Returns how many.
    """
    if package.body.tag != OFFICE + "text" or not any(_has_fields(each) for _, each in _paragraphs(source)):
        return 0
    fields = (*package.content.iter(*_MAY_BE_EMPTY), *package.styles.iter(*_MAY_BE_EMPTY))
    emptied = [field for field in fields if not field.text]
    for field in emptied:  # a paragraph without text would not be read
        field.text = _UNKNOWN
    restored = set(_restore(source, read_package(package, limits)))
    for field in emptied:
        if field.text == _UNKNOWN:
            field.text = None
    bookmarks = _bookmarked_texts(package.content)
    doubtful = (part.iter(_REFERENCE, *_WORKED_OUT_ON_OPENING) for part in (package.content, package.styles))
    frozen = [
        field
        for field in restored.union(*doubtful)
        if field.text and _would_change(field, bookmarks, is_restored=field in restored)
    ]
    for field in frozen:
        freeze(field)
    return len(frozen)

"""Where Word hides only the mark at a paragraph's end, LibreOffice may hide all of it. This undoes that."""

import copy
from collections.abc import Iterator

from lxml import etree

from ..document import Document
from ..read.odf.names import OFFICE, STYLE, TEXT
from ..read.odf.package import Package
from ..story import Emphasis, Paragraph, spelled

_NAME = STYLE + "name"
_DISPLAY = TEXT + "display"


def _paragraphs(document: Document) -> Iterator[Paragraph]:
    for stories in document.stories.values():
        for story in stories:
            yield from story.all_paragraphs()


def _letters(text: str) -> str:
    return "".join(spelled(text).split())


def _always_shown(source: Document) -> set[str]:
    """The texts of which no paragraph is hidden, not even in part."""
    shown, hidden = set(), set()
    for paragraph in _paragraphs(source):
        is_hidden = any(Emphasis.HIDDEN in run.emphasis for run in paragraph.runs if run.text.strip())
        (hidden if is_hidden else shown).add(_letters(paragraph.text))
    return shown - hidden


def _hiding_styles(package: Package) -> dict[str, etree._Element]:
    styles = package.content.iterfind(f"{OFFICE}automatic-styles/*[@{STYLE}family='paragraph']")
    return {style.get(_NAME): style for style in styles if style.find(f"*[@{_DISPLAY}='none']") is not None}


def _showing(style: etree._Element) -> str:
    """The name of a style that is the same, but shows its text."""
    name = f"{style.get(_NAME)}_shown"
    following = style.getnext()
    if following is None or following.get(_NAME) != name:
        twin = copy.deepcopy(style)
        twin.set(_NAME, name)
        twin.find(f"*[@{_DISPLAY}]").set(_DISPLAY, "true")
        style.addnext(twin)
    return name


def show_paragraphs(source: Document, package: Package) -> int:
    """Show those that the source shows. Returns how many."""
    styles = _hiding_styles(package) if source.has_emphasis else {}
    shown = _always_shown(source) if styles else set()
    count = 0
    for paragraph in package.body.iter(TEXT + "p", TEXT + "h") if styles else ():
        style = styles.get(paragraph.get(TEXT + "style-name"))
        if style is not None and _letters("".join(paragraph.itertext())) in shown:
            paragraph.set(TEXT + "style-name", _showing(style))
            count += 1
    return count

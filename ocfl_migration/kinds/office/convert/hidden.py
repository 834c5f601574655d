"""Text that LibreOffice hides although the source shows it, and the reverse."""

import re
from collections.abc import Iterator

from lxml import etree

from ..document import Document
from ..read.odf.concealed import text_in
from ..read.odf.names import DRAW, DRAW_EXTENSION, OFFICE, STYLE, SVG, TEXT
from ..read.odf.package import Package
from ..read.odf.sheets import tables
from ..read.odf.styles import Styles
from ..story import Emphasis, Paragraph, spelled

_SHOWN = "Shown_20_as_20_in_20_the_20_source"


def _paragraphs(document: Document) -> Iterator[Paragraph]:
    for stories in document.stories.values():
        for story in stories:
            yield from story.all_paragraphs()


def _letters(text: str) -> str:
    return "".join(spelled(text).split())


def _always_shown(source: Document) -> set[str]:
    """The texts of which no paragraph is hidden, not even in part."""
    shown: set[str] = set()
    hidden: set[str] = set()
    for paragraph in _paragraphs(source):
        is_hidden = any(Emphasis.HIDDEN in run.emphasis for run in paragraph.runs if run.text.strip())
        (hidden if is_hidden else shown).add(_letters(paragraph.text))
    return shown - hidden


def _show(paragraph: etree._Element) -> None:
    """Its end stays hidden, as it is in the source."""
    span = etree.Element(TEXT + "span", {TEXT + "style-name": _SHOWN})
    span.text, paragraph.text = paragraph.text, None
    span.extend(list(paragraph))
    paragraph.append(span)


def show_paragraphs(source: Document, package: Package) -> int:
    """LibreOffice may hide a whole paragraph of Word for its hidden mark or style. Returns how many."""
    automatic = package.content.find(OFFICE + "automatic-styles")
    if not source.has_emphasis or automatic is None:
        return 0
    styles = Styles(package.styles, package.content)
    hidden = [
        paragraph
        for paragraph in package.body.iter(TEXT + "p", TEXT + "h")
        if paragraph.text
        and Emphasis.HIDDEN
        in styles.emphasis(Emphasis.NONE, "paragraph", paragraph.get(TEXT + "style-name", ""))
    ]
    shown = _always_shown(source) if hidden else set()
    wronged = [paragraph for paragraph in hidden if _letters("".join(paragraph.itertext())) in shown]
    for paragraph in wronged:
        _show(paragraph)
    if wronged:
        style = etree.SubElement(
            automatic, STYLE + "style", {STYLE + "name": _SHOWN, STYLE + "family": "text"}
        )
        etree.SubElement(style, STYLE + "text-properties", {TEXT + "display": "true"})
    return len(wronged)


def _shorter_side(shape: etree._Element) -> float:
    """In the one unit that LibreOffice uses for a document."""
    return min(float(re.sub(r"[^\d.]", "", shape.get(SVG + side, "0"))) for side in ("width", "height"))


def hide_flat_boxes(source: Document, package: Package) -> None:
    """Excel cuts a text off at its box, so a flat one shows none. LibreOffice would show it all."""
    for number, table in enumerate(tables(package.body) if source.counts_as_excel else (), 1):
        texts = [concealed.text for concealed in source.concealed if concealed.number == number]
        shapes = sorted(table.iter(DRAW + "custom-shape", DRAW + "frame"), key=_shorter_side) if texts else []
        for shape in shapes:
            if text_in(shape) in texts:
                texts.remove(text_in(shape))
                shape.set(DRAW_EXTENSION + "display", "none")

"""Comparing what two pages, or two appearances of an annotation, show."""

from enum import Enum, auto
from typing import TYPE_CHECKING, NamedTuple

import pikepdf

from ....verify.comparison import Comparison
from .content import content_of
from .inks import compare_inks
from .matcher import Matcher
from .resources import compare_colour_settings, compare_marks, compare_resources

if TYPE_CHECKING:
    from pypdfium2 import PdfPage


class Likeness(Enum):
    """How much the objects prove."""

    UNCHANGED = auto()
    #: Unchanged, but that missing fonts were embedded.
    STAND_INS = auto()
    REWRITTEN = auto()


class Matchers(NamedTuple):
    """For one pair of documents."""

    exact: Matcher
    with_stand_ins: Matcher

    def likeness(self, before: object, after: object) -> Likeness:
        """How alike two objects are, with all that they refer to."""
        if self.exact.same(before, after):
            return Likeness.UNCHANGED
        return Likeness.STAND_INS if self.with_stand_ins.same(before, after) else Likeness.REWRITTEN


class Canvas(NamedTuple):
    """A page's dictionary or a form, and the same in PDFium."""

    stored: pikepdf.Object
    shown: "PdfPage"


def uncover(page: "PdfPage") -> None:
    """Have PDFium draw the page unrotated, and with what its crop box hides."""
    page.set_rotation(0)
    if not (media_box := page.get_mediabox(fallback_ok=False)):
        return
    page.set_cropbox(*media_box)


def compare_canvases(
    comparison: Comparison,
    matcher: Matcher,
    source: Canvas,
    output: Canvas,
    likeness: Likeness,
    where: str,
    *,
    is_overlay: bool = False,
) -> None:
    """Compare the text, the drawings and, if the content was written anew, all else that it holds.

    An overlay lies on a page, so even white paint in it hides something. That shows on black paper.
    """
    # They load NumPy and fontTools, which an unchanged file does not need.
    from . import drawings, glyphs, images
    from .stand_ins import compare_stand_ins

    texts = glyphs.PageText(source.shown), glyphs.PageText(output.shown)
    texts[0].respell(matcher.source.symbols_misread)
    is_tagged = "/StructTreeRoot" in matcher.source.pdf.Root
    pairs = glyphs.compare_text(comparison, *texts, where, is_tagged=is_tagged)
    stand_ins = [pair for pair in pairs if pair.has_stand_in]
    if stand_ins:
        is_rewritten = likeness is Likeness.REWRITTEN
        compare_stand_ins(comparison, matcher.source, texts, stand_ins, where, is_rewritten=is_rewritten)
    if likeness is Likeness.STAND_INS:
        return

    with drawings.without_stand_ins(source.shown, output.shown, stand_ins):
        drawings.compare_finely(comparison, source.shown, output.shown, where)
        if is_overlay:
            drawings.compare_finely(comparison, source.shown, output.shown, where, paper=drawings.BLACK)
    images.compare_placed_images(comparison, source.shown, output.shown, where)
    contents = content_of(source.stored), content_of(output.stored)
    images.compare_stored_samples(comparison, *contents, where)
    compare_marks(comparison, matcher, *contents, where)
    compare_colour_settings(comparison, matcher, *contents, where)
    compare_resources(comparison, matcher, *contents, where)
    compare_inks(comparison, matcher, source.stored, output.stored, where)

"""The letters of stand-in fonts. Each has to show where the source has its character."""

import functools

from ....verify.comparison import Comparison
from ..signs import is_visible, quoted
from .document import Document
from .drawings import Sheet, inks, inks_alone
from .glyphs import GlyphPair, PageText, font_name_of
from .outlines import compare_outlines, is_as_installed

#: Pixels per point. The shapes of stand-ins differ anyway, so few will do.
_SCALE = 2.0
#: A stand-in's glyph may have this many times more or less ink than the one that PDFium chooses.
_INK_FACTOR = 3
_FAINTEST_INK = 2 * 255  # two pixels' worth; less is too little to weigh


def _shared_box(source: PageText, output: PageText, pair: GlyphPair) -> tuple[float, ...]:
    one, other = source.box(pair.before), output.box(pair.after)
    return (*map(min, one[:2], other[:2]), *map(max, one[2:], other[2:]))


def _weigh_alike(one: int, other: int) -> bool:
    return max(one, other) <= _INK_FACTOR * min(one, other) + _FAINTEST_INK


def _is_painted(pair: GlyphPair) -> bool:
    return any(pair.before.style.colour) and is_visible(pair.before.text)


def _first_unlike(
    document: Document, source: PageText, output: PageText, pairs: list[GlyphPair], *, is_rewritten: bool
) -> GlyphPair | None:
    """A letter has to be about as strong as PDFium draws the source's, or be proven by its outline.

    Only rewritten content can have come to cover one. Otherwise the text is weighed alone, since a rule may
    hide the underscore of one font and not that of another.
    """

    @functools.cache
    def is_proven(source_font: int, stand_in: int, letter: str) -> bool:
        is_vertical = font_name_of(source_font) in document.vertical_fonts
        return is_as_installed(stand_in, letter, is_vertical=is_vertical)

    weigh = inks if is_rewritten else inks_alone
    sheet = Sheet(source.page, _SCALE)
    boxes = [_shared_box(source, output, pair) for pair in pairs]
    weights = weigh(source, sheet, boxes), weigh(output, sheet, boxes)
    uncovered = functools.cache(lambda: inks_alone(output, sheet, boxes))
    for index, (pair, one, other) in enumerate(zip(pairs, *weights, strict=True)):
        is_measure = not (_is_painted(pair) and source.is_blank(pair.before))
        if is_measure and _weigh_alike(one, other):
            continue
        if is_rewritten:
            shows = not is_measure and other > 0 and _weigh_alike(other, uncovered()[index])
        else:
            shows = other > 0 or not is_measure
        if not shows or not is_proven(pair.before.style.font, pair.after.style.font, pair.before.text):
            return pair
    return None


def _report(comparison: Comparison, pair: GlyphPair, fault: str) -> None:
    glyph = pair.before
    letter = f"{quoted(glyph.text)} at {glyph.x:.0f}, {glyph.y:.0f} pt"
    comparison.lost(
        "appearance", f"{fault} {letter}, whose font {font_name_of(glyph.style.font)} is not embedded"
    )


def compare_stand_ins(
    comparison: Comparison,
    document: Document,
    texts: tuple[PageText, PageText],
    pairs: list[GlyphPair],
    where: str,
    *,
    is_rewritten: bool,
) -> None:
    """Report on these pairs of a page of the source `document`."""
    source, output = texts
    if blank := next((pair for pair in pairs if _is_painted(pair) and output.is_blank(pair.after)), None):
        _report(comparison, blank, f"{where} draws nothing for")
    elif unlike := _first_unlike(document, source, output, pairs, is_rewritten=is_rewritten):
        _report(comparison, unlike, f"{where} does not show")
    else:
        comparison.changed("appearance", "letters of stand-in fonts have other shapes, in the same places")
    if is_rewritten or not comparison.made_by_builtin:
        compare_outlines(comparison, pairs, where, document.vertical_fonts)

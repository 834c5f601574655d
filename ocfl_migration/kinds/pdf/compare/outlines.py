"""Whether the glyphs of a stand-in font are the letters that they are said to be.

Our own converter takes each glyph from an installed font, by its character. Of Ghostscript or a command that
is not known, and PDFium may have no glyph to hold it to.
"""

import ctypes
import string
from collections.abc import Collection, Iterator

import numpy as np
import pypdfium2.raw as pdfium

from ....verify.comparison import Comparison
from ..signs import quoted
from .glyphs import GlyphPair, Handle, font_name_of, glyph_path
from .installed_fonts import Font, Outline, Stroke, installed_font, installed_outlines, outline_of

#: In ems: how far apart two outlines may be if they are one glyph, and if one is a clone of the other.
_SAME_GLYPH = 0.01
_SAME_DESIGN = 0.06
_OTHER_LETTERS = string.digits + string.ascii_letters + string.punctuation
#: A letter may be narrowed to this share of its width, to fit the width that the PDF states.
_NARROWEST = 1 / 3


def _strokes_in_pdfium(path: Handle) -> Iterator[Stroke]:
    x, y = ctypes.c_float(), ctypes.c_float()
    stroke: Stroke = []
    for index in range(pdfium.FPDFGlyphPath_CountGlyphSegments(path) if path else 0):
        segment = pdfium.FPDFGlyphPath_GetGlyphPathSegment(path, index)
        pdfium.FPDFPathSegment_GetPoint(segment, x, y)
        stroke.append(complex(x.value, y.value))
        kind = pdfium.FPDFPathSegment_GetType(segment)
        if kind == pdfium.FPDF_SEGMENT_BEZIERTO and len(stroke) < 4:
            continue
        if kind != pdfium.FPDF_SEGMENT_MOVETO:
            yield stroke
        stroke = stroke[-1:]


def _font_in_pdfium(address: int) -> Font:
    return lambda letter: outline_of(_strokes_in_pdfium(glyph_path(address, letter)))


def _centred(outline: Outline) -> Outline:
    middle = complex(outline.real.min() + outline.real.max(), outline.imag.min() + outline.imag.max()) / 2
    return outline - middle


def _is_within(tolerance: float, one: Outline, other: Outline | None) -> bool:
    """Whether each point of either is near a point of the other."""
    if other is None:
        return False
    if abs(one.imag.max() - other.imag.max()) > tolerance:  # which is quickly seen
        return False
    distances = np.abs(one[:, None] - other)
    return bool(max(distances.min(axis=0).max(), distances.min(axis=1).max()) <= tolerance)


def _is_narrowed(outline: Outline, installed: Outline) -> bool:
    share = min(max(np.ptp(outline.real) / (np.ptp(installed.real) or 1), _NARROWEST), 1)
    return _is_within(_SAME_GLYPH, outline, installed.real * share + installed.imag * 1j)


def is_as_installed(stand_in: int, letter: str, *, is_vertical: bool) -> bool:
    """Whether a stand-in's letter is just that of an installed font. A vertical line may move or turn it."""
    outline = _font_in_pdfium(stand_in)(letter)
    if outline is None:
        return False
    for installed in installed_outlines(font_name_of(stand_in), letter):
        if _is_narrowed(outline, installed):
            return True
        forms = (_centred(installed), _centred(installed * -1j)) if is_vertical else ()
        if any(_is_narrowed(_centred(outline), form) for form in forms):
            return True
    return False


def _compare_letter(
    comparison: Comparison, source_font: int, stand_in: int, letter: str, where: str, *, is_vertical: bool
) -> None:
    outline = _font_in_pdfium(stand_in)(letter)
    if outline is None:  # the ink is weighed elsewhere
        return
    if _is_within(_SAME_DESIGN, outline, _font_in_pdfium(source_font)(letter)):
        return
    if is_as_installed(stand_in, letter, is_vertical=is_vertical):
        return
    installed = installed_font(font_name_of(stand_in))
    others = (other for other in _OTHER_LETTERS if _is_within(_SAME_GLYPH, outline, installed(other)))
    if other := next(others, None):
        comparison.lost("appearance", f"a stand-in font draws {quoted(letter)} as {quoted(other)} on {where}")
    else:
        comparison.unchecked(
            "fonts", f"the {quoted(letter)} of a stand-in on {where} is in no font that we know"
        )


def compare_outlines(
    comparison: Comparison, pairs: list[GlyphPair], where: str, vertical_fonts: Collection[str]
) -> None:
    """Each letter has to be that of an installed font, or like the one that PDFium draws for the source."""
    letters = {(before.style.font, after.style.font, before.text) for before, after in pairs}
    for source_font, stand_in, letter in letters:
        is_vertical = font_name_of(source_font) in vertical_fonts
        _compare_letter(comparison, source_font, stand_in, letter, where, is_vertical=is_vertical)

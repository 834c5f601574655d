"""Whether the glyphs of a stand-in font are the letters that they are said to be.

Our own converter takes each glyph from an installed font, by its character. Of a command that is not known.
"""

import ctypes
import functools
import re
import string
from collections.abc import Callable, Iterable, Iterator

import numpy as np
import pypdfium2.raw as pdfium
from fontTools import agl
from fontTools.pens.basePen import BasePen
from fontTools.ttLib import TTFont
from numpy.typing import NDArray

from ....tools.processes import run
from ....tools.programs import FONTCONFIG
from ....verify.comparison import Comparison
from .glyphs import GlyphPair, Handle

#: Points along a glyph's outline as complex numbers, in ems.
Outline = NDArray[np.complex128]
#: The ends of a line, or the control points of a curve.
_Stroke = list[complex]
_Font = Callable[[str], Outline | None]

#: In ems: how far apart two outlines may be if they are one glyph, and if one is a clone of the other.
_SAME_GLYPH = 0.01
_SAME_DESIGN = 0.06
_OTHER_LETTERS = string.digits + string.ascii_letters + string.punctuation
_STEPS = np.linspace(0, 1, 16)
_LONGEST_NAME = 256  # bytes
_FONTCONFIG_TIMEOUT = 60  # seconds


def _points_along(stroke: _Stroke) -> Outline:
    """By de Casteljau's algorithm."""
    controls = np.array(stroke)[:, None]
    while len(controls) > 1:
        controls = controls[:-1] * (1 - _STEPS) + controls[1:] * _STEPS
    return np.asarray(controls[0])


def _outline(strokes: Iterable[_Stroke]) -> Outline | None:
    """Centred from left to right. None for a glyph without ink."""
    pieces = [_points_along(stroke) for stroke in strokes]
    if not pieces:
        return None
    points = np.concatenate(pieces)
    return np.asarray(points - (points.real.min() + points.real.max()) / 2)


def _strokes_in_pdfium(path: Handle) -> Iterator[_Stroke]:
    x, y = ctypes.c_float(), ctypes.c_float()
    stroke: _Stroke = []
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


def _font_in_pdfium(address: int) -> _Font:
    font = ctypes.cast(address, pdfium.FPDF_FONT)
    return lambda letter: _outline(_strokes_in_pdfium(pdfium.FPDFFont_GetGlyphPath(font, ord(letter), 1)))


def font_name_of(address: int) -> str:
    """The name of one of PDFium's fonts."""
    name = ctypes.create_string_buffer(_LONGEST_NAME)
    pdfium.FPDFFont_GetBaseFontName(ctypes.cast(address, pdfium.FPDF_FONT), name, _LONGEST_NAME)
    return name.value.decode("latin-1")


class _StrokePen(BasePen):  # type: ignore[misc]
    """Collects the strokes of a glyph that fontTools draws."""

    def __init__(self, program: TTFont) -> None:
        super().__init__(program.getGlyphSet())
        self.strokes: list[_Stroke] = []
        self._em = program["head"].unitsPerEm
        self._start = (0.0, 0.0)

    def _add(self, *points: tuple[float, float]) -> None:
        self.strokes.append([complex(*point) / self._em for point in (self._getCurrentPoint(), *points)])

    def _moveTo(self, point: tuple[float, float]) -> None:
        self._start = point

    def _closePath(self) -> None:
        self._add(self._start)

    _lineTo = _curveToOne = _add


@functools.lru_cache(maxsize=8)
def _installed_font(name: str) -> _Font:
    """The font of this PostScript name, or the one that fontconfig takes for it."""
    plain_name = re.sub(r"^[A-Z]{6}\+|[^\w-]", "", name)
    pattern = f"{plain_name.partition('-')[0]}:postscriptname={plain_name}"
    program_path = FONTCONFIG.find()
    path = program_path and run([program_path, "-f", "%{file}", pattern], _FONTCONFIG_TIMEOUT).stdout.decode()
    if not path or not path.endswith((".ttf", ".otf")):
        return lambda letter: None
    program = TTFont(path)
    if "CFF " in program:  # the clones of Symbol and ZapfDingbats do not map Unicode
        glyphs = {agl.toUnicode(glyph, isZapfDingbats=True): glyph for glyph in program.getGlyphOrder()[::-1]}
    else:
        glyphs = {chr(code_point): glyph for code_point, glyph in (program.getBestCmap() or {}).items()}

    @functools.cache
    def outline(letter: str) -> Outline | None:
        pen = _StrokePen(program)
        if glyph := glyphs.get(letter):
            pen.glyphSet[glyph].draw(pen)
        return _outline(pen.strokes)

    return outline


def _is_within(tolerance: float, one: Outline, other: Outline | None) -> bool:
    """Whether each point of either is near a point of the other."""
    if other is None:
        return False
    if abs(one.imag.max() - other.imag.max()) > tolerance:  # which is quickly seen
        return False
    distances = np.abs(one[:, None] - other)
    return bool(max(distances.min(axis=0).max(), distances.min(axis=1).max()) <= tolerance)


def is_as_installed(stand_in: int, letter: str) -> bool:
    """Whether a stand-in's letter is just that of the installed font whose name it has."""
    outline = _font_in_pdfium(stand_in)(letter)
    installed = _installed_font(font_name_of(stand_in))
    return outline is not None and _is_within(_SAME_GLYPH, outline, installed(letter))


def _compare_letter(comparison: Comparison, source_font: int, stand_in: int, letter: str, where: str) -> None:
    outline = _font_in_pdfium(stand_in)(letter)
    if outline is None:  # the ink is weighed elsewhere
        return
    installed = _installed_font(font_name_of(stand_in))
    if _is_within(_SAME_GLYPH, outline, installed(letter)):
        return
    if _is_within(_SAME_DESIGN, outline, _font_in_pdfium(source_font)(letter)):
        return
    others = (other for other in _OTHER_LETTERS if _is_within(_SAME_GLYPH, outline, installed(other)))
    if other := next(others, None):
        comparison.lost("appearance", f"a stand-in font draws {letter!a} as {other!a} on {where}")
    else:
        comparison.unchecked("fonts", f"the {letter!a} of a stand-in on {where} is in no font that we know")


def compare_outlines(comparison: Comparison, pairs: list[GlyphPair], where: str) -> None:
    """Each letter has to be that of an installed font, or like the one that PDFium draws for the source."""
    letters = {(before.style.font, after.style.font, before.text) for before, after in pairs}
    for source_font, stand_in, letter in letters:
        _compare_letter(comparison, source_font, stand_in, letter, where)

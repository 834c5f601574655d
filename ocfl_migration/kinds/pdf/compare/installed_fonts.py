"""The outlines of letters, and those that the installed fonts have."""

import functools
import math
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from fontTools import agl
from fontTools.pens.basePen import BasePen
from fontTools.ttLib import TTFont
from numpy.typing import NDArray

from ....tools.processes import run
from ....tools.programs import FONTCONFIG
from ..signs import SAME_SHAPE

#: Points along a glyph's outline as complex numbers, in ems.
Outline = NDArray[np.complex128]
#: The ends of a line, or the control points of a curve.
Stroke = list[complex]
Font = Callable[[str], Outline | None]

#: Points along a stroke: the fewest, and how many a curve has for each em of its length, up to 4 ems.
_FEWEST_POINTS = 16
_POINTS_PER_EM = 70
_LONGEST_CURVE = 4
_MOST_FONTS = 128  # in which a letter is looked for
_FONTCONFIG_TIMEOUT = 60  # seconds


def _points_along(stroke: Stroke) -> Outline:
    """By de Casteljau's algorithm."""
    controls = np.array(stroke)[:, None]
    # A curve may have been cut into other pieces, so its points have to be close.
    length = min(np.abs(np.diff(stroke)).sum(), _LONGEST_CURVE) if len(stroke) > 2 else 0
    steps = np.linspace(0, 1, max(_FEWEST_POINTS, math.ceil(length * _POINTS_PER_EM)))
    while len(controls) > 1:
        controls = controls[:-1] * (1 - steps) + controls[1:] * steps
    return np.asarray(controls[0])


def outline_of(strokes: Iterable[Stroke]) -> Outline | None:
    """Centred from left to right. None for a glyph without ink."""
    pieces = [_points_along(stroke) for stroke in strokes if len(set(stroke)) > 1]  # a point has no ink
    if not pieces:
        return None
    points = np.concatenate(pieces)
    return np.asarray(points - (points.real.min() + points.real.max()) / 2)


class _StrokePen(BasePen):  # type: ignore[misc]
    """Collects the strokes of a glyph that fontTools draws."""

    def __init__(self, program: TTFont) -> None:
        super().__init__(program.getGlyphSet())
        self.strokes: list[Stroke] = []
        self._em = program["head"].unitsPerEm
        self._start = (0.0, 0.0)

    def _add(self, *points: tuple[float, float]) -> None:
        self.strokes.append([complex(*point) / self._em for point in (self._getCurrentPoint(), *points)])

    def _moveTo(self, point: tuple[float, float]) -> None:
        self._start = point

    def _closePath(self) -> None:
        self._add(self._start)

    _lineTo = _curveToOne = _add


@functools.lru_cache(maxsize=_MOST_FONTS)
def _font_in_file(path: str, number: int) -> Font:
    program = TTFont(path, fontNumber=number, lazy=True)
    glyphs = {chr(code_point): glyph for code_point, glyph in (program.getBestCmap() or {}).items()}
    if "glyf" not in program and "CFF " not in program:
        glyphs = {}
    elif "glyf" not in program and max(glyphs, default="") <= "\xff":
        # The clones of Symbol and ZapfDingbats do not map Unicode.
        glyphs = {agl.toUnicode(glyph, isZapfDingbats=True): glyph for glyph in program.getGlyphOrder()[::-1]}

    @functools.cache
    def outline(letter: str) -> Outline | None:
        pen = _StrokePen(program)
        if glyph := glyphs.get(letter):
            pen.glyphSet[glyph].draw(pen)
        return outline_of(pen.strokes)

    return outline


class _FontFile(NamedTuple):
    path: str
    number: int
    #: As fontconfig writes it, such as "20-7e a0".
    charset: str


@functools.lru_cache(maxsize=_MOST_FONTS)
def _ranges(charset: str) -> list[range]:
    bounds = (each.split("-") for each in charset.split())
    return [range(int(each[0], 16), int(each[-1], 16) + 1) for each in bounds]


@functools.lru_cache(maxsize=8)
def _font_files(name: str) -> list[_FontFile]:
    """All installed fonts, from that of this PostScript name, or the one that fontconfig takes for it, on."""
    program = FONTCONFIG.find()
    if not program:
        return []
    pattern = f"{name.partition('-')[0]}:postscriptname={name}"
    answer = run([program, "--all", "-f", "%{index}|%{charset}|%{file}\n", pattern], _FONTCONFIG_TIMEOUT)
    rows = (line.split("|", 2) for line in answer.stdout.decode().splitlines())
    files = (_FontFile(path, int(index) & 0xFFFF, charset) for index, charset, path in rows)
    return [file for file in files if file.path.lower().endswith((".ttf", ".ttc", ".otf", ".otc"))]


def _nearest_files(name: str) -> list[_FontFile]:
    return _font_files(re.sub(r"^[A-Z]{6}\+|[^\w-]", "", name))


def installed_font(name: str) -> Font:
    files = _nearest_files(name)
    return _font_in_file(files[0].path, files[0].number) if files else lambda letter: None


def installed_outlines(name: str, letter: str) -> Iterator[Outline]:
    """The letter in the font of this name, and then in the others, since a stand-in can draw on several."""
    for each in letter + SAME_SHAPE.get(letter, ""):
        if (outline := installed_font(name)(each)) is not None:
            yield outline
    for each in letter + SAME_SHAPE.get(letter, ""):
        files = (
            file
            for file in _nearest_files(name)[1:]
            if any(ord(each) in part for part in _ranges(file.charset))
        )
        for file in islice(files, _MOST_FONTS):
            if (outline := _font_in_file(file.path, file.number)(each)) is not None:
                yield outline

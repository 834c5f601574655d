"""A TrueType font that is put together from the letters of installed fonts, each at a stated width."""

import hashlib
import string
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from fontTools.fontBuilder import FontBuilder
from fontTools.misc.transform import Identity, Offset, Transform
from fontTools.pens.boundsPen import ControlBoundsPen
from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.recordingPen import DecomposingRecordingPen
from fontTools.pens.transformPen import TransformPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont

from ..signs import SAME_SHAPE, is_visible
from .stand_ins import fonts_matching, may_be_embedded

#: PDF's glyph space, and the part of its square that lies above the baseline in Chinese, Japanese and Korean.
_EM = 1000
_ASCENT = 880
_WIDEST_ADVANCE = 0x7FFF
_CURVE_TOLERANCE = 0.5  # units
_START_OF_1970 = 2_082_844_800  # seconds since 1904
_STROKES = ("lineTo", "curveTo", "qCurveTo")
_FULL_NAME = 4
_POSTSCRIPT_NAME = 6
_SUBSET_TAG_LENGTH = 6

# In a vertical line, stops and small kana move, and brackets and dashes turn. A font's own table of such
# forms cannot be trusted: that of Droid Sans Fallback gives an equals sign for a comma.
_STOPS = "、。\uff0c\uff0e"
_STOP_SHIFT = Offset(600, 600)
_SMALL_KANA_SHIFT = Offset(120, 120)
_QUARTER_TURN = Transform(0, -1, 1, 0, _EM - _ASCENT, _ASCENT)
_TURNING_CATEGORIES = ("Ps", "Pe", "Pi", "Pf", "Pd", "Pc", "Sm")
_TURNING_LETTERS = "ー‥…‖￣\uff1a"
_ARROWS_AND_RULES = range(0x2190, 0x2580)


class Letter(NamedTuple):
    """What one glyph has to show: a character, or the several of a ligature."""

    text: str
    width: float
    #: Whether it is the form for a vertical line.
    is_vertical: bool = False


def _vertical_transform(character: str, right_edge: float) -> Transform:
    if character in _STOPS:  # those of traditional Chinese stand in the middle either way
        return _STOP_SHIFT if right_edge < _EM / 2 else Identity
    if "SMALL" in unicodedata.name(character, ""):
        return _SMALL_KANA_SHIFT
    turns = character in _TURNING_LETTERS or unicodedata.category(character) in _TURNING_CATEGORIES
    return _QUARTER_TURN if turns or ord(character) in _ARROWS_AND_RULES else Identity


class Typeface:
    """An installed font, with TrueType or PostScript outlines."""

    def __init__(self, program: TTFont) -> None:
        self._program = program
        self._glyphs = program.getGlyphSet()
        own = program.getBestCmap() or {}
        twins = {ord(one): own[ord(other)] for one, other in SAME_SHAPE.items() if ord(other) in own}
        self._glyph_names = twins | own
        self._scale = _EM / program["head"].unitsPerEm
        self.full_name = str(program["name"].getDebugName(_FULL_NAME))
        self.postscript_name = str(program["name"].getDebugName(_POSTSCRIPT_NAME))

    def __contains__(self, character: str) -> bool:
        """Some fonts list letters whose glyphs are empty."""
        if not self.lists(character):
            return False
        return not is_visible(character) or any(
            step in _STROKES for step, _ in self._outline(character).value
        )

    def lists(self, character: str) -> bool:
        """Whether it says that it has the character."""
        return ord(character) in self._glyph_names

    def _outline(self, character: str) -> DecomposingRecordingPen:
        outline = DecomposingRecordingPen(self._glyphs)
        self._glyphs[self._glyph_names[ord(character)]].draw(outline)
        return outline

    def advance(self, character: str) -> float:
        """In glyph space."""
        return float(self._program["hmtx"][self._glyph_names[ord(character)]][0] * self._scale)

    def _right_edge(self, outline: DecomposingRecordingPen) -> float:
        pen = ControlBoundsPen(None)
        outline.replay(pen)
        return float(pen.bounds[2] * self._scale) if pen.bounds else 0

    def draw(self, character: str, pen: TTGlyphPen, place: Transform, *, is_vertical: bool) -> None:
        """Draw a character in glyph space, and move it to its place."""
        outline = self._outline(character)
        if is_vertical:
            place = place.transform(_vertical_transform(character, self._right_edge(outline)))
        # PostScript outlines run the other way round.
        quadratic = Cu2QuPen(pen, _CURVE_TOLERANCE, reverse_direction="glyf" not in self._program)
        outline.replay(TransformPen(quadratic, place.scale(self._scale)))


def _candidates(pattern: str, character: str) -> Iterator[Typeface]:
    """Those that list the character, which fontconfig puts first."""
    for wanted in character + SAME_SHAPE.get(character, ""):
        for path, number in fonts_matching(f"{pattern}:charset={ord(wanted):x}"):
            program = TTFont(path, fontNumber=number, lazy=True)
            if not may_be_embedded(program) or not ("glyf" in program or "CFF " in program):
                continue
            typeface = Typeface(program)
            if not typeface.lists(character):
                break
            yield typeface


def typefaces_for(characters: Iterable[str], pattern: str) -> dict[str, Typeface]:
    """For each character the nearest installed font that has it. It stops at the first that none has."""
    chosen: dict[str, Typeface] = {}
    wanted = sorted(set(characters))
    for character in wanted:
        if character in chosen:
            continue
        typeface = next((each for each in _candidates(pattern, character) if character in each), None)
        if typeface is None:
            break
        chosen = {each: typeface for each in wanted if each in typeface} | chosen
    return chosen


def _used(typefaces: dict[str, Typeface]) -> list[Typeface]:
    """That of the last character comes first, which is the one for Chinese or Japanese if there is one."""
    return list(dict.fromkeys(typefaces[each] for each in sorted(typefaces, reverse=True)))


def names_of(typefaces: dict[str, Typeface]) -> str:
    """For the record."""
    return " with ".join(typeface.full_name for typeface in _used(typefaces))


def subset_name(letters: Sequence[Letter], typefaces: dict[str, Typeface]) -> str:
    """Subsets of one font have to differ by name, or a viewer may take one for the other."""
    digest = hashlib.sha256(repr(letters).encode()).digest()
    tag = "".join(string.ascii_uppercase[byte % 26] for byte in digest[:_SUBSET_TAG_LENGTH])
    return f"{tag}+{_used(typefaces)[0].postscript_name}"


def _glyph(letter: Letter, typefaces: dict[str, Typeface]) -> object:
    """A letter that is too wide is narrowed. One that is too narrow stands in the middle."""
    characters = [each for each in letter.text if not each.isspace()]
    natural = sum(typefaces[each].advance(each) for each in characters)
    narrowing = min(letter.width / natural, 1) if natural and letter.width > 0 else 1
    place = Offset(max(letter.width - natural, 0) / 2).scale(narrowing, 1)
    pen = TTGlyphPen(None)
    for character in characters:
        typefaces[character].draw(character, pen, place, is_vertical=letter.is_vertical)
        place = place.translate(typefaces[character].advance(character))
    return pen.glyph()


def font_of(letters: Sequence[Letter], typefaces: dict[str, Typeface], name: str) -> TTFont:
    """Its glyph 0 is empty, and the letters follow in their order."""
    letters = [Letter("", _EM), *letters]
    names = [".notdef", *(f"glyph{number}" for number in range(1, len(letters)))]
    builder = FontBuilder(_EM)
    builder.updateHead(created=_START_OF_1970, modified=_START_OF_1970)  # so that each run makes the same
    builder.setupGlyphOrder(names)
    builder.setupGlyf({key: _glyph(letter, typefaces) for key, letter in zip(names, letters, strict=True)})
    outlines = builder.font["glyf"]
    advances = (min(max(round(letter.width), 0), _WIDEST_ADVANCE) for letter in letters)
    builder.setupHorizontalMetrics(
        {key: (advance, outlines[key].xMin) for key, advance in zip(names, advances, strict=True)}
    )
    builder.setupHorizontalHeader(ascent=_ASCENT, descent=_ASCENT - _EM)
    builder.setupCharacterMap({})
    builder.setupNameTable({"familyName": name, "psName": name})
    builder.setupPost(keepGlyphNames=False)
    return builder.font

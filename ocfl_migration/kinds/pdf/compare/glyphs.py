"""A page's text as PDFium reads it: each character with its place and style."""

import ctypes
import math
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import pypdfium2.raw as pdfium

from ....text import printable
from ....verify.comparison import Comparison
from ..signs import is_visible, quoted, spelt
from .blank_texts import blank_texts_widened

if TYPE_CHECKING:
    from pypdfium2 import PdfPage

#: How far a character may move, in points. Writers round coordinates, and the errors add up along a line.
PLACE_TOLERANCE = 0.5
#: How far its size may differ, as a share, and its colour, of 255. Both allow for rounding only.
_SIZE_TOLERANCE = 0.01
_COLOUR_TOLERANCE = 2
#: PDFium's marks for a hyphen at the end of a line, and the soft hyphen, which some encodings have for it.
_HYPHENS = {0x02: "-", 0xFFFE: "-", 0xAD: "-"}
_LIGATURES = range(0xFB00, 0xFB07)
_CONTEXT = 12  # characters that a message quotes
_LONGEST_NAME = 256  # bytes
#: PDFium gives a glyph without ink a box that is 0.001 em high.
_BLANK_HEIGHT = 0.003  # ems

#: A pointer to one of PDFium's objects.
Handle = Any


class Style(NamedTuple):
    """What the characters of one text object have in common."""

    size: float
    angle: float
    #: Red, green, blue and opacity; all 0 for text that is not painted.
    colour: tuple[int, ...]
    #: The address of PDFium's font.
    font: int
    is_embedded: bool
    #: The identifier that ties it to a structure element, or -1.
    marked_content: int
    layers: tuple[bytes, ...]


class Glyph(NamedTuple):
    """A character, its origin on the page, and its position in PDFium's text page."""

    text: str
    x: float
    y: float
    style: Style
    position: int


class GlyphPair(NamedTuple):
    """The same character in the source and in the output."""

    before: Glyph
    after: Glyph

    @property
    def has_stand_in(self) -> bool:
        """Whether the output embeds a font for it where the source does not."""
        return self.after.style.is_embedded and not self.before.style.is_embedded


def address(handle: Handle) -> int:
    """What tells one of PDFium's objects from another."""
    return ctypes.cast(handle, ctypes.c_void_p).value or 0


def font_name_of(font: int) -> str:
    """The name of one of PDFium's fonts, by its address."""
    name = ctypes.create_string_buffer(_LONGEST_NAME)
    pdfium.FPDFFont_GetBaseFontName(ctypes.cast(font, pdfium.FPDF_FONT), name, _LONGEST_NAME)
    return spelt(name.value)


def glyph_path(font: int, letter: str) -> Handle:
    """The outline that a font has for a character, in ems. It is false if PDFium finds none."""
    return pdfium.FPDFFont_GetGlyphPath(ctypes.cast(font, pdfium.FPDF_FONT), ord(letter), 1)


def _has_program(font: Handle) -> bool:
    """Its own, or the one that PDFium has chosen for it."""
    size = ctypes.c_size_t()
    pdfium.FPDFFont_GetFontData(font, None, 0, size)
    return size.value > 0


def _is_embedded(font: Handle) -> bool:
    """A Type 3 font has no program, as its glyphs are in the PDF itself."""
    return bool(pdfium.FPDFFont_GetIsEmbedded(font)) or not _has_program(font)


def _layers(item: Handle) -> Iterator[bytes]:
    """The names of the layers whose marks are around a page object."""
    for index in range(pdfium.FPDFPageObj_CountMarks(item)):
        mark = pdfium.FPDFPageObj_GetMark(item, index)
        name = (pdfium.FPDF_WCHAR * _LONGEST_NAME)()
        if pdfium.FPDFPageObjMark_GetParamStringValue(mark, b"Name", name, _LONGEST_NAME, ctypes.c_ulong()):
            yield bytes(name).rstrip(b"\0")


def _colour(item: Handle) -> tuple[int, ...]:
    mode = pdfium.FPDFTextObj_GetTextRenderMode(item)
    channels = [ctypes.c_uint() for _ in "RGBA"]
    if mode in (pdfium.FPDF_TEXTRENDERMODE_STROKE, pdfium.FPDF_TEXTRENDERMODE_STROKE_CLIP):
        pdfium.FPDFPageObj_GetStrokeColor(item, *channels)
    elif mode not in (pdfium.FPDF_TEXTRENDERMODE_INVISIBLE, pdfium.FPDF_TEXTRENDERMODE_CLIP):
        pdfium.FPDFPageObj_GetFillColor(item, *channels)
    return tuple(channel.value for channel in channels)


def _style(text_page: Handle, position: int, item: Handle) -> Style:
    matrix = pdfium.FS_MATRIX()
    pdfium.FPDFText_GetMatrix(text_page, position, matrix)
    font_size = pdfium.FPDFText_GetFontSize(text_page, position)
    font = pdfium.FPDFTextObj_GetFont(item)
    has_size = pdfium.FPDFFont_GetBaseFontName(font, None, 0) > 1 or _has_program(font)
    return Style(
        size=abs(font_size) * math.hypot(matrix.c, matrix.d) if has_size else 0,
        angle=math.atan2(matrix.b * font_size, matrix.a * font_size),
        colour=_colour(item),
        font=address(font),
        is_embedded=_is_embedded(font),
        marked_content=pdfium.FPDFPageObj_GetMarkedContentID(item),
        layers=tuple(_layers(item)),
    )


def _text(code_point: int) -> str:
    if code_point in _LIGATURES:
        return unicodedata.normalize("NFKC", chr(code_point))
    return _HYPHENS.get(code_point) or chr(min(code_point, 0x10FFFF))


class PageText:
    """The characters of a page, without white space, which shows in the places of the others."""

    def __init__(self, page: "PdfPage") -> None:
        self.page = page
        with blank_texts_widened(page) as self._blank_texts:
            self._text_page = page.get_textpage()
        self.glyphs = list(self._read(self._text_page.raw))

    def _read(self, text_page: Handle) -> Iterator[Glyph]:
        styles: dict[bytes, Style] = {}
        x, y = ctypes.c_double(), ctypes.c_double()
        for position in range(pdfium.FPDFText_CountChars(text_page)):
            text = _text(pdfium.FPDFText_GetUnicode(text_page, position))
            if text.isspace():
                continue
            item = pdfium.FPDFText_GetTextObject(text_page, position)
            pointer = bytes(item)
            if pointer in self._blank_texts and not is_visible(text[0]):
                continue
            if pointer not in styles:
                styles[pointer] = _style(text_page, position, item)
            pdfium.FPDFText_GetCharOrigin(text_page, position, x, y)
            for character in text:
                yield Glyph(character, x.value, y.value, styles[pointer], position)

    def box(self, glyph: Glyph) -> tuple[float, float, float, float]:
        """The left, bottom, right and top of a glyph's ink."""
        left, bottom, right, top = self._text_page.get_charbox(glyph.position)
        return left, bottom, right, top

    def is_blank(self, glyph: Glyph) -> bool:
        """Whether its font draws nothing for it. Its box is then that of a piece of the baseline."""
        left, bottom, right, top = self.box(glyph)
        angle = glyph.style.angle
        height = (top - bottom) * abs(math.cos(angle)) - (right - left) * abs(math.sin(angle))
        if abs(height) >= _BLANK_HEIGHT * glyph.style.size:
            return False
        is_diagonal = abs(math.cos(2 * angle)) < 0.5  # where every box is nearly a square
        return not (is_diagonal and glyph_path(glyph.style.font, glyph.text))

    def respell(self, signs: Mapping[tuple[str, str], str]) -> None:
        """Correct characters of missing fonts, by the font's name and what PDFium has read."""
        for index, glyph in enumerate(self.glyphs if signs else ()):
            if not glyph.style.is_embedded:
                sign = signs.get((font_name_of(glyph.style.font), glyph.text), glyph.text)
                self.glyphs[index] = glyph._replace(text=sign)

    def __str__(self) -> str:
        return "".join(glyph.text for glyph in self.glyphs)


def _coincide(one: Glyph, other: Glyph) -> bool:
    return one.text == other.text and max(abs(one.x - other.x), abs(one.y - other.y)) <= PLACE_TOLERANCE


def _pair_by_place(
    before: list[Glyph], after: list[Glyph]
) -> tuple[list[GlyphPair], list[Glyph], list[Glyph]]:
    """The pairs, and the glyphs of each side that have no partner."""
    cells: defaultdict[tuple[str, int, int], list[Glyph]] = defaultdict(list)
    for glyph in after:
        cells[glyph.text, round(glyph.x), round(glyph.y)].append(glyph)
    pairs = []
    missing = []
    for glyph in before:
        column, row = round(glyph.x), round(glyph.y)
        around = (
            cells.get((glyph.text, column + dx, row + dy), ()) for dx in (0, -1, 1) for dy in (0, -1, 1)
        )
        partner = next((other for cell in around for other in cell if _coincide(glyph, other)), None)
        if partner is None:
            missing.append(glyph)
        else:
            cells[partner.text, round(partner.x), round(partner.y)].remove(partner)
            pairs.append(GlyphPair(glyph, partner))
    return pairs, missing, [glyph for cell in cells.values() for glyph in cell]


def _quoted(glyphs: list[Glyph]) -> str:
    first = min(glyphs, key=lambda glyph: glyph.position)
    text = "".join(glyph.text for glyph in sorted(glyphs, key=lambda glyph: glyph.position)[:_CONTEXT])
    font = "" if first.style.is_embedded else f", whose font {font_name_of(first.style.font)} is not embedded"
    return f'{len(glyphs):,}, from "{printable(text)}" at {first.x:.0f}, {first.y:.0f} pt{font}'


def _look_alike(one: Style, other: Style) -> bool:
    turn = math.remainder(one.angle - other.angle, math.tau)
    return (
        math.isclose(one.size, other.size, rel_tol=_SIZE_TOLERANCE)
        and abs(turn) <= _SIZE_TOLERANCE
        and all(abs(a - b) <= _COLOUR_TOLERANCE for a, b in zip(one.colour, other.colour, strict=True))
    )


def _compare_styles(comparison: Comparison, pairs: list[GlyphPair], where: str, *, is_tagged: bool) -> None:
    for one, other in {(pair.before.style, pair.after.style) for pair in pairs}:
        if not _look_alike(one, other):
            comparison.lost("text", f"{where} has text in another size, direction or colour")
        if one.is_embedded and not other.is_embedded:
            comparison.lost("fonts", f"{where} has a font that is no longer embedded")
        if is_tagged and one.marked_content != other.marked_content:
            comparison.lost("tags", f"{where} has text that is marked for another tag, or for none")
        if one.layers != other.layers:
            comparison.lost("layers", f"{where} has text on another layer")


def check_glyphs_exist(comparison: Comparison, page: "PdfPage", where: str) -> None:
    """For a page that is to become a picture: PDFium leaves out a letter that no installed font has."""
    unembedded = (glyph for glyph in PageText(page).glyphs if not glyph.style.is_embedded)
    letters = {(glyph.style.font, glyph.text) for glyph in unembedded if any(glyph.style.colour)}
    for font, letter in sorted(letters):
        if letter.isprintable() and not glyph_path(font, letter):
            comparison.lost("appearance", f"no installed font has the {quoted(letter)} of {where}")


def compare_text(
    comparison: Comparison, source: PageText, output: PageText, where: str, *, is_tagged: bool
) -> list[GlyphPair]:
    """Find each character in its place, with its style. Returns those that were found."""
    before, after = source.glyphs, output.glyphs
    if len(before) == len(after) and all(map(_coincide, before, after)):
        pairs = list(map(GlyphPair, before, after))
        if pairs:
            comparison.kept("text")
    else:
        pairs, missing, added = _pair_by_place(before, after)
        if missing:
            comparison.lost("text", f"{where} lacks characters in their places: {_quoted(missing)}")
        elif added:
            comparison.lost("text", f"{where} has gained characters: {_quoted(added)}")
        else:
            comparison.changed("text", f"each character is in its place, but {where} stores another order")
    _compare_styles(comparison, pairs, where, is_tagged=is_tagged)
    return pairs

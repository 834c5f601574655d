"""Embedding one installed font for a missing simple font without redrawing the page, which keeps its tags."""

import io
from collections.abc import Mapping, Sequence

import pikepdf
from fontTools import agl
from fontTools.ttLib import TTFont
from pikepdf import Name

from ..read import font_name, numbers, subdictionary
from .encodings import CODE_COUNT, WIN_ANSI, code_points, glyph_names
from .letters import Typeface
from .stand_ins import FontFlag, nearest_font_file, program_bytes, subset_of

_STYLE_FLAGS = FontFlag.FIXED_PITCH | FontFlag.SERIF | FontFlag.ITALIC
_FIRST_PRINTABLE_CODE = 32
_GLYPH_SPACE_UNITS = 1000  # to the em
_WIDEST_ADVANCE = 0x7FFF  # in the units of a TrueType font
_USUAL_STEM_WIDTH = 80  # a descriptor must have StemV, and TrueType does not state it

# Name IDs in a font's name table.
_FULL_NAME = 4
_POSTSCRIPT_NAME = 6


def flags_of(font: pikepdf.Object) -> int:
    """Those of its descriptor."""
    stated = numbers(subdictionary(font, "/FontDescriptor").get("/Flags"))
    return int(stated[0]) if stated else FontFlag.NONSYMBOLIC


def stated_widths_of(font: pikepdf.Object) -> dict[int, float]:
    """By code. A standard font need not state any."""
    first_code = int(sum(numbers(font.get("/FirstChar"))))
    stated = dict(enumerate(numbers(font.get("/Widths")), first_code))
    for_others = sum(numbers(subdictionary(font, "/FontDescriptor").get("/MissingWidth")))
    return dict.fromkeys(range(CODE_COUNT), for_others) | stated if stated else {}


def glyph_space_scale(program: TTFont) -> float:
    """From the program's units to PDF's glyph space."""
    return float(_GLYPH_SPACE_UNITS / program["head"].unitsPerEm)


def _fit_advances(program: TTFont, characters: Mapping[int, int], stated_widths: Mapping[int, float]) -> None:
    """Give the glyphs the widths that the PDF states: PDF/A wants the two to agree, and the layout stays."""
    glyphs = program.getBestCmap()
    metrics = program["hmtx"]
    scale = glyph_space_scale(program)
    fitted = set()
    # Of two codes for one glyph, one may be unused, and have no width.
    for code in sorted(
        characters.keys() & stated_widths.keys(), key=lambda code: (not stated_widths[code], code)
    ):
        glyph = glyphs.get(characters[code])
        if glyph and glyph not in fitted:
            _, left_side_bearing = metrics[glyph]
            advance = min(max(round(stated_widths[code] / scale), 0), _WIDEST_ADVANCE)
            metrics[glyph] = (advance, left_side_bearing)
            fitted.add(glyph)


def _widths(
    program: TTFont, characters: Mapping[int, int], stated_widths: Mapping[int, float]
) -> list[float]:
    """The width of every code: the stated one, or else the stand-in's own."""
    glyphs = program.getBestCmap()
    metrics = program["hmtx"]
    scale = glyph_space_scale(program)
    widths = [0.0] * CODE_COUNT
    for code, character in characters.items():
        advance, _ = metrics[glyphs.get(character, ".notdef")]
        widths[code] = stated_widths.get(code, round(advance * scale))
    return widths


def _encoding(
    names: Sequence[str], widths: Sequence[float], stated_widths: Mapping[int, float]
) -> pikepdf.Object:
    """The same glyph names, stated as WinAnsiEncoding and Differences, which PDF/A permits for TrueType."""
    differences: list[int | Name] = []
    for code, name in enumerate(names):
        if not widths[code]:
            continue
        if code >= _FIRST_PRINTABLE_CODE:
            differs = name != WIN_ANSI[code]
        else:
            differs = name[0].isalpha() and code in stated_widths
        if differs:
            differences += [code, Name("/" + name)]
    if not differences:
        return Name.WinAnsiEncoding
    return pikepdf.Dictionary(BaseEncoding=Name.WinAnsiEncoding, Differences=differences)


def descriptor_of(
    document: pikepdf.Pdf, program: TTFont, flags: int, repertoire: int = FontFlag.NONSYMBOLIC
) -> pikepdf.Object:
    """A font descriptor that embeds the program."""
    font_file = program_bytes(program)
    scale = glyph_space_scale(program)
    head = program["head"]
    ascent = round(program["hhea"].ascent * scale)
    descriptor = pikepdf.Dictionary(
        Type=Name.FontDescriptor,
        FontName=Name("/" + program["name"].getDebugName(_POSTSCRIPT_NAME)),
        Flags=(flags & _STYLE_FLAGS) | repertoire,
        FontBBox=[round(edge * scale) for edge in (head.xMin, head.yMin, head.xMax, head.yMax)],
        ItalicAngle=program["post"].italicAngle,
        Ascent=ascent,
        Descent=round(program["hhea"].descent * scale),
        CapHeight=ascent,
        StemV=_USUAL_STEM_WIDTH,
        FontFile2=document.make_stream(font_file, Length1=len(font_file)),
    )
    return document.make_indirect(descriptor)


def embed_nearest(document: pikepdf.Pdf, font: pikepdf.Object, shown: set[int]) -> str | None:
    """Turn `font` into an embedded TrueType font, and return its name. None if it lacks a `shown` code."""
    name = font_name(font)
    flags = flags_of(font)
    names = glyph_names(font)
    characters = code_points(names)
    if not all(names[code] in agl.LEGACY_AGL2UV and code in characters for code in shown):
        return None  # PDF/A permits only Adobe's glyph names
    subset = subset_of(nearest_font_file(name, flags), frozenset(characters.values()))
    if subset is None:
        return None

    program = TTFont(io.BytesIO(subset), recalcTimestamp=False, recalcBBoxes=False)
    typeface = Typeface(TTFont(io.BytesIO(subset)))
    if not all(chr(characters[code]) in typeface for code in shown):
        return None
    stated_widths = stated_widths_of(font)
    _fit_advances(program, characters, stated_widths)
    widths = _widths(program, characters, stated_widths)

    font.Subtype = Name.TrueType
    font.Encoding = _encoding(names, widths, stated_widths)
    font.FirstChar = 0
    font.LastChar = CODE_COUNT - 1
    font.Widths = widths
    font.FontDescriptor = descriptor_of(document, program, flags)
    font.BaseFont = font.FontDescriptor.FontName
    return str(program["name"].getDebugName(_FULL_NAME))

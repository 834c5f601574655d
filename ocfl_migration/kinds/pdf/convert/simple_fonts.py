"""A stand-in for a missing simple font, with a glyph for each code that the document shows."""

import pikepdf
from fontTools import agl
from fontTools.ttLib.tables._c_m_a_p import CmapSubtable
from pikepdf import Name

from ..font_use import FontUse
from ..read import font_name, is_dictionary, text_of
from ..signs import has_own_encoding, is_named_for_signs, standard_font_of_signs
from .encodings import CODE_COUNT, glyph_names, to_unicode_map, with_differences
from .fonts import descriptor_of, embed_nearest, flags_of, stated_widths_of
from .letters import Letter, font_of, names_of, subset_name
from .stand_ins import FontFlag, pattern_for
from .symbols import embed_symbols
from .unknown_letters import is_character, typefaces_or_error, unknown_shape

_SIMPLE_FONTS = ("/Type1", "/TrueType", "/MMType1")
_NO_GLYPH = ".notdef"
_UNKNOWN = ""
#: Where the table for symbols of a TrueType font has the codes.
_FIRST_SYMBOL = 0xF000


def _stated_names(font: pikepdf.Object) -> list[str]:
    """The glyph name of each code. It is unknown where only the missing font could tell its letter."""
    encoding = font.get("/Encoding")
    base = text_of(encoding.get("/BaseEncoding") if is_dictionary(encoding) else encoding)
    is_own = has_own_encoding(font) and (not base or is_named_for_signs(font_name(font)))
    if not is_own and base != "MacExpertEncoding":
        return glyph_names(font)
    names = [_UNKNOWN] * CODE_COUNT
    names[ord(" ")] = "space"
    return with_differences(names, encoding) if is_dictionary(encoding) else names


def _texts(use: FontUse, names: list[str]) -> dict[int, str]:
    """The text of each code that is shown, and that has a glyph."""
    texts = {}
    for code in sorted(set(b"".join(use.strings))):
        if names[code] == _NO_GLYPH:
            continue
        texts[code] = agl.toUnicode(names[code])
        if not is_character(texts[code]):
            raise unknown_shape(use, bytes([code]), codes_of=lambda shown: (bytes([each]) for each in shown))
    return texts


def _embed_letters(use: FontUse, texts: dict[int, str]) -> str:
    """Put a font together. It is called symbolic, since PDF/A permits any other only Adobe's glyph names."""
    font, flags = use.font, flags_of(use.font)
    typefaces = typefaces_or_error(font, texts.values(), pattern_for(font_name(font), flags))
    stated = stated_widths_of(font)
    letters = {}
    for code, text in texts.items():
        natural = sum(typefaces[each].advance(each) for each in text if each in typefaces)
        letters[code] = Letter(text, stated.get(code, round(natural)))
    program = font_of(list(letters.values()), typefaces, subset_name(list(letters.values()), typefaces))
    table = CmapSubtable.newSubtable(4)
    table.platformID, table.platEncID, table.language = 3, 0, 0
    glyphs = program.getGlyphOrder()[1:]
    table.cmap = {_FIRST_SYMBOL + code: glyph for code, glyph in zip(letters, glyphs, strict=True)}
    program["cmap"].tables = [table]

    font.Subtype = Name.TrueType
    if "/Encoding" in font:
        del font["/Encoding"]
    if "/ToUnicode" not in font:
        font.ToUnicode = use.document.make_stream(to_unicode_map(texts, code_size=1))
    font.FirstChar = 0
    font.LastChar = CODE_COUNT - 1
    font.Widths = [
        letters[code].width if code in letters else stated.get(code, 0) for code in range(CODE_COUNT)
    ]
    font.FontDescriptor = descriptor_of(use.document, program, flags, FontFlag.SYMBOLIC)
    font.BaseFont = font.FontDescriptor.FontName
    return names_of(typefaces)


def embed_simple(use: FontUse) -> str | None:
    """Embed a stand-in, and return its name; None if there is none. Raises if it would lack a letter."""
    if use.font.Subtype not in _SIMPLE_FONTS:
        return None
    if standard_font_of_signs(font_name(use.font)):
        return embed_symbols(use.document, use.font)
    texts = _texts(use, _stated_names(use.font))
    stand_in = embed_nearest(use.document, use.font, set(texts))
    return stand_in or (_embed_letters(use, texts) if texts else None)

"""Embedding URW's clones of Symbol and ZapfDingbats, whose codes stand for no letters."""

import pikepdf
from fontTools import agl
from fontTools.ttLib import TTFont
from pikepdf import Name

from ..read import font_name, is_dictionary
from ..signs import standard_font_of_signs
from .encodings import CODE_COUNT, to_unicode_map, with_differences
from .stand_ins import FontFlag, installed_cff_font

#: By the standard font's name, the family of its clone.
_CLONES = {"Symbol": "Standard Symbols PS", "ZapfDingbats": "D050000L"}
_USUAL_STEM_WIDTH = 80


def _descriptor(document: pikepdf.Pdf, program: TTFont, name: pikepdf.Name) -> pikepdf.Object:
    head = program["head"]  # a CFF font has 1000 units to the em, as PDF has
    descriptor = pikepdf.Dictionary(
        Type=Name.FontDescriptor,
        FontName=name,
        Flags=FontFlag.SYMBOLIC,
        FontBBox=[head.xMin, head.yMin, head.xMax, head.yMax],
        ItalicAngle=0,
        Ascent=head.yMax,
        Descent=head.yMin,
        CapHeight=head.yMax,
        StemV=_USUAL_STEM_WIDTH,
        FontFile3=document.make_stream(program.reader["CFF "], Subtype=Name.Type1C),
    )
    return document.make_indirect(descriptor)


def _dingbats_to_unicode(names: list[str]) -> bytes:
    """Readers know what glyph names such as "a20" mean only in a font that is called ZapfDingbats."""
    texts = {code: agl.toUnicode(name, isZapfDingbats=True) for code, name in enumerate(names)}
    return to_unicode_map({code: text for code, text in texts.items() if text}, code_size=1)


def embed_symbols(document: pikepdf.Pdf, font: pikepdf.Object) -> str | None:
    """Embed the clone of a standard font of symbols. Returns its name, or None if there is none."""
    standard_font = standard_font_of_signs(font_name(font))
    family = _CLONES[standard_font]
    path = installed_cff_font(family)
    if not path:
        return None
    with TTFont(path) as program:
        own_names = program.getBestCmap()  # the clones map the font's own codes, and not Unicode
        names = [own_names.get(code, ".notdef") for code in range(CODE_COUNT)]
        if is_dictionary(font.get("/Encoding")):
            names = with_differences(names, font.Encoding)
        metrics = program["hmtx"].metrics
        differences: list[int | Name] = []
        for code, name in enumerate(names):
            if name != ".notdef":
                differences += [code, Name("/" + name)]
        font.Encoding = pikepdf.Dictionary(Differences=differences)
        if "/Widths" not in font:
            font.FirstChar = 0
            font.LastChar = CODE_COUNT - 1
            font.Widths = [metrics.get(name, metrics[".notdef"])[0] for name in names]
        if standard_font == "ZapfDingbats" and "/ToUnicode" not in font:
            font.ToUnicode = document.make_stream(_dingbats_to_unicode(names))
        font.Subtype = Name.Type1
        font.BaseFont = Name("/" + program["CFF "].cff.fontNames[0])
        font.FontDescriptor = _descriptor(document, program, font.BaseFont)
    return family

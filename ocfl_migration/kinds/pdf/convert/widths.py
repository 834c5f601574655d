"""Giving the glyphs of embedded fonts the widths that the PDF states, as PDF/A wants the two to agree.

Viewers place each glyph by the stated width, so nothing moves.
"""

import io
from collections.abc import Iterator
from typing import Any

import pikepdf
from fontTools import agl
from fontTools.encodings.MacRoman import MacRoman
from fontTools.misc.psCharStrings import T2WidthExtractor
from fontTools.ttLib import TTFont

from ..font_use import FontUse
from ..read import descendant_of
from .composite_fonts import shown_cids, stated_cid_widths
from .encodings import glyph_names
from .font_programs import CffProgram, cff_names, change_programs, is_composite
from .fonts import flags_of, glyph_space_scale, stated_widths_of
from .stand_ins import FontFlag, program_bytes

#: The difference that PDF/A permits, and the one that we leave, since a validator may round.
_MOST_PERMITTED = 1
_TOLERANCE = 0.5
_SYMBOL_PAGES = (0, 0xF000, 0xF100, 0xF200)
# A TrueType font's character maps, by platform and encoding.
_UNICODE_MAP = (3, 1)
_SYMBOL_MAP = (3, 0)
_MAC_MAP = (1, 0)

#: A glyph's name in its program, and the width that the PDF states for it.
_Stated = Iterator[tuple[str, float]]


def _shown_widths(use: FontUse) -> dict[int, float]:
    """By CID for a composite font, and else by code."""
    if is_composite(use.font):
        return stated_cid_widths(descendant_of(use.font), set(shown_cids(use)))
    stated = stated_widths_of(use.font)
    return {code: stated[code] for code in sorted(set(b"".join(use.strings))) if code in stated}


def _truetype_glyph(program: TTFont, font: pikepdf.Object, code: int, name: str) -> str | None:
    """As ISO 32000 has a simple font's glyph looked up."""
    maps = {(table.platformID, table.platEncID): table.cmap for table in program["cmap"].tables}
    unicode, symbols, mac = (maps.get(key, {}) for key in (_UNICODE_MAP, _SYMBOL_MAP, _MAC_MAP))
    found = []
    if "/Encoding" in font and not flags_of(font) & FontFlag.SYMBOLIC:
        found += [unicode.get(ord(character)) for character in agl.toUnicode(name)[:1]]
        found += [mac.get(MacRoman.index(name))] if name in MacRoman else []
    found += [*(symbols.get(page + code) for page in _SYMBOL_PAGES), mac.get(code)]
    return next(filter(None, found), None)


def _stated_in_truetype(program: TTFont, use: FontUse) -> _Stated:
    widths = _shown_widths(use)
    if not is_composite(use.font):
        names = glyph_names(use.font)
        for code, width in widths.items():
            if glyph := _truetype_glyph(program, use.font, code, names[code]):
                yield glyph, width
        return
    stream = descendant_of(use.font).get("/CIDToGIDMap")
    table = stream.read_bytes() if isinstance(stream, pikepdf.Stream) else None
    order = program.getGlyphOrder()
    for cid, width in widths.items():
        number = cid if table is None else int.from_bytes(table[2 * cid : 2 * cid + 2])
        if number < len(order):
            yield order[number], width


def _fit_truetype(data: bytes, uses: list[FontUse]) -> bytes | None:
    program = TTFont(io.BytesIO(data), recalcTimestamp=False, recalcBBoxes=False)
    stated = dict(each for use in uses for each in _stated_in_truetype(program, use))
    metrics, scale = program["hmtx"], glyph_space_scale(program)
    wrong = [glyph for glyph, width in stated.items() if abs(metrics[glyph][0] * scale - width) > _TOLERANCE]
    if not wrong:
        return None
    # A fresh copy, so that no table is written anew but the two of the widths.
    copy = TTFont(io.BytesIO(data), recalcTimestamp=False, recalcBBoxes=False)
    copy.setGlyphOrder(program.getGlyphOrder())
    for glyph in wrong:
        copy["hmtx"][glyph] = (round(stated[glyph] / scale), metrics[glyph][1])
    return program_bytes(copy)


def _stated_in_cff(program: CffProgram, use: FontUse) -> _Stated:
    widths, top = _shown_widths(use), program.top
    if not is_composite(use.font):
        names = cff_names(program, use.font)
        return ((names[code], width) for code, width in widths.items())
    if hasattr(top, "ROS"):
        return ((f"cid{cid:05}", width) for cid, width in widths.items())
    return ((top.charset[cid], width) for cid, width in widths.items() if cid < len(top.charset))


def _fit_charstring(charstring: Any, width: float) -> bool:
    """A glyph's program starts with its width, unless that is the font's default. Whether it was wrong."""
    private = charstring.private
    subroutines = getattr(private, "Subrs", []), charstring.globalSubrs
    unstated = float("inf")
    extractor = T2WidthExtractor(*subroutines, private.nominalWidthX, unstated)
    extractor.execute(charstring)
    is_stated = extractor.width != unstated
    own = extractor.width if is_stated else private.defaultWidthX
    cut = own - (own - private.nominalWidthX) % 1 if is_stated else own  # veraPDF drops the fraction
    if abs(own - width) <= _TOLERANCE and abs(cut - width) <= _MOST_PERMITTED:
        return False
    if is_stated and charstring.program[1] in ("callsubr", "callgsubr"):
        return False  # the width is in a subroutine, which other glyphs share
    charstring.program[: int(is_stated)] = [round(width - private.nominalWidthX)]
    return True


def _fit_cff(data: bytes, uses: list[FontUse]) -> bytes | None:
    program = CffProgram(data)
    glyphs = program.top.CharStrings
    scale = program.top.FontMatrix[0] * 1000
    stated = dict(each for use in uses for each in _stated_in_cff(program, use) if each[0] in glyphs)
    fitted = [_fit_charstring(glyphs[glyph], width / scale) for glyph, width in stated.items()]
    return program.written() if any(fitted) else None


def fit_widths(document: pikepdf.Pdf) -> list[str]:
    """Fit the glyphs that are shown, in TrueType and CFF programs. Returns notes."""
    names = change_programs(document, cff=_fit_cff, truetype=_fit_truetype)
    return [f"glyphs of the font {name} were given the widths that the PDF states" for name in names]

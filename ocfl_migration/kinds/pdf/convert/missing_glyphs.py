"""Codes for which an embedded font has no glyph, as tabs and returns often are.

Viewers draw the font's .notdef for them, which PDF/A forbids. Each gets a glyph of its own with that shape.
"""

import copy
import io

import pikepdf
from fontTools.ttLib import TTFont
from pikepdf import Name

from ..font_use import FontUse
from ..read import descendant_of, elements, is_dictionary
from .composite_fonts import shown_cids
from .font_programs import CffProgram, cff_names, change_programs, is_composite
from .stand_ins import program_bytes

_NOTDEF = ".notdef"


def _rename(font: pikepdf.Object, code: int, name: str) -> None:
    """Other fonts may share the encoding, so this one gets a copy."""
    encoding = font.get("/Encoding")
    own = encoding.copy() if is_dictionary(encoding) else pikepdf.Dictionary()
    if isinstance(encoding, Name):
        own.BaseEncoding = encoding
    own.Differences = [*elements(own.get("/Differences")), code, Name(f"/{name}")]
    font.Encoding = own


def _add_to_cff(data: bytes, uses: list[FontUse]) -> bytes | None:
    program = CffProgram(data)
    glyphs = program.top.CharStrings
    count = len(glyphs)
    for use in (use for use in uses if not is_composite(use.font)):
        names = cff_names(program, use.font)
        for code in sorted(set(b"".join(use.strings))):
            name = names[code]
            if name == _NOTDEF:
                name = f"missing{code}"
                _rename(use.font, code, name)
            if name not in glyphs:
                twin = copy.copy(glyphs[_NOTDEF])
                twin.decompile()
                twin.program = list(twin.program)
                glyphs.charStrings[name] = len(glyphs.charStringsIndex)
                glyphs.charStringsIndex.append(twin)
                program.top.charset.append(name)
    return program.written() if len(glyphs) > count else None


def _glyph_table(descendant: pikepdf.Object, glyph_count: int) -> bytearray:
    """The number of each CID's glyph, in two bytes."""
    stream = descendant.get("/CIDToGIDMap")
    if isinstance(stream, pikepdf.Stream):
        return bytearray(stream.read_bytes())
    return bytearray(b"".join(number.to_bytes(2) for number in range(glyph_count)))


def _add_to_truetype(data: bytes, uses: list[FontUse]) -> bytes | None:
    program = TTFont(io.BytesIO(data), recalcTimestamp=False)
    outlines, metrics = program["glyf"], program["hmtx"]
    order = list(program.getGlyphOrder())
    count = len(order)
    for use in (use for use in uses if is_composite(use.font)):
        descendant, cids = descendant_of(use.font), shown_cids(use)
        table = _glyph_table(descendant, count)
        table += bytes(max(2 * max(cids, default=0) + 2 - len(table), 0))
        lacking = [cid for cid in cids if not 0 < int.from_bytes(table[2 * cid : 2 * cid + 2]) < len(order)]
        lacking = [cid for cid in lacking if cid]  # CID 0 is the .notdef by definition
        for cid in lacking:
            table[2 * cid : 2 * cid + 2] = len(order).to_bytes(2)
            order.append(f"missing{len(order)}")
            outlines.glyphs[order[-1]], metrics[order[-1]] = outlines[order[0]], metrics[order[0]]
        if lacking:
            descendant.CIDToGIDMap = use.document.make_stream(bytes(table))
    if len(order) == count:
        return None
    program.setGlyphOrder(order)
    outlines.glyphOrder = order
    for tag in {"hdmx", "LTSH", "vhea", "vmtx"} & set(program.keys()):  # by glyph, and of no use in a PDF
        del program[tag]
    return program_bytes(program)


def add_missing_glyphs(document: pikepdf.Pdf) -> list[str]:
    """Mend simple CFF fonts and composite TrueType fonts. Returns notes."""
    names = change_programs(document, cff=_add_to_cff, truetype=_add_to_truetype)
    return [f"codes without a glyph in the font {name} were given copies of its .notdef" for name in names]

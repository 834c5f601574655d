"""Changing the TrueType and CFF programs that a document embeds."""

import io
import logging
from collections.abc import Callable

import pikepdf
from fontTools.cffLib import CFFFontSet
from fontTools.encodings.StandardEncoding import StandardEncoding
from fontTools.ttLib import TTFont

from ..font_use import FontUse, font_uses
from ..read import descendant_of, font_name, is_dictionary, subdictionary
from .encodings import glyph_names, with_differences

log = logging.getLogger(__name__)

#: From a program, and the fonts that share it, to a new program; None if it needs no change.
Change = Callable[[bytes, list[FontUse]], bytes | None]


class CffProgram:
    """A bare CFF font, as a PDF embeds it."""

    def __init__(self, data: bytes) -> None:
        self._fonts = CFFFontSet()
        self._holder = TTFont(recalcBBoxes=False)
        self._fonts.decompile(io.BytesIO(data), self._holder)
        self.top = self._fonts[0]

    def written(self) -> bytes:
        """With all the changes to `top`."""
        data = io.BytesIO()
        self._fonts.compile(data, self._holder)
        return data.getvalue()


def is_composite(font: pikepdf.Object) -> bool:
    """Whether its codes stand for CIDs."""
    return "/DescendantFonts" in font


def cff_names(program: CffProgram, font: pikepdf.Object) -> list[str]:
    """The glyph name of each code of a simple font. Unless the font names an encoding, the program has it."""
    own = program.top.Encoding
    names = list(own if isinstance(own, list) else StandardEncoding)
    encoding = font.get("/Encoding")
    if is_dictionary(encoding) and "/BaseEncoding" not in encoding:
        return with_differences(names, encoding)
    return names if encoding is None else glyph_names(font)


def _program_of(font: pikepdf.Object) -> pikepdf.Stream | None:
    descriptor = subdictionary(descendant_of(font) if is_composite(font) else font, "/FontDescriptor")
    program = descriptor.get("/FontFile2", descriptor.get("/FontFile3"))
    return program if isinstance(program, pikepdf.Stream) else None


def _apply(change: Change, program: pikepdf.Stream, uses: list[FontUse]) -> bool:
    try:
        changed = change(program.read_bytes(), uses)
    except Exception:  # fontTools has no one error for a font that it cannot read
        log.debug("the program of %s cannot be changed", font_name(uses[0].font), exc_info=True)
        return False
    if changed is None:
        return False
    program.write(changed)
    if "/Length1" in program:
        program.Length1 = len(changed)
    return True


def change_programs(document: pikepdf.Pdf, *, cff: Change, truetype: Change) -> list[str]:
    """Offer each program that is used to the change for its format. Returns the names of the changed."""
    by_program: dict[tuple[int, int], tuple[pikepdf.Stream, list[FontUse]]] = {}
    for use in font_uses(document):
        if (program := _program_of(use.font)) is not None:
            by_program.setdefault(program.objgen, (program, []))[1].append(use)
    names = set()
    for program, uses in by_program.values():
        is_cff = program.get("/Subtype") in (pikepdf.Name.Type1C, pikepdf.Name.CIDFontType0C)
        if _apply(cff if is_cff else truetype, program, uses):
            names.add(font_name(uses[0].font))
    return sorted(names)

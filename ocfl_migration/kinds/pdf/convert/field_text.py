"""Setting a field's text in a font that has all its characters."""

import io
from collections.abc import Iterator

import pikepdf
from fontTools.ttLib import TTFont
from pikepdf import Name

from .encodings import to_unicode_map
from .fonts import descriptor_of, glyph_space_scale
from .stand_ins import FontFlag, nearest_font_file, subset_of


class FieldFont:
    """An embedded font whose codes are the turns of its characters, from 1 on."""

    def __init__(self, document: pikepdf.Pdf, program: TTFont, characters: str) -> None:
        glyphs = [program.getBestCmap()[ord(character)] for character in characters]
        scale = glyph_space_scale(program)
        self._codes = {character: code for code, character in enumerate(characters, 1)}
        advances = [round(program["hmtx"][glyph][0] * scale) for glyph in glyphs]
        self._advances = dict(zip(characters, advances, strict=True))
        descriptor = descriptor_of(document, program, FontFlag.NONSYMBOLIC)
        glyph_ids = b"".join(program.getGlyphID(glyph).to_bytes(2) for glyph in [".notdef", *glyphs])
        descendant = pikepdf.Dictionary(
            Type=Name.Font,
            Subtype=Name.CIDFontType2,
            BaseFont=descriptor.FontName,
            CIDSystemInfo=pikepdf.Dictionary(Registry="Adobe", Ordering="Identity", Supplement=0),
            FontDescriptor=descriptor,
            W=[1, advances],
            CIDToGIDMap=document.make_stream(glyph_ids),
        )
        font = pikepdf.Dictionary(
            Type=Name.Font,
            Subtype=Name.Type0,
            BaseFont=descriptor.FontName,
            Encoding=Name("/Identity-H"),
            DescendantFonts=[document.make_indirect(descendant)],
            ToUnicode=document.make_stream(to_unicode_map(dict(enumerate(characters, 1)), code_size=2)),
        )
        self.dictionary = document.make_indirect(font)

    def has(self, text: str) -> bool:
        """Whether it can show all of the text."""
        return all(character in self._codes or character.isspace() for character in text)

    def width(self, text: str) -> float:
        """At a size of one point."""
        return sum(self._advances[character] for character in text) / 1000

    def operand(self, text: str) -> str:
        """The text as a string for Tj."""
        return "<" + "".join(f"{self._codes[character]:04X}" for character in text) + ">"

    def wrapped(self, text: str, width: float) -> Iterator[str]:
        """The lines of the text, broken between words to fit a width at a size of one point."""
        for paragraph in text.splitlines():
            line = ""
            for word in paragraph.split():
                if line and self.width(f"{line} {word}") > width:
                    yield line
                    line = word
                else:
                    line = f"{line} {word}".lstrip()
            yield line


def field_font(document: pikepdf.Pdf, name: str, text: str) -> FieldFont | None:
    """The installed font that is nearest to the named one, with those of the characters that it has."""
    code_points = frozenset(ord(character) for character in text if not character.isspace()) | {ord(" ")}
    subset = subset_of(nearest_font_file(name, 0, code_points), code_points)
    if subset is None:
        return None
    program = TTFont(io.BytesIO(subset), recalcTimestamp=False, recalcBBoxes=False)
    present = sorted(code_points & (program.getBestCmap() or {}).keys())
    return FieldFont(document, program, "".join(map(chr, present)))

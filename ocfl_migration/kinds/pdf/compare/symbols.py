"""The font Symbol as TrueType, in which PDFium reads Latin letters."""

import io
from collections.abc import Iterable

import pikepdf
from pikepdf import Name

from ..read import font_name, lacks_program, open_in_pdfium, subdictionary
from ..signs import standard_font_of_signs
from .glyphs import PageText

_CODES = range(0x21, 0x100)
_PITCH = 20  # points from one code of a specimen to the next


def _reading(font: pikepdf.Object) -> dict[int, str]:
    """The character that PDFium reads for each code of a simple font."""
    data = io.BytesIO()
    with pikepdf.new() as pdf:
        page = pdf.add_blank_page(page_size=(_PITCH * _CODES.stop, _PITCH))
        page.Resources = pikepdf.Dictionary(Font=pikepdf.Dictionary(F=pdf.copy_foreign(font)))
        shown = (b"BT /F 9 Tf %d 5 Td <%02x> Tj ET" % (_PITCH * code, code) for code in _CODES)
        page.Contents = pdf.make_stream(b" ".join(shown))
        pdf.save(data)
    with open_in_pdfium(data.getvalue()) as specimen:
        return {round(glyph.x / _PITCH): glyph.text for glyph in PageText(specimen[0]).glyphs}


def symbols_misread(pdf: pikepdf.Pdf, dictionaries: Iterable[pikepdf.Object]) -> dict[tuple[str, str], str]:
    """By a missing font's name and the letter that PDFium reads, the sign that is meant."""
    signs: dict[tuple[str, str], str] = {}
    for font in filter(lacks_program, dictionaries):
        name = font_name(font)
        names_its_own = "/ToUnicode" in font or "/Differences" in subdictionary(font, "/Encoding")
        if standard_font_of_signs(name) != "Symbol" or names_its_own or "/CIDSystemInfo" in font:
            continue
        standard = pikepdf.Dictionary(Type=Name.Font, Subtype=Name.Type1, BaseFont=Name.Symbol)
        read, meant = (_reading(pdf.make_indirect(each)) for each in (font.copy(), standard))
        codes = sorted(read.keys() & meant.keys(), reverse=True)  # the lower of two that read alike counts
        signs |= {(name, read[code]): meant[code] for code in codes}
    return signs

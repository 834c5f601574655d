"""Fonts that the source only names. PDFium lacks them too, so its drawing of them proves little."""

import pikepdf
from fontTools import agl

from ....text import brief, printable
from ....verify.comparison import Comparison
from ..font_use import FontUse, font_uses
from ..read import (
    elements,
    font_name,
    is_dictionary,
    lacks_program,
    missing_fonts,
    subdictionary,
    text_of,
)
from ..signs import has_own_encoding, is_east_asian, is_named_for_signs, standard_font_of_signs
from .document import Document


def _differences(font: pikepdf.Object) -> dict[int, str]:
    names = {}
    code = 0
    for entry in elements(subdictionary(font, "/Encoding").get("/Differences")):
        if isinstance(entry, int):
            code = entry
        else:
            names[code] = text_of(entry)
            code += 1
    return names


def _names_a_letter(name: str) -> bool:
    text = agl.toUnicode(name)
    return name == ".notdef" or (bool(text) and not any("\ue000" <= each <= "\uf8ff" for each in text))


def _shows_unknown_signs(use: FontUse) -> bool:
    """Whether a simple font shows a code for which its encoding names no character."""
    font = use.font
    encoding = font.get("/Encoding")
    base = text_of(encoding.get("/BaseEncoding") if is_dictionary(encoding) else encoding)
    # A TrueType font of signs has its own table of codes, whatever encoding it states.
    is_own = has_own_encoding(font) and (not base or font.Subtype == pikepdf.Name.TrueType)
    has_letters = not is_own and base != "MacExpertEncoding"
    names = _differences(font)
    codes = set(b"".join(use.strings)) - {ord(" ")}
    if is_east_asian(font_name(font)) and any(code >= 0x80 and code not in names for code in codes):
        return True
    return not all(_names_a_letter(names[code]) if code in names else has_letters for code in codes)


def _fonts_of_signs(source: Document) -> set[str]:
    uses = (use for use in font_uses(source.pdf) if lacks_program(use.font))
    names = {font_name(use.font) for use in uses if _shows_unknown_signs(use)}
    return {name for name in names if not standard_font_of_signs(name)}


def _embedded_fonts(document: Document) -> set[str]:
    fonts = (each for each in document.dictionaries if "/FontDescriptor" in each)
    return {font_name(font) for font in fonts if not lacks_program(font)}


def report_stand_ins(comparison: Comparison, source: Document, output: Document | None = None) -> None:
    """Name the missing fonts for which others stand in: in the output, or else in PDFium's drawing."""
    still_missing = missing_fonts(output.dictionaries) if output else []
    replaced = [name for name in missing_fonts(source.dictionaries) if name not in still_missing]
    if not replaced:
        return
    details = f"stand-ins for {', '.join(replaced)}"
    comparison.changed("fonts", printable(details))
    of_signs = _fonts_of_signs(source)
    if names := [name for name in replaced if name in of_signs or is_named_for_signs(name)]:
        if output and (added := _embedded_fonts(output) - _embedded_fonts(source)):
            details += f": {', '.join(sorted(added))}"
        comparison.unchecked(
            "fonts", printable(f"{details}; none is known to have the signs of {brief(names)}")
        )

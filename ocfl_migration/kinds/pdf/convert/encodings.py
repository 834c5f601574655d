"""The encodings of fonts: which glyph, and which text, each character code stands for."""

from collections.abc import Mapping

import pikepdf
from fontTools import agl
from fontTools.encodings.MacRoman import MacRoman
from fontTools.encodings.StandardEncoding import StandardEncoding

from ..read import elements, is_dictionary, text_of

#: A simple font has the character codes 0 to 255.
CODE_COUNT = 256

#: Where WinAnsiEncoding has a name that the Adobe Glyph List does not give for code page 1252.
_WIN_ANSI_EXCEPTIONS = {
    160: "space",
    173: "hyphen",
    178: "twosuperior",
    179: "threesuperior",
    185: "onesuperior",
}


_ENTRIES_PER_BLOCK = 100  # the most that a CMap takes
_TO_UNICODE = """/CIDInit /ProcSet findresource begin 12 dict begin begincmap
/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def
/CMapName /Adobe-Identity-UCS def /CMapType 2 def
1 begincodespacerange <{first}> <{last}> endcodespacerange
{blocks}
endcmap CMapName currentdict /CMap defineresource pop end end"""


def _win_ansi_name(code: int) -> str:
    if code in _WIN_ANSI_EXCEPTIONS:
        return _WIN_ANSI_EXCEPTIONS[code]
    character = bytes([code]).decode("cp1252", "replace")
    return str(agl.UV2AGL.get(ord(character), ".notdef"))


#: The glyph name of each code in WinAnsiEncoding.
WIN_ANSI = tuple(_win_ansi_name(code) for code in range(CODE_COUNT))
_BASE_ENCODINGS = {"/WinAnsiEncoding": WIN_ANSI, "/MacRomanEncoding": MacRoman}


def _base_names(encoding_name: object) -> list[str]:
    return list(_BASE_ENCODINGS.get(str(encoding_name), StandardEncoding))


def glyph_names(font: pikepdf.Object) -> list[str]:
    """The glyph name of each code: the font's base encoding, with its Differences applied."""
    encoding = font.get("/Encoding")
    if not is_dictionary(encoding):
        return _base_names(encoding)
    return with_differences(_base_names(encoding.get("/BaseEncoding")), encoding)


def with_differences(base_names: list[str], encoding: pikepdf.Object) -> list[str]:
    """The glyph name of each code, after the Differences of an encoding dictionary."""
    names = list(base_names)
    code = 0
    for entry in elements(encoding.get("/Differences")):  # a code, then the names from that code on
        if isinstance(entry, int):
            code = entry
        elif 0 <= code < CODE_COUNT:
            names[code] = text_of(entry)
            code += 1
    return names


def code_points(names: list[str]) -> dict[int, int]:
    """The Unicode code point of each code whose glyph name stands for one character."""
    points = {}
    for code, name in enumerate(names):
        text = agl.toUnicode(name)
        if len(text) == 1:
            points[code] = ord(text)
    return points


def to_unicode_map(texts: Mapping[int, str], code_size: int) -> bytes:
    """The CMap that tells readers the text of each code, which has so many bytes."""
    entries = [
        f"<{code.to_bytes(code_size).hex()}> <{text.encode('utf-16-be').hex()}>"
        for code, text in texts.items()
    ]
    blocks = []
    for start in range(0, len(entries), _ENTRIES_PER_BLOCK):
        block = entries[start : start + _ENTRIES_PER_BLOCK]
        blocks.append(f"{len(block)} beginbfchar {' '.join(block)} endbfchar")
    return _TO_UNICODE.format(
        first="00" * code_size, last="ff" * code_size, blocks="\n".join(blocks)
    ).encode()

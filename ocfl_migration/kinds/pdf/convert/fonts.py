"""Embedding a stand-in for a missing font without redrawing the page, which keeps its tags."""

import functools
import io
import re
from typing import Any

import pikepdf
from fontTools import agl, subset
from fontTools.encodings.MacRoman import MacRoman
from fontTools.encodings.StandardEncoding import StandardEncoding
from fontTools.ttLib import TTFont
from pikepdf import Name

from ....tools.processes import run
from ....tools.programs import FONTCONFIG
from ..read import is_dictionary, lacks_program

_STANDARD = {"helvetica": "Arial", "times": "Times New Roman", "courier": "Courier New"}


@functools.cache
def _installed(pattern: str) -> str:
    return run([FONTCONFIG.path(), "-f", "%{file}", pattern], 60).stdout.decode()


def _stand_in(name: str, flags: int) -> str:
    """The nearest installed TrueType font. Liberation's have the widths of Arial, Times and Courier."""
    family = re.sub(r"(PS)?(MT)?$", "", re.split(r"[-,]", re.sub(r"^[A-Z]{6}\+", "", name))[0])
    family = _STANDARD.get(family.lower(), re.sub(r"[^A-Za-z0-9 ]", "", family))
    like = "Courier New" if flags & 1 else "Times New Roman" if flags & 2 else "Arial"
    bold = ":bold" if re.search("bold|black|demi", name, re.I) else ""
    italic = ":italic" if re.search("italic|oblique", name, re.I) or flags & 64 else ""
    return _installed(f"{family},{like}{bold}{italic}:fontformat=TrueType")


def _windows_names() -> list[str]:
    characters = (bytes([code]).decode("cp1252", "replace") for code in range(256))
    names = [agl.UV2AGL.get(ord(character), ".notdef") for character in characters]
    for code, name in ((160, "space"), (173, "hyphen"), (178, "twosuperior"), (179, "threesuperior")):
        names[code] = name
    names[185] = "onesuperior"
    return names


def _glyph_names(font: Any) -> list[str]:
    encoding = font.get("/Encoding")
    base = encoding.get("/BaseEncoding") if is_dictionary(encoding) else encoding
    names = list(
        {"/WinAnsiEncoding": _windows_names(), "/MacRomanEncoding": MacRoman}.get(str(base), StandardEncoding)
    )
    code = 0
    for item in encoding.get("/Differences", ()) if is_dictionary(encoding) else ():
        if isinstance(item, int):
            code = item
        elif code < 256:
            names[code], code = str(item)[1:], code + 1
    return names


@functools.lru_cache(maxsize=16)
def _reduced(file: str, characters: frozenset[int]) -> bytes | None:
    """The font cut down to these characters, or None if its licence bits forbid embedding."""
    options = subset.Options(layout_features=[], notdef_outline=True, hinting=False, name_IDs=["*"])
    options.drop_tables += ["GSUB", "GPOS", "GDEF", "kern", "FFTM"]
    program = TTFont(file, fontNumber=0, recalcTimestamp=False)
    if "glyf" not in program or ("OS/2" in program and program["OS/2"].fsType & 0x202):
        return None
    cutter = subset.Subsetter(options)
    cutter.populate(unicodes=characters)
    cutter.subset(program)
    buffer = io.BytesIO()
    program.save(buffer)
    return buffer.getvalue()


def _embed(document: Any, font: Any) -> str | None:
    name, old = str(font.get("/BaseFont", "/?"))[1:], font.get("/FontDescriptor")
    flags = int(old.get("/Flags", 32)) if is_dictionary(old) else 32
    if (
        font.Subtype not in ("/Type1", "/TrueType", "/MMType1")
        or flags & 4
        or re.search("Symbol|Dingbats", name)
    ):
        return None
    names = _glyph_names(font)
    characters = {code: ord(text) for code in range(256) if len(text := agl.toUnicode(names[code])) == 1}
    data = _reduced(_stand_in(name, flags), frozenset(characters.values()))
    if data is None:
        return None
    program = TTFont(io.BytesIO(data), recalcTimestamp=False, recalcBBoxes=False)
    glyphs, metrics, scale = program.getBestCmap(), program["hmtx"], 1000 / program["head"].unitsPerEm
    stated = dict(enumerate(map(float, font.get("/Widths", ())), int(font.get("/FirstChar", 0))))
    widths, fitted = [0.0] * 256, set()
    for code, character in characters.items():
        if (glyph := glyphs.get(character)) and stated.get(code) and glyph not in fitted:
            metrics[glyph] = (round(stated[code] / scale), metrics[glyph][1])  # the page's layout stays
            fitted.add(glyph)
    for code, character in characters.items():
        widths[code] = stated.get(code, round(metrics[glyphs.get(character, ".notdef")][0] * scale))
    buffer = io.BytesIO()
    program.save(buffer)

    head, windows = program["head"], _windows_names()
    changed = [code for code in characters if names[code] != windows[code] and widths[code] and code >= 32]
    changed += [code for code in characters if code < 32 and names[code][0].isalpha() and stated.get(code)]
    differences = [item for code in sorted(changed) for item in (code, Name("/" + names[code]))]
    font.Encoding = Name.WinAnsiEncoding
    if differences:
        font.Encoding = pikepdf.Dictionary(BaseEncoding=Name.WinAnsiEncoding, Differences=differences)
    font.Subtype, font.FirstChar, font.LastChar, font.Widths = Name.TrueType, 0, 255, widths
    font.BaseFont = Name("/" + program["name"].getDebugName(6))
    font.FontDescriptor = document.make_indirect(
        pikepdf.Dictionary(
            Type=Name.FontDescriptor,
            FontName=font.BaseFont,
            Flags=flags & 0x43 | 32,
            FontBBox=[round(value * scale) for value in (head.xMin, head.yMin, head.xMax, head.yMax)],
            ItalicAngle=program["post"].italicAngle,
            Ascent=round(program["hhea"].ascent * scale),
            Descent=round(program["hhea"].descent * scale),
            CapHeight=round(program["hhea"].ascent * scale),
            StemV=80,
            FontFile2=document.make_stream(buffer.getvalue(), Length1=buffer.tell()),
        )
    )
    return f"font {name} was not embedded; {program['name'].getDebugName(4)} is embedded in its place"


def embed_fonts(document: Any, every: list[Any]) -> list[str]:
    """Embed what can be embedded this way, and leave the rest to Ghostscript. Returns notes."""
    if not FONTCONFIG.find():
        return []
    return sorted(set(filter(None, (_embed(document, font) for font in every if lacks_program(font)))))

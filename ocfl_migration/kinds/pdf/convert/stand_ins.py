"""Finding an installed font to stand in for one that a PDF does not embed."""

import functools
import io
import re
from collections.abc import Iterator

from fontTools import subset
from fontTools.ttLib import TTFont

from ....tools.processes import run
from ....tools.programs import FONTCONFIG


class FontFlag:
    """Bits of a font descriptor's Flags."""

    FIXED_PITCH = 0x01
    SERIF = 0x02
    SYMBOLIC = 0x04
    NONSYMBOLIC = 0x20
    ITALIC = 0x40


#: PDF's standard families, by the names of the TrueType fonts that have their widths.
_STANDARD_FAMILIES = {"helvetica": "Arial", "times": "Times New Roman", "courier": "Courier New"}
_FONTCONFIG_TIMEOUT = 60  # seconds
_FONT_NUMBER_BITS = 0xFFFF  # of fontconfig's index; the others choose an instance of a variable font

# Bits of fsType in a font's OS/2 table.
_RESTRICTED_LICENSE_EMBEDDING = 0x0002
_BITMAP_EMBEDDING_ONLY = 0x0200


@functools.cache
def _match(pattern: str, answer: str = "%{file}") -> str:
    return run([FONTCONFIG.path(), "-f", answer, pattern], _FONTCONFIG_TIMEOUT).stdout.decode()


def _family(name: str) -> str:
    """The family in a PostScript name: "TimesNewRoman" in "ABCDEF+TimesNewRomanPS-BoldMT"."""
    without_subset_tag = re.sub(r"^[A-Z]{6}\+", "", name)
    without_style = re.split(r"[-,]", without_subset_tag)[0]
    family = re.sub(r"(PS)?(MT)?$", "", without_style)
    if family.lower() in _STANDARD_FAMILIES:
        return _STANDARD_FAMILIES[family.lower()]
    return re.sub(r"[^A-Za-z0-9 ]", "", family)  # punctuation has a meaning in fontconfig's patterns


def _fallback_family(flags: int) -> str:
    if flags & FontFlag.FIXED_PITCH:
        return "Courier New"
    if flags & FontFlag.SERIF:
        return "Times New Roman"
    return "Arial"


def pattern_for(name: str, flags: int, fallback: str = "") -> str:
    """What to ask fontconfig for. Liberation's fonts have the widths of Arial, Times and Courier."""
    pattern = f"{_family(name)},{fallback or _fallback_family(flags)}"
    if re.search("bold|black|demi", name, re.IGNORECASE):
        pattern += ":bold"
    if re.search("italic|oblique", name, re.IGNORECASE) or flags & FontFlag.ITALIC:
        pattern += ":italic"
    return pattern


def nearest_font_file(name: str, flags: int, code_points: frozenset[int] = frozenset()) -> str:
    """The nearest installed TrueType font."""
    pattern = pattern_for(name, flags)
    if code_points:  # which it has to have
        pattern += ":charset=" + " ".join(f"{point:x}" for point in sorted(code_points))
    return _match(f"{pattern}:fontformat=TrueType")


def fonts_matching(pattern: str) -> Iterator[tuple[str, int]]:
    """The file of each font and its number in that file, from the nearest on."""
    listing = run([FONTCONFIG.path(), "--all", "-f", "%{index}|%{file}\n", pattern], _FONTCONFIG_TIMEOUT)
    for line in listing.stdout.decode().splitlines():
        index, _, path = line.partition("|")
        if path.lower().endswith((".ttf", ".ttc", ".otf", ".otc")):
            yield path, int(index) & _FONT_NUMBER_BITS


def installed_cff_font(family: str) -> str | None:
    """The OpenType file of just this family, if it is installed."""
    found, _, path = _match(f"{family}:fontformat=CFF", "%{family}|%{file}").partition("|")
    return path if found == family and path.endswith(".otf") else None


def may_be_embedded(program: TTFont) -> bool:
    """Whether the font's own flags permit it."""
    if "OS/2" not in program:
        return True
    return not program["OS/2"].fsType & (_RESTRICTED_LICENSE_EMBEDDING | _BITMAP_EMBEDDING_ONLY)


def program_bytes(program: TTFont) -> bytes:
    """The font program as a TrueType file."""
    buffer = io.BytesIO()
    program.save(buffer)
    return buffer.getvalue()


@functools.lru_cache(maxsize=16)
def subset_of(font_file: str, code_points: frozenset[int]) -> bytes | None:
    """The font cut down to these characters. None if it has no TrueType outlines or may not be embedded."""
    program = TTFont(font_file, fontNumber=0, recalcTimestamp=False)
    if "glyf" not in program or not may_be_embedded(program):
        return None
    options = subset.Options(layout_features=[], notdef_outline=True, hinting=False, name_IDs=["*"])
    options.drop_tables += ["GSUB", "GPOS", "GDEF", "kern", "FFTM"]
    subsetter = subset.Subsetter(options)
    subsetter.populate(unicodes=code_points)
    subsetter.subset(program)
    return program_bytes(program)

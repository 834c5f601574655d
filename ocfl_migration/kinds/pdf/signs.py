"""What is known of characters, and of fonts that a file only names."""

import re
import unicodedata

import pikepdf

from ...text import printable
from .read import font_name, numbers, subdictionary

#: Japanese fonts have the wave dash and the overline under either of two numbers.
SAME_SHAPE = {"\u301c": "\uff5e", "\u203e": "\uffe3"}

_SYMBOLIC = 0x04  # of a descriptor's Flags
#: Letters and marks that are meant to leave no ink, and what stands for an unknown character.
_BLANKS = re.compile("[\u034f\u115f\u1160\u2800\u3164\ufe00-\ufe0f\uffa0\ufffc\ufffd\U000e0100-\U000e01ef]")
_STYLE = r"(PS)?([-,]?(Regular|Roman|Bold|Italic|Oblique))*(MT)?([-,](Bold|Italic)+)?"
_SYMBOL = re.compile(f"Symbol{_STYLE}")
#: Common fonts whose codes stand for no letters, and that have no free clone.
_FONT_OF_SIGNS = re.compile(
    "wingdings|webdings|marlett|sorts|mt-?extra|barcode|dingbats|(?<!ui)symbol", re.IGNORECASE
)
#: Some writers call every font symbolic, even these.
_FONT_OF_LETTERS = re.compile(
    f"(Arial|Helvetica|Times(NewRoman)?|Courier(New)?|Verdana|Tahoma|Georgia|Calibri|Cambria){_STYLE}"
)
_EAST_ASIAN_FONT = re.compile(
    "sim(sun|hei)|kaiti|fangsong|yahei|mingliu|mincho|^MS-?P?Gothic|batang|gulim|dotum|gungsuh", re.IGNORECASE
)


def is_visible(character: str) -> bool:
    """Whether its glyph has to have ink."""
    category = unicodedata.category(character)
    return category[0] != "Z" and category not in ("Cc", "Cf", "Cn", "Cs") and not _BLANKS.match(character)


def quoted(character: str) -> str:
    """For a message. Its number is there for a reader who lacks a font for it too."""
    return f"'{printable(character)}'" + ("" if character.isascii() else f" (U+{ord(character):04X})")


def spelt(name: bytes) -> str:
    """A font's name for a message. One that is not UTF-8 is spelt as in the file."""
    try:
        return printable(name.decode())
    except UnicodeDecodeError:
        return printable("".join(chr(byte) if byte < 0x80 else f"#{byte:02X}" for byte in name))


def _plain(name: str) -> str:
    return re.sub(r"^[A-Z]{6}\+| ", "", name)


def standard_font_of_signs(name: str) -> str:
    """Which of Symbol and ZapfDingbats a name means, or ""."""
    if _SYMBOL.fullmatch(_plain(name)):
        return "Symbol"
    return "ZapfDingbats" if _plain(name) == "ZapfDingbats" else ""


def is_named_for_signs(name: str) -> bool:
    """Whether it is known to have signs that no installed font has under the same codes."""
    return bool(_FONT_OF_SIGNS.search(name)) and not standard_font_of_signs(name)


def is_east_asian(name: str) -> bool:
    """Old writers store the two-byte codes of such a font as if each byte were a Latin letter."""
    return bool(_EAST_ASIAN_FONT.search(_plain(name)))


def has_own_encoding(font: pikepdf.Object) -> bool:
    """Whether a simple font says that its codes need not be Latin letters, and its name does not tell."""
    flags = int(sum(numbers(subdictionary(font, "/FontDescriptor").get("/Flags"))))
    name = font_name(font)
    is_known = standard_font_of_signs(name) or _FONT_OF_LETTERS.fullmatch(_plain(name))
    return bool(flags & _SYMBOLIC) and not is_known

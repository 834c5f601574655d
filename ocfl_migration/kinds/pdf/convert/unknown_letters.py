"""Why a missing font can get no stand-in: nothing tells a letter, or no installed font has it."""

import unicodedata
from collections.abc import Callable, Iterable

import pikepdf

from ....errors import UnavailableError, UnsupportedError
from ....text import printable
from ..font_use import FontUse
from ..read import font_name
from ..signs import quoted
from .letters import Typeface, typefaces_for


def is_character(text: str) -> bool:
    """Whether Unicode says what the text looks like."""
    unknown = ("Cc", "Co", "Cn")
    return bool(text) and all(each.isspace() or unicodedata.category(each) not in unknown for each in text)


def unknown_shape(
    use: FontUse, code: bytes, codes_of: Callable[[bytes], Iterable[bytes]]
) -> UnsupportedError:
    """The error for a code that stands for no known letter. `codes_of` splits a string."""
    pages = [page for shown, page in use.strings.items() if page and code in codes_of(shown)]
    place = f" on page {min(pages)}" if pages else ""
    name = printable(font_name(use.font))
    return UnsupportedError(
        f"the font {name} is not embedded, and nothing tells the shape of its code {code.hex()}{place}.",
        remedy="Add a copy with the font embedded, made where that font is installed.",
    )


def typefaces_or_error(font: pikepdf.Object, texts: Iterable[str], pattern: str) -> dict[str, Typeface]:
    """An installed font for each character of the texts."""
    characters = {each for text in texts for each in text if not each.isspace()} or {" "}
    typefaces = typefaces_for(characters, pattern)
    if lacking := characters - typefaces.keys():
        name = printable(font_name(font))
        raise UnavailableError(
            f"the font {name} is not embedded, and no installed font has its {quoted(min(lacking))}.",
            remedy="Install one, such as with: apt-get install fonts-noto-cjk fonts-noto-core",
        )
    return typefaces

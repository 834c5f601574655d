"""A stand-in for a missing composite font, as Chinese, Japanese and Korean text has them.

The font keeps its encoding and its widths. Each CID that the document shows gets a glyph of its own.
"""

import functools
import re
from collections.abc import Iterator
from typing import NamedTuple

import pikepdf
from pikepdf import Name

from ....errors import UnavailableError, cause_of
from ....text import printable
from ..font_use import FontUse
from ..read import descendant_of, elements, font_name, numbers, subdictionary, text_of
from .cmaps import cmap_of, predefined
from .fonts import descriptor_of, flags_of
from .letters import Letter, font_of, names_of, subset_name
from .stand_ins import FontFlag, pattern_for
from .unknown_letters import is_character, typefaces_or_error, unknown_shape


class _Collection(NamedTuple):
    """One of Adobe's character collections."""

    language: str
    #: As the Noto fonts have it in their names.
    region: str
    #: The CMap from Unicode to those CIDs that are forms for vertical lines.
    vertical_cmap: str


#: By the /Ordering of a font.
_COLLECTIONS = {
    "Japan1": _Collection("ja", "JP", "UniJIS-UTF16-V"),
    "GB1": _Collection("zh-cn", "SC", "UniGB-UTF16-V"),
    "CNS1": _Collection("zh-tw", "TC", "UniCNS-UTF16-V"),
    "Korea1": _Collection("ko", "KR", "UniKS-UTF16-V"),
}
_DEFAULT_WIDTH = 1000
_LAST_CID = 0xFFFF
_VARIATION_SELECTORS = re.compile("[\ufe00-\ufe0f\U000e0100-\U000e01ef]")
#: From Arabic to Burmese, and Khmer and Mongolian, a letter's shape depends on its neighbours.
#: The last is what stands for an unknown letter.
_NO_SINGLE_SHAPE = re.compile("[\u0600-\u109f\u1780-\u18af\ufffd]")


def stated_cid_widths(descendant: pikepdf.Object, cids: set[int]) -> dict[int, float]:
    """The width that a CID font states for each of these CIDs."""
    default = numbers(descendant.get("/DW"))
    widths = dict.fromkeys(cids, default[0] if default else _DEFAULT_WIDTH)
    entries = iter(elements(descendant.get("/W")))
    for first, following in zip(entries, entries, strict=False):
        start = int(sum(numbers(first)))
        if isinstance(following, pikepdf.Array):
            widths |= {cid: width for cid, width in enumerate(numbers(following), start) if cid in cids}
        else:  # the last of a range of CIDs, and then their width
            last, width = sum(numbers(following)), sum(numbers(next(entries, None)))
            widths |= {cid: width for cid in cids if start <= cid <= last}
    return widths


def shown_cids(use: FontUse) -> dict[int, bytes]:
    """Each CID that is shown in a composite font, with a code for it."""
    encoding = cmap_of(use.font.get("/Encoding"))
    codes = {code for shown in use.strings for code in encoding.codes(shown)}
    return {encoding.cid(code): code for code in sorted(codes)}


@functools.cache
def _vertical_forms(collection: _Collection) -> dict[int, str]:
    cmap = predefined(collection.vertical_cmap)
    return {cmap.cid(code): code.decode("utf-16-be") for code in cmap.own_codes()}


def _ordering(font: pikepdf.Object) -> str:
    return text_of(subdictionary(descendant_of(font), "/CIDSystemInfo").get("/Ordering"))


def _letters(use: FontUse) -> Iterator[tuple[int, Letter]]:
    """A collection says what each CID is. Any other font has only the text that it states for its codes."""
    cids = shown_cids(use)
    widths = stated_cid_widths(descendant_of(use.font), set(cids))
    ordering = _ordering(use.font)
    collection = _COLLECTIONS.get(ordering)
    texts = predefined(f"Adobe-{ordering}-UCS2") if collection else cmap_of(use.font.get("/ToUnicode"))
    vertical_forms = _vertical_forms(collection) if collection else {}
    is_vertical = not collection and use.font.get("/Encoding") == Name("/Identity-V")
    for cid, code in sorted(cids.items()):
        text = vertical_forms.get(cid) or texts.text(cid.to_bytes(4)[2:] if collection else code)
        text = _VARIATION_SELECTORS.sub("", text)
        if not 0 < cid <= _LAST_CID or not is_character(text) or _NO_SINGLE_SHAPE.search(text):
            raise unknown_shape(use, code, cmap_of(use.font.get("/Encoding")).codes)
        yield cid, Letter(text, widths[cid], is_vertical or cid in vertical_forms)


def _pattern(font: pikepdf.Object) -> str:
    descendant = descendant_of(font)
    name, flags = font_name(descendant), flags_of(descendant)
    collection = _COLLECTIONS.get(_ordering(font))
    if not collection:
        return pattern_for(name, flags)
    style = "Serif" if flags & FontFlag.SERIF else "Sans"
    return f"{pattern_for(name, flags, f'Noto {style} CJK {collection.region}')}:lang={collection.language}"


def _glyph_numbers(cids: list[int]) -> bytes:
    numbered = {cid: number for number, cid in enumerate(cids, 1)}
    return b"".join(numbered.get(cid, 0).to_bytes(2) for cid in range(max(cids) + 1))


def _fit_supplement(use: FontUse) -> None:
    """PDF/A permits a font no later edition of its collection than its encoding has."""
    descendant = descendant_of(use.font)
    collection = subdictionary(descendant, "/CIDSystemInfo").copy()
    latest = cmap_of(use.font.get("/Encoding")).supplement
    if latest is not None and sum(numbers(collection.get("/Supplement"))) > latest:
        collection.Supplement = latest
        descendant.CIDSystemInfo = collection


def embed_composite(document: pikepdf.Pdf, uses: list[FontUse]) -> str | None:
    """Embed a stand-in in the descendant that these fonts share. Returns its name; None if none is needed."""
    font = uses[0].font
    name = printable(font_name(font))
    try:
        letters = dict(each for use in uses for each in _letters(use))
    except UnavailableError as error:
        message = f"the font {name} is not embedded, and {cause_of(error)}"
        raise UnavailableError(message, remedy="Install them with: apt-get install poppler-data") from None
    if not letters:
        return None
    typefaces = typefaces_or_error(font, (letter.text for letter in letters.values()), _pattern(font))
    program_name = subset_name(list(letters.values()), typefaces)
    descendant = descendant_of(font)
    program = font_of(list(letters.values()), typefaces, program_name)
    descendant.FontDescriptor = descriptor_of(document, program, flags_of(descendant), FontFlag.SYMBOLIC)
    descendant.Subtype = Name.CIDFontType2
    descendant.CIDToGIDMap = document.make_stream(_glyph_numbers(list(letters)))
    for each in (descendant, *(use.font for use in uses)):
        each.BaseFont = descendant.FontDescriptor.FontName
    for use in uses:
        _fit_supplement(use)
    return names_of(typefaces)

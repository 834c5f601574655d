"""A stand-in for a missing composite font, as Chinese, Japanese and Korean text has them.

The font keeps its encoding and its widths. Each CID that the document shows gets a glyph of its own.
"""

import functools
import hashlib
import re
import string
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

import pikepdf
from pikepdf import Name

from ....errors import UnavailableError, cause_of, unsupported
from ....text import printable
from ..read import descendant_of, elements, font_name, numbers, subdictionary, text_of
from .cmaps import cmap_of, predefined
from .font_use import FontUse
from .fonts import descriptor_of, flags_of
from .letters import Letter, font_of, typefaces_for
from .stand_ins import FontFlag, pattern_for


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
_SUBSET_TAG_LENGTH = 6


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


def _can_be_drawn(text: str) -> bool:
    is_known = all(each.isspace() or unicodedata.category(each) not in ("Cc", "Co", "Cn") for each in text)
    return bool(text) and is_known and not _NO_SINGLE_SHAPE.search(text)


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
        if not 0 < cid <= _LAST_CID or not _can_be_drawn(text):
            name = printable(font_name(use.font))
            raise unsupported(
                f"the font {name} is not embedded, and nothing tells the shape of its code {code.hex()}."
            )
        yield cid, Letter(text, widths[cid], is_vertical or cid in vertical_forms)


def _pattern(font: pikepdf.Object) -> str:
    descendant = descendant_of(font)
    name, flags = font_name(descendant), flags_of(descendant)
    collection = _COLLECTIONS.get(_ordering(font))
    if not collection:
        return pattern_for(name, flags)
    style = "Serif" if flags & FontFlag.SERIF else "Sans"
    return f"{pattern_for(name, flags, f'Noto {style} CJK {collection.region}')}:lang={collection.language}"


def _subset_tag(letters: list[Letter]) -> str:
    """Subsets of one font have to differ by name, or a viewer may take one for the other."""
    digest = hashlib.sha256(repr(letters).encode()).digest()
    return "".join(string.ascii_uppercase[byte % 26] for byte in digest[:_SUBSET_TAG_LENGTH])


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
    characters = {each for letter in letters.values() for each in letter.text if not each.isspace()} or {" "}
    typefaces = typefaces_for(characters, _pattern(font))
    if lacking := characters - typefaces.keys():
        raise UnavailableError(
            f"the font {name} is not embedded, and no installed font has its {min(lacking)!a}.",
            remedy="Install one, such as with: apt-get install fonts-noto-cjk",
        )

    used = list(dict.fromkeys(typefaces[each] for each in sorted(characters, reverse=True)))
    program_name = f"{_subset_tag(list(letters.values()))}+{used[0].postscript_name}"
    descendant = descendant_of(font)
    program = font_of(list(letters.values()), typefaces, program_name)
    descendant.FontDescriptor = descriptor_of(document, program, flags_of(descendant), FontFlag.SYMBOLIC)
    descendant.Subtype = Name.CIDFontType2
    descendant.CIDToGIDMap = document.make_stream(_glyph_numbers(list(letters)))
    for each in (descendant, *(use.font for use in uses)):
        each.BaseFont = descendant.FontDescriptor.FontName
    for use in uses:
        _fit_supplement(use)
    return " with ".join(typeface.full_name for typeface in used)

"""Embedding a stand-in for each font that a document lacks."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import pikepdf

from ....errors import ConversionError, UnavailableError, UnsupportedError
from ....tools.programs import FONTCONFIG
from ..read import descendant_of, font_name, lacks_program
from .composite_fonts import embed_composite
from .encodings import WIN_ANSI, glyph_names
from .font_use import FontUse, font_uses
from .fonts import embed_simple


@dataclass
class Embedded:
    """What came of embedding."""

    #: For the record.
    notes: set[str] = field(default_factory=set)
    #: Why a composite font got no stand-in. That matters only if the validator finds that the font shows.
    obstacle: ConversionError | None = None

    def note(self, name: str, stand_in: str | None) -> None:
        """Record a stand-in, if there is one."""
        if stand_in:
            self.notes.add(f"font {name} was not embedded; {stand_in} is embedded in its place")


def _embed_composites(document: pikepdf.Pdf, embedded: Embedded) -> None:
    by_descendant: defaultdict[tuple[int, int], list[FontUse]] = defaultdict(list)
    for use in font_uses(document):
        descendant = descendant_of(use.font)
        if lacks_program(descendant):
            numbered = descendant if descendant.is_indirect else document.make_indirect(descendant)
            by_descendant[numbered.objgen].append(use)
    for uses in by_descendant.values():
        name = font_name(uses[0].font)
        try:
            embedded.note(name, embed_composite(document, uses))
        except (UnavailableError, UnsupportedError) as error:
            embedded.obstacle = embedded.obstacle or error


def _drop_idle_differences(document: pikepdf.Pdf, stand_ins: list[pikepdf.Object]) -> None:
    """PDF/A-1 permits a TrueType font none. They can go where no code that is shown has one."""
    for use in font_uses(document):
        if use.font.get("/Subtype") == pikepdf.Name.TrueType and use.font in stand_ins:
            names = glyph_names(use.font)
            if all(names[code] == WIN_ANSI[code] for code in set(b"".join(use.strings))):
                use.font.Encoding = pikepdf.Name.WinAnsiEncoding


def embed_fonts(document: pikepdf.Pdf, dictionaries: Sequence[pikepdf.Object], level: str) -> Embedded:
    """Embed what can be embedded without touching a page's content."""
    embedded = Embedded()
    if not FONTCONFIG.find():
        return embedded
    missing = list(filter(lacks_program, dictionaries))
    for font in missing:
        embedded.note(font_name(font), embed_simple(document, font))
    if level == "1b":
        _drop_idle_differences(document, missing)
    if any(lacks_program(descendant_of(font)) for font in dictionaries):
        _embed_composites(document, embedded)
    return embedded

"""Embedding a stand-in for each font that a document lacks."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

import pikepdf

from ....errors import ConversionError, UnavailableError, UnsupportedError
from ....tools.programs import FONTCONFIG
from ..font_use import FontUse, font_uses
from ..read import descendant_of, font_name, lacks_program
from .composite_fonts import embed_composite
from .encodings import WIN_ANSI, glyph_names
from .simple_fonts import embed_simple


@dataclass
class Embedded:
    """What came of embedding."""

    #: For the record.
    notes: set[str] = field(default_factory=set)
    #: Why a font got no stand-in. That matters only if the validator finds that the font shows.
    obstacle: ConversionError | None = None

    def add(self, font: pikepdf.Object, embed: Callable[[], str | None]) -> None:
        """Have a stand-in embedded, and record it, or why there is none."""
        name = font_name(font)
        try:
            if stand_in := embed():
                self.notes.add(f"font {name} was not embedded; {stand_in} is embedded in its place")
        except (UnavailableError, UnsupportedError) as error:
            self.obstacle = self.obstacle or error


def _embed_composites(document: pikepdf.Pdf, all_uses: list[FontUse], embedded: Embedded) -> None:
    by_descendant: defaultdict[tuple[int, int], list[FontUse]] = defaultdict(list)
    for use in all_uses:
        descendant = descendant_of(use.font)
        if lacks_program(descendant):
            numbered = descendant if descendant.is_indirect else document.make_indirect(descendant)
            by_descendant[numbered.objgen].append(use)
    for uses in by_descendant.values():
        embedded.add(uses[0].font, partial(embed_composite, document, uses))


def _drop_idle_differences(use: FontUse) -> None:
    """PDF/A-1 permits a TrueType font none. They can go where no code that is shown has one."""
    if use.font.get("/Subtype") == pikepdf.Name.TrueType and "/Encoding" in use.font:
        names = glyph_names(use.font)
        if all(names[code] == WIN_ANSI[code] for code in set(b"".join(use.strings))):
            use.font.Encoding = pikepdf.Name.WinAnsiEncoding


def embed_fonts(document: pikepdf.Pdf, dictionaries: Sequence[pikepdf.Object], level: str) -> Embedded:
    """Embed what can be embedded without touching a page's content."""
    embedded = Embedded()
    if not FONTCONFIG.find():
        return embedded
    uses = {use.font.objgen: use for use in font_uses(document)}
    for font in filter(lacks_program, dictionaries):
        use = uses.get(font.objgen, FontUse(font, {}, document))
        embedded.add(font, partial(embed_simple, use))
        if level == "1b" and font.objgen in uses and not lacks_program(font):
            _drop_idle_differences(use)
    _embed_composites(document, list(uses.values()), embedded)
    return embedded

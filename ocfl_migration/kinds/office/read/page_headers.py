"""The headers and footers of a sheet, which Excel writes with codes in its binary format and in OOXML."""

import re

from ..story import LIVE_MARK, PAGE_MARK, Story

#: A font, a size, a colour, or one character.
_CODE = re.compile(r'&("[^"]*"?|\d+|K[0-9A-Fa-f+-]{6}|.?)', re.DOTALL)
_FIELDS = {"&": "&", "P": PAGE_MARK, "N": PAGE_MARK, **dict.fromkeys("DTFA", LIVE_MARK)}


def page_header(codes: str) -> Story:
    """Its left, centre and right sections in turn."""
    sections = {"L": "", "C": "", "R": ""}
    section = "C"
    for index, piece in enumerate(_CODE.split(codes.replace("&Z&F", "&F").replace("&Z", "&F"))):
        if index % 2 == 0:
            sections[section] += piece
        elif piece.upper() in sections:
            section = piece.upper()
        else:
            sections[section] += _FIELDS.get(piece.upper(), "")
    return Story.of("\n".join(sections.values()))

"""Illustrator's files. Since version 9 they are PDFs with private data, and before that PostScript."""

import re
from pathlib import Path

import pikepdf

from .read import instructions_of, is_dictionary, open_in_pdfium, page_text, subdictionary

NO_PDF_CONTENT = "it was saved without PDF content, so its page is only Illustrator's notice of that"
#: Whatever paints more than text.
_PAINTING = "f F f* B B* b b* S s sh BI ID EI"
_ENGLISH_NOTICE = "savedwithoutpdfcontent"
#: The notice in any language names the program and the format again and again.
_FEWEST_MENTIONS = 2


def private_data(page: pikepdf.Object) -> pikepdf.Object | None:
    """What Illustrator itself reads in place of the pages, if this page refers to it."""
    private = subdictionary(subdictionary(page, "/PieceInfo"), "/Illustrator").get("/Private")
    return private if is_dictionary(private) else None


def shows_only_a_notice(document: pikepdf.Pdf, path: Path) -> bool:
    """Whether the artwork is only in the private data, as "Create PDF Compatible File" was off."""
    if not document.pages or private_data(document.pages[0].obj) is None:
        return False
    with open_in_pdfium(path) as shown:
        text = re.sub(r"\s", "", page_text(shown[0])).lower()
    if _ENGLISH_NOTICE in text:
        return True
    mentions = min(text.count("illustrator"), text.count("pdf"))
    return mentions >= _FEWEST_MENTIONS and not instructions_of(document.pages[0].obj, _PAINTING)

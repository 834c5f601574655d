"""`pdfa`: the gentlest route that conforms.

First the file is repaired in place, and missing fonts are embedded; no page is touched. Only if
fonts or colours still fail does Ghostscript redraw the pages. Its pages are then put back into the
repaired file, so that links, bookmarks, forms and attachments never pass through it.
"""

from collections.abc import Sequence
from pathlib import Path

import pikepdf
from pikepdf import pdfa

from ....codes import ReasonCode
from ....convert.protocol import Request
from ....errors import RefusedError
from ....tools.programs import GHOSTSCRIPT, VERAPDF
from .. import ghostscript
from ..formats import FORMATS
from ..read import all_dictionaries, is_attachment, missing_fonts, open_pdf
from ..verapdf import Conformance, conformance
from .repair import drop_keys, repair

# Clauses of ISO 19005 on graphics, fonts and transparency. Part 3 numbers them as part 2 does.
_DRAWING_CLAUSES_OF_PART_1 = ("6.1.10", "6.1.12", "6.2.", "6.3.", "6.4")
_DRAWING_CLAUSES_OF_PART_2 = ("6.1.10", "6.1.13", "6.2.")
#: The newest PDF that parts 2 and 3 permit.
_NEWEST_VERSION = "1.7"


def _part(level: str) -> str:
    """The part of ISO 19005: "2" for the level "2b"."""
    return level[0]


def _default_level(dictionaries: Sequence[pikepdf.Object]) -> str:
    """Only PDF/A-3 permits attachments of any format."""
    return "3b" if any(is_attachment(dictionary) for dictionary in dictionaries) else "2b"


def _save(document: pikepdf.Pdf, level: str, path: Path) -> None:
    if document.pdf_version > _NEWEST_VERSION and level != "1b":
        settings = pdfa.resolve_save_kwargs(level, force_version=_NEWEST_VERSION)
    else:
        settings = pdfa.resolve_save_kwargs(level)
    document.save(path, **settings)


def _draw_with_ghostscript(level: str, request: Request) -> Path:
    """A PDF of the destination's pages, drawn anew."""
    plain_path = request.destination.parent.with_name("plain.pdf")
    drawn_path = request.destination.parent.with_name("drawn.pdf")
    with pikepdf.open(request.destination) as plain:
        for page in plain.pages:  # so that Ghostscript keeps the coordinates, and draws the content only
            drop_keys(page.obj, "/Annots", "/Rotate", "/CropBox", "/UserUnit")
        plain.save(plain_path)
    options = [f"-dPDFA={_part(level)}", "-dPDFACompatibilityPolicy=1", "-sColorConversionStrategy=RGB"]
    ghostscript.distil(plain_path, drawn_path, request.timeout, *options)
    request.used(GHOSTSCRIPT)
    return drawn_path


def _replace_content(
    document: pikepdf.Pdf, page: pikepdf.Page, drawn: pikepdf.Pdf, drawn_page: pikepdf.Page
) -> None:
    """Give `page` the content of `drawn_page`, moved to the origin of its own media box."""
    x_shift = float(page.mediabox[0]) - float(drawn_page.mediabox[0])
    y_shift = float(page.mediabox[1]) - float(drawn_page.mediabox[1])
    translation = f"1 0 0 1 {x_shift:.4f} {y_shift:.4f} cm\n".encode()
    drawn_page.contents_coalesce()
    content = drawn_page.obj.Contents.read_bytes() if "/Contents" in drawn_page else b""
    page.obj.Contents = document.make_stream(translation + content)
    for key in ("/Resources", "/Group"):
        if key in drawn_page:
            page.obj[key] = document.copy_foreign(drawn.make_indirect(drawn_page.obj[key]))
        else:
            drop_keys(page.obj, key)


def _redraw(document: pikepdf.Pdf, level: str, request: Request) -> None:
    """Put Ghostscript's drawing of each page into `document`, and save that to the destination again."""
    with pikepdf.open(_draw_with_ghostscript(level, request)) as drawn:
        if len(drawn.pages) != len(document.pages):
            raise RefusedError(
                "Ghostscript could not draw every page. Look for an undamaged copy.",
                code=ReasonCode.WOULD_LOSE,
            )
        for page, drawn_page in zip(document.pages, drawn.pages, strict=True):
            _replace_content(document, page, drawn, drawn_page)
        # Tags and layers describe content that is gone.
        drop_keys(document.Root, "/StructTreeRoot", "/MarkInfo", "/OCProperties")
        pdfa.prepare(document, level)
        _save(document, level, request.destination)
    request.notes.append("pages redrawn by Ghostscript, colours converted to sRGB")


def _needs_redrawing(result: Conformance, level: str) -> bool:
    drawing_clauses = _DRAWING_CLAUSES_OF_PART_1 if _part(level) == "1" else _DRAWING_CLAUSES_OF_PART_2
    return any(clause.startswith(drawing_clauses) for clause in result.clauses)


def _refusal(result: Conformance, level: str, *, needs_redrawing: bool) -> RefusedError:
    code = ReasonCode.TOOL_MISSING
    if not VERAPDF.find():
        remedy = f"It knows only part of PDF/A, and {VERAPDF.missing}"
    elif needs_redrawing and not GHOSTSCRIPT.find():
        remedy = f"Its pages need redrawing, and {GHOSTSCRIPT.missing}"
    else:
        remedy = "Keep the original, or try another level or a command rule."
        code = ReasonCode.INVALID_OUTPUT
    message = f"{result.validator} does not pass it as PDF/A-{level}: {result.summary}. {remedy}"
    return RefusedError(message, code=code)


def make_conform(source: Path, request: Request) -> None:
    """Write the PDF at `source` to the request's destination as PDF/A, or refuse."""
    request.used("pikepdf")
    with open_pdf(source, request.limits) as document:
        dictionaries = list(all_dictionaries(document))
        level = request.options.get("level") or _default_level(dictionaries)
        if missing_fonts(dictionaries):
            from .fonts import embed_fonts  # loads fontTools, which most files do not need

            request.notes.extend(embed_fonts(document, dictionaries))
        request.notes.extend(repair(document, dictionaries, level))
        _save(document, level, request.destination)

        result = conformance(request.destination, level, request.timeout)
        needs_redrawing = _needs_redrawing(result, level)
        if not result.passed and needs_redrawing and GHOSTSCRIPT.find():
            _redraw(document, level, request)
            result = conformance(request.destination, level, request.timeout)
    if not result.passed:
        raise _refusal(result, level, needs_redrawing=needs_redrawing)


def convert(request: Request) -> None:
    """Write a PDF as PDF/A. PostScript and EPS are distilled to PDF first."""
    source = request.source
    if FORMATS.group_of(request.source_format) == "postscript":
        request.used(GHOSTSCRIPT)
        source = request.destination.parent.with_name("distilled.pdf")
        ghostscript.distil(request.source, source, request.timeout)
    make_conform(source, request)

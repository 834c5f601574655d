"""`pdfa`: the gentlest route that conforms.

First the file is repaired in place, and missing fonts are embedded; no page is touched. Only if
fonts or colours still fail does Ghostscript redraw the pages. Its pages are then put back into the
repaired file, so that links, bookmarks, forms and attachments never pass through it.
"""

from pathlib import Path
from typing import Any

import pikepdf
from pikepdf import pdfa

from ....codes import ReasonCode
from ....convert.protocol import Request
from ....errors import RefusedError
from ....tools.programs import GHOSTSCRIPT, VERAPDF
from .. import ghostscript
from ..formats import FORMATS
from ..read import dictionaries, is_attachment, missing_fonts, open_pdf
from ..verapdf import conformance
from .repair import repair

#: Clauses of ISO 19005 on graphics, fonts and transparency, by part.
_DRAWING = {"1": ("6.1.10", "6.1.12", "6.2.", "6.3.", "6.4"), "2": ("6.1.10", "6.1.13", "6.2.")}


def _save(document: Any, level: str, path: Path) -> None:
    older = {"force_version": "1.7"} if document.pdf_version > "1.7" and level != "1b" else {}
    document.save(path, **pdfa.resolve_save_kwargs(level, **older))


def _redraw(document: Any, level: str, request: Request) -> None:
    plain, drawn = (request.destination.parent.with_name(name) for name in ("plain.pdf", "drawn.pdf"))
    with pikepdf.open(request.destination) as bare:
        for page in bare.pages:  # so that Ghostscript keeps the coordinates, and draws the content only
            for key in ("/Annots", "/Rotate", "/CropBox", "/UserUnit"):
                if key in page:
                    del page[key]
        bare.save(plain)
    options = [f"-dPDFA={level[0]}", "-dPDFACompatibilityPolicy=1", "-sColorConversionStrategy=RGB"]
    ghostscript.distil(plain, drawn, request.timeout, *options)
    request.used(GHOSTSCRIPT)
    with pikepdf.open(drawn) as fresh:
        if len(fresh.pages) != len(document.pages):
            raise RefusedError(
                "Ghostscript could not draw every page. Look for an undamaged copy.",
                code=ReasonCode.WOULD_LOSE,
            )
        for page, new in zip(document.pages, fresh.pages, strict=True):
            x, y = (
                float(old) - float(now) for old, now in zip(page.mediabox[:2], new.mediabox[:2], strict=True)
            )
            new.contents_coalesce()
            content = new.obj.Contents.read_bytes() if "/Contents" in new else b""
            page.obj.Contents = document.make_stream(f"1 0 0 1 {x:.4f} {y:.4f} cm\n".encode() + content)
            for key in ("/Resources", "/Group"):
                if key in new:
                    page.obj[key] = document.copy_foreign(fresh.make_indirect(new.obj[key]))
                elif key in page:
                    del page[key]
        for key in ("/StructTreeRoot", "/MarkInfo", "/OCProperties"):  # they describe content that is gone
            if key in document.Root:
                del document.Root[key]
        pdfa.prepare(document, level)
        _save(document, level, request.destination)
    request.notes.append("pages redrawn by Ghostscript, colours converted to sRGB")


def make_conform(source: Path, request: Request) -> None:
    """Write the PDF at `source` to the request's destination as PDF/A, or refuse."""
    request.used("pikepdf")
    with open_pdf(source, request.limits) as document:
        every = list(dictionaries(document))
        level = request.options.get("level") or ("3b" if any(map(is_attachment, every)) else "2b")
        if missing_fonts(every):
            from .fonts import embed_fonts

            request.notes.extend(embed_fonts(document, every))
        request.notes.extend(repair(document, every, level))
        _save(document, level, request.destination)
        result = conformance(request.destination, level, request.timeout)
        drawing = any(clause.startswith(_DRAWING[min(level[0], "2")]) for clause in result.clauses)
        if not result.passed and drawing and GHOSTSCRIPT.find():
            _redraw(document, level, request)
            result = conformance(request.destination, level, request.timeout)
    if not result.passed:
        remedy = "Keep the original, or try another level or a command rule."
        if not VERAPDF.find():
            remedy = f"It knows only part of PDF/A, and {VERAPDF.missing}"
        elif drawing and not GHOSTSCRIPT.find():
            remedy = f"Its pages need redrawing, and {GHOSTSCRIPT.missing}"
        raise RefusedError(
            f"{result.validator} does not pass it as PDF/A-{level}: "
            f"{'; '.join(result.problems[:3])}. {remedy}",
            code=ReasonCode.INVALID_OUTPUT,
        )


def convert(request: Request) -> None:
    source = request.source
    if FORMATS.group_of(request.source_format) == "postscript":
        request.used(GHOSTSCRIPT)
        source = request.destination.parent.with_name("distilled.pdf")
        ghostscript.distil(request.source, source, request.timeout)
    make_conform(source, request)

"""PostScript and EPS. Only Ghostscript can run them, so its result is held to what the file states."""

import re
from pathlib import Path

import pikepdf

from ....text import brief, counted, printable
from ....verify.comparison import Comparison
from ...raster.formats import FORMATS as RASTER_FORMATS
from .. import ghostscript, postscript
from ..carried import Part, place_of
from ..dsc import HEADER, Box, Size, Statements, statements_of
from ..read import font_name
from . import documents, page_images
from .document import Document
from .metadata import compare_metadata, metadata_of
from .pages import boxes_of

#: A stated box is in whole points.
_SIZE_TOLERANCE = 2
#: The header's comments that Ghostscript puts into the document information.
_INFORMATION_KEYS = {"Title": "/Title", "For": "/Author", "Creator": "/Creator"}
#: Those that tell a spooler or a printer what the program will do.
_FOR_THE_PRINTER = re.compile(
    r"Document.*|(HiRes|Exact)?BoundingBox|CropBox|Pages|PageOrder|(Viewing)?Orientation|LanguageLevel"
    r"|Extensions|Requirements|ProofMode|Emulation|TargetDevice|(RGB|CMYK)(Custom|Process)Color|ColorUsage"
    r"|PageBoundingBox|PageMedia|Magnification|SuppressDotGainCompensation|Origin"
)


def _doubt(comparison: Comparison, why: str) -> None:
    comparison.unchecked("independent reading", printable(why))


def _check_page_count(comparison: Comparison, statements: Statements, count: int) -> None:
    stated = statements.page_count
    if stated is None:
        _doubt(comparison, "the file does not state its number of pages")
    elif count < stated:
        comparison.lost("pages", f"the file states {stated}, and Ghostscript draws {count}")
    elif count > stated:
        _doubt(comparison, f"the file states {counted(stated, 'page')}, and Ghostscript draws {count}")
    if not statements.has_end:
        _doubt(comparison, "the file has no %%EOF, and may be cut short")


def _is_size(box: pikepdf.Rectangle, size: Size) -> bool:
    """A landscape page may be stated as its sheet."""
    sides = zip(sorted((box.width, box.height)), sorted(size), strict=True)
    return all(abs(one - other) <= _SIZE_TOLERANCE for one, other in sides)


def _holds(outer: Box, inner: Box) -> bool:
    is_blank = inner.right <= inner.left
    margins = (
        inner.left - outer.left,
        inner.bottom - outer.bottom,
        outer.right - inner.right,
        outer.top - inner.top,
    )
    return is_blank or min(margins) >= -_SIZE_TOLERANCE


def _check_boxes(comparison: Comparison, program: Path, reference: Document) -> None:
    """Each page has its stated size or holds the stated marks, and no mark is cut off."""
    statements = statements_of(program)
    marks = statements.bounding_box
    inks = ghostscript.ink_boxes(program, comparison.timeout)
    for index, page in enumerate(reference.pages):
        box = boxes_of(page)["/MediaBox"]
        sheet = marks if statements.is_encapsulated and marks else Box(0, 0, box.width, box.height)
        size = statements.page_size(index)
        if any(_is_size(box, medium) for medium in statements.media_open_to(index)):
            size = Size(box.width, box.height)
        if size is None and marks is None:
            _doubt(comparison, "the file does not state the size of its pages")
        elif not (_is_size(box, size) if size else marks and _holds(sheet, marks)):
            _doubt(
                comparison, f"page {index + 1} is {box.width:g} × {box.height:g} pt, which is not as stated"
            )
        if index >= len(inks) or not _holds(sheet, inks[index]):
            _doubt(comparison, f"page {index + 1} has marks beyond its edges")


def _check_fonts(
    comparison: Comparison, statements: Statements, messages: ghostscript.Messages, reference: Document
) -> None:
    if messages.substitutes:
        stand_ins = (f"{stand_in} for {name}" for name, stand_in in messages.substitutes.items())
        comparison.changed("fonts", printable(f"stand-ins embedded: {', '.join(stand_ins)}"))
        _doubt(comparison, f"Ghostscript lacks the font {brief(messages.substitutes)}")
    elif messages.loaded_fonts:
        names = ", ".join(sorted(set(messages.loaded_fonts)))
        comparison.changed("fonts", f"installed fonts embedded for those that the file only names: {names}")
    fonts = (font for font in reference.dictionaries if font.get("/Type") == "/Font")
    drawn = {font_name(font).rpartition("+")[2] for font in fonts}
    if unused := sorted(statements.fonts - drawn):
        _doubt(comparison, f"the file states fonts that Ghostscript does not draw with: {brief(unused)}")


def _compare_header(comparison: Comparison, statements: Statements, output: Document | None) -> None:
    """Where the header is not carried whole, each comment that describes the work has to be found."""
    found = metadata_of(output) if output else {}
    for key, value in statements.comments.items():
        text = value.removeprefix("(").removesuffix(")") if value.startswith("(") else value
        stored = [leaf.text for leaf in found.get(_INFORMATION_KEYS.get(key, f"/{key}"), ())]
        if not text or _FOR_THE_PRINTER.fullmatch(key) or stored in ([value], [text.strip()]):
            continue
        if key not in ("CreationDate", "Creator"):
            comparison.lost("metadata", f"missing: the comment %%{key}")
        elif output:
            comparison.lost("file properties", printable(f"missing: %%{key} was {text}"))
        else:
            comparison.changed("file properties", printable(f"%%{key} was {text}"))


def _account_for_parts(comparison: Comparison, statements: Statements, output: Document | None) -> None:
    carried = output.carried_source_parts() if output else {}
    for name, data in statements.parts.items():
        if carried.get(name) == data:
            comparison.carried(name, place_of(Part.SOURCE_PARTS))
        elif name in carried:
            comparison.unaccounted(f"altered: the carried {name}")
        elif name == HEADER:
            _compare_header(comparison, statements, output)
        elif name.startswith("XMP"):
            comparison.lost("metadata", "missing: the XMP packet")
        else:
            comparison.unaccounted(name)
    if statements.has_preview:
        comparison.left_out("the preview", "derived from the drawing")


def compare(comparison: Comparison) -> None:
    """Compare a PostScript source with a PDF, or with images of its pages."""
    source = comparison.sources[0].path
    statements = statements_of(source)
    comparison.read_by("Ghostscript", "the file's comments")
    with documents.through_pdf(comparison) as (path, inner):
        program, messages = postscript.distil(source, statements, path, comparison.timeout)
        if program != source:
            _doubt(comparison, postscript.OWN_PROCEDURES)
        if postscript.is_blank_artwork(statements, path):
            comparison.lost("appearance", postscript.BLANK_ARTWORK)
        if messages.warnings:
            _doubt(comparison, f"Ghostscript warns: {brief(messages.warnings)}")
        with documents.opened(inner, inner.sources) as (reference,):
            del reference.pdf.trailer["/ID"]  # of this PDF, and not of the source
            _check_page_count(comparison, statements, len(reference.pages))
            _check_boxes(comparison, program, reference)
            _check_fonts(comparison, statements, messages, reference)
            if comparison.outputs[0].pronom in RASTER_FORMATS:
                page_images.pdf_to_images(inner)
                _account_for_parts(comparison, statements, None)
                return
            with documents.opened(inner, inner.outputs) as (output,):
                compare_metadata(inner, documents.compare_documents(inner, reference, output))
                _account_for_parts(comparison, statements, output)
        inner.confirmed = True
    comparison.kept("independent reading", "pages, sizes and fonts are as the file states them")

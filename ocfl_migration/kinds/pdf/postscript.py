"""Running a PostScript file into a PDF, on sheets of the size that the file states."""

from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import pikepdf
from pikepdf.models.metadata import decode_pdf_date

from ...errors import cause_of, unreadable, unsupported
from . import artwork, ghostscript
from .dsc import Size, Statements, statements_of
from .read import instructions_of, rectangle, text_of

#: For a file that states no size. Ghostscript's own choice depends on the machine.
_A4 = Size(595, 842)
_LETTER = Size(612, 792)
_LARGEST_SIDE = 14_400  # points; the most that PDF/A permits
#: Older releases ignore these, so what they stand for is also removed afterwards.
_NOTHING_OF_THE_RUN = ("-dOmitInfoDate", "-dOmitXMP")
_MARKING = "f F f* B B* b b* S s sh Do BI ID EI Tj TJ ' \""
BLANK_ARTWORK = "Ghostscript draws nothing of this Illustrator artwork"
OWN_PROCEDURES = "the file lacks Illustrator's procedures, and is drawn by our own"
_GHOSTSCRIPTS_XMP = b"x:xmptk='XMP toolkit 2.9.1-13, framework 1.6'"


class Distilled(NamedTuple):
    """What Ghostscript has run, and what it said."""

    #: The source, or a copy of it with the procedures that it lacks.
    program: Path
    messages: ghostscript.Messages


def _sheet(source: Path, statements: Statements, timeout: float) -> Size:
    """One that holds every page. A file that sets its own size overrides it."""
    stated = [statements.page_size(index) for index in range(len(statements.page_media) or 1)]
    if all(stated):
        return _around(list(filter(None, stated)))
    boxes = [*ghostscript.ink_boxes(source, timeout), *filter(None, [statements.bounding_box])]
    needed = _around([Size(box.right, box.top) for box in boxes if max(box) <= _LARGEST_SIDE])
    for paper in (_A4, _LETTER):
        if _around([paper, needed]) == paper:
            return paper
    return _around([_A4, needed])


def _around(sizes: list[Size]) -> Size:
    return Size(
        max((size.width for size in sizes), default=0), max((size.height for size in sizes), default=0)
    )


def _cut_to_size(pdf: pikepdf.Pdf, statements: Statements, sheet: Size) -> None:
    """Give each page that has not chosen its own size the medium that is stated for it."""
    for index, page in enumerate(pdf.pages):
        box = rectangle(page.obj.get("/MediaBox"))
        size = statements.page_size(index)
        if size and size != sheet and max(abs(box.width - sheet.width), abs(box.height - sheet.height)) < 1:
            page.obj.MediaBox = [0, 0, *size]


def _turn_landscape_pages(pdf: pikepdf.Pdf) -> None:
    for page in pdf.pages:
        box = rectangle(page.obj.get("/MediaBox"))
        if box.height > box.width and not page.obj.get("/Rotate"):
            page.obj.Rotate = 90


def _is_since(date: object, start: datetime) -> bool:
    try:
        return decode_pdf_date(text_of(date)).astimezone(UTC) >= start - timedelta(seconds=2)
    except (ValueError, OverflowError):
        return False


def _forget_the_run(pdf: pikepdf.Pdf, start: datetime) -> None:
    for key in ("/CreationDate", "/ModDate"):
        if _is_since(pdf.docinfo.get(key), start):
            del pdf.docinfo[key]
    if "/Metadata" in pdf.Root and _GHOSTSCRIPTS_XMP in pdf.Root.Metadata.read_bytes():
        del pdf.Root["/Metadata"]


def is_blank_artwork(statements: Statements, distilled: Path) -> bool:
    """Illustrator's operators may be defined to do nothing, or be left to a program that opens the file."""
    if not statements.is_artwork:
        return False
    with pikepdf.open(distilled) as pdf:
        return not any(instructions_of(page.obj, _MARKING) for page in pdf.pages)


def _distil(source: Path, statements: Statements, destination: Path, timeout: float) -> ghostscript.Messages:
    options = list(_NOTHING_OF_THE_RUN)
    if ghostscript.cuts_jpegs():
        options.append("-dPassThroughJPEGImages=false")  # they are then decoded, and stored without loss
    is_cropped = statements.is_encapsulated and statements.bounding_box
    sheet = None if is_cropped else _sheet(source, statements, timeout)
    if sheet:
        options += [f"-dDEVICEWIDTHPOINTS={sheet.width:g}", f"-dDEVICEHEIGHTPOINTS={sheet.height:g}"]
    start = datetime.now(UTC)
    messages = ghostscript.distil(source, destination, timeout, *options)
    with pikepdf.open(destination, allow_overwriting_input=True) as pdf:
        if not pdf.pages:
            raise unreadable("Ghostscript found no page to draw.")
        if sheet:
            _cut_to_size(pdf, statements, sheet)
        if statements.is_landscape:
            _turn_landscape_pages(pdf)
        _forget_the_run(pdf, start)
        pdf.save(destination, fix_metadata_version=False)
    return messages


def _distil_artwork(statements: Statements, destination: Path, timeout: float) -> Distilled:
    lacks = "it is Illustrator artwork without Illustrator's procedures"
    program = artwork.completed(statements)
    if program is None:
        raise unsupported(f"{lacks}, and its comments do not say where the drawing starts and ends.")
    path = destination.with_name("completed.eps")
    path.write_bytes(program)
    try:
        return Distilled(path, _distil(path, statements_of(path), destination, timeout))
    except ghostscript.UndefinedNameError as error:
        operator = cause_of(error).partition(" in ")[2].partition(",")[0].rstrip(".")
        raise unsupported(f"{lacks}, and ours draw only paths in plain colours, not {operator}.") from None


def distil(source: Path, statements: Statements, destination: Path, timeout: float) -> Distilled:
    """Write the PDF of a PostScript or EPS file."""
    try:
        return Distilled(source, _distil(source, statements, destination, timeout))
    except ghostscript.UndefinedNameError:
        if not statements.is_artwork or artwork.has_procedures(statements):
            raise
    return _distil_artwork(statements, destination, timeout)

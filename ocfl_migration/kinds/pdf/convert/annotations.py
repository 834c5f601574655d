"""Fitting a document's annotations to PDF/A."""

import io

import pikepdf
from pikepdf import Name

from ..read import (
    annotations,
    is_dictionary,
    numbers,
    on_a_page_of_its_own,
    open_in_pdfium,
    rectangle,
    text_of,
)
from .carrier import Carrier
from .widgets import draw_widgets

_FORBIDDEN = {"3D", "Sound", "Screen", "Movie", "RichMedia"}
_FOR_ENGINEERING = {"3D", "RichMedia"}
#: Those that PDFium draws by itself when they have no appearance.
_DRAWN_BY_PDFIUM = {"Circle", "Highlight", "Ink", "Square", "Squiggly", "StrikeOut", "Underline"}
_NOTE_SIDE = 20  # points
#: A sheet with three lines, in a square of that side. It is filled with the note's colour.
_NOTE_ICON = "0 G 0.8 w 1 1 18 18 re B 4 14 m 16 14 l 4 10 m 16 10 l 4 6 m 12 6 l S"
_NOTE_COLOUR = [1.0, 1.0, 0.0]


def _note_icon(document: pikepdf.Pdf, note: pikepdf.Object) -> pikepdf.Object:
    """An icon in the upper left corner of the note's rectangle, where viewers put theirs."""
    box = rectangle(note.get("/Rect"))
    colour = numbers(note.get("/C"))
    red, green, blue = colour if len(colour) == 3 else _NOTE_COLOUR
    scale = min(box.width, box.height, _NOTE_SIDE) / _NOTE_SIDE
    place = f"{scale:f} 0 0 {scale:f} 0 {box.height - scale * _NOTE_SIDE:f} cm"
    content = f"{place} {red:f} {green:f} {blue:f} rg {_NOTE_ICON}"
    bounds = [0, 0, box.width, box.height]
    return document.make_stream(
        content.encode(), Subtype=Name.Form, BBox=bounds, Resources=pikepdf.Dictionary()
    )


def _as_pdfium_draws(document: pikepdf.Pdf, annotation: pikepdf.Object) -> pikepdf.Object | None:
    """PDFium stores the appearance that it makes for an annotation when it first draws it."""
    saved = io.BytesIO()
    with open_in_pdfium(on_a_page_of_its_own(document, annotation)) as shown:
        page = shown[0]
        page.render(scale=1 / max(page.get_size()))
        shown.save(saved)
    with pikepdf.open(saved) as drawn:
        copy = drawn.pages[0].Annots[0]
        if "/AP" not in copy:
            return None
        appearance = document.copy_foreign(copy.AP.N)
        appearance.write(copy.AP.N.read_bytes())  # while its file is open
    appearance.BBox = rectangle(annotation.get("/Rect")).as_array()  # it is drawn in the page's coordinates
    return appearance


def _draw(document: pikepdf.Pdf, annotation: pikepdf.Object) -> None:
    """Give an annotation the appearance that PDF/A asks for, if we know how it looks."""
    subtype = text_of(annotation.get("/Subtype"))
    appearance = None
    if subtype == "Text":
        appearance = _note_icon(document, annotation)
    elif subtype in _DRAWN_BY_PDFIUM:
        appearance = _as_pdfium_draws(document, annotation)
    if appearance is not None:
        annotation.AP = pikepdf.Dictionary(N=appearance)


def _repair(document: pikepdf.Pdf, carrier: Carrier, annotation: pikepdf.Object) -> None:
    if is_dictionary(annotation.get("/FS")):  # so that the catalog can refer to the same attachment
        annotation.FS = document.make_indirect(annotation.FS)
    if is_dictionary(annotation.get("/AP")):
        carrier.remove(annotation.AP, "/D", "/R")  # how it looks under the mouse
    else:
        _draw(document, annotation)
    if annotation.get("/Subtype") == Name.Widget and "/A" in annotation:
        del annotation["/A"]


def repair_annotations(document: pikepdf.Pdf, carrier: Carrier, level: str) -> None:
    """Remove those that PDF/A forbids, and give the others what it asks for."""
    forbidden = _FORBIDDEN - _FOR_ENGINEERING if level == "4e" else _FORBIDDEN
    widgets: list[pikepdf.Object] = []
    for page in document.pages:
        present = annotations(page.obj)
        permitted = [each for each in present if text_of(each.get("/Subtype")) not in forbidden]
        if len(permitted) < len(present):
            page.obj.Annots = pikepdf.Array(permitted)
        for annotation in permitted:
            _repair(document, carrier, annotation)
        widgets += [each for each in permitted if each.get("/Subtype") == Name.Widget]
    draw_widgets(document, widgets)

"""How annotations and fields look. Each appearance is compared on its own, so that every state is seen."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import pikepdf

from ....verify.comparison import Comparison
from ..fields import (
    is_list_box,
    is_tick_box,
    needs_appearances,
    normal_appearances,
    shown_appearance,
    shown_text,
    state_of,
)
from ..read import (
    draw,
    inherited,
    numbers,
    on_a_page_of_its_own,
    open_in_pdfium,
    rectangle,
    subdictionary,
    text_of,
)
from .annotations import Annotation, AnnotationPair
from .canvases import Canvas, Likeness, Matchers, compare_canvases
from .document import Document

if TYPE_CHECKING:
    from pypdfium2 import PdfPage

    from .drawings import Drawing

#: A new appearance may cover this share of its rectangle, unless the field states a background.
_MOST_COVER = 0.6
_COMMENT_SCALE = 3.0  # pixels per point
_LONGEST_DRAWING = 2400  # pixels
_DARK = 64  # of 255
_LARGEST_SIDE = 14_400  # points
#: Stands for the content of an appearance that one side lacks.
_NOTHING = pikepdf.Dictionary(Type=pikepdf.Name.Page)


def _size(annotation: pikepdf.Object) -> tuple[float, float]:
    box = rectangle(annotation.get("/Rect"))
    return min(max(box.width, 1), _LARGEST_SIDE), min(max(box.height, 1), _LARGEST_SIDE)


def _fitting(appearance: pikepdf.Object, width: float, height: float) -> pikepdf.Matrix:
    """What stretches an appearance over its annotation's rectangle."""
    values = numbers(appearance.get("/Matrix"))
    matrix = pikepdf.Matrix(*values) if len(values) == 6 else pikepdf.Matrix()
    box = matrix.transform(rectangle(appearance.get("/BBox")))
    across, up = width / (box.width or 1), height / (box.height or 1)
    return pikepdf.Matrix(across, 0, 0, up, -box.llx * across, -box.lly * up)


@contextmanager
def _as_page(document: Document, annotation: pikepdf.Object, appearance: object) -> Iterator["PdfPage"]:
    """A page of the annotation's size that shows one appearance, or nothing."""
    width, height = _size(annotation)
    data = io.BytesIO()
    with pikepdf.new() as pdf:
        page = pikepdf.Dictionary(Type=pikepdf.Name.Page, MediaBox=[0, 0, width, height])
        if isinstance(appearance, pikepdf.Stream):
            form = pdf.copy_foreign(appearance)
            form.Subtype = pikepdf.Name.Form
            defaults = subdictionary(document.pdf.Root, "/AcroForm").get("/DR")
            if "/Resources" not in form and isinstance(defaults, pikepdf.Dictionary):
                form.Resources = pdf.copy_foreign(document.pdf.make_indirect(defaults))
            page.Resources = pikepdf.Dictionary(XObject=pikepdf.Dictionary(Form=form))
            page.Contents = pdf.make_stream(_fitting(appearance, width, height).encode() + b" cm /Form Do")
        pdf.pages.append(pikepdf.Page(page))
        pdf.save(data)
    with open_in_pdfium(data.getvalue()) as shown:
        yield shown[0]


def _compare_streams(
    comparison: Comparison, matchers: Matchers, annotation: Annotation, before: object, after: object
) -> None:
    likeness = matchers.likeness(before, after)
    if likeness is Likeness.UNCHANGED:
        return
    source, output = matchers.exact.sides
    with (
        _as_page(source, annotation.dictionary, before) as one,
        _as_page(output, annotation.dictionary, after) as other,
    ):
        stored = [each if isinstance(each, pikepdf.Stream) else _NOTHING for each in (before, after)]
        canvases = Canvas(stored[0], one), Canvas(stored[1], other)
        compare_canvases(comparison, matchers.with_stand_ins, *canvases, likeness, str(annotation))


def _shows_text(page: "PdfPage", widget: pikepdf.Object) -> bool:
    """Whether the page has the field's text, and each character of it can be seen."""
    from .drawings import Sheet, inks
    from .glyphs import PageText

    text = PageText(page)
    wanted = "".join(shown_text(widget).replace("\xad", "-").split())
    if is_list_box(widget):  # it shows other options too
        has_text = all("".join(line.split()) in str(text) for line in shown_text(widget).splitlines())
    else:
        has_text = str(text) == wanted
    return has_text and all(inks(text, Sheet(page), [text.box(glyph) for glyph in text.glyphs]))


def _fault_of_new_appearance(page: "PdfPage", annotation: Annotation) -> str:
    """How an appearance fails to show what a viewer would draw for the field; or ""."""
    from .drawings import WHITE, Sheet

    widget = annotation.dictionary
    sheet = Sheet(page)
    on_white = sheet.draw(page)
    covered = (on_white == sheet.draw(page, paper=0)).all(axis=2)
    if is_tick_box(widget):
        width, height = page.get_size()
        middle = on_white[sheet.area(width / 4, height / 4, width * 3 / 4, height * 3 / 4)]
        background = numbers(subdictionary(widget, "/MK").get("/BG"))
        is_marked = bool((middle != (middle[0, 0] if background else WHITE)).any())
        is_on = state_of(widget) != pikepdf.Name.Off
        return "" if is_marked == is_on else f"does not show that it is {'on' if is_on else 'off'}"
    if not _shows_text(page, widget):
        return f"does not show its value {shown_text(widget)[:40]!a}"
    if covered.mean() > _MOST_COVER and not numbers(subdictionary(widget, "/MK").get("/BG")):
        return "" if is_list_box(widget) else "covers the page"
    return ""


def _check_new_field(comparison: Comparison, output: Document, before: Annotation, after: Annotation) -> None:
    """The source leaves the drawing of this field to the viewer, and the output does not."""
    if not before.is_visible:
        return
    with _as_page(output, after.dictionary, shown_appearance(after.dictionary)) as page:
        fault = _fault_of_new_appearance(page, before)
    if fault:
        comparison.lost("appearance", f"{before} {fault}")
    else:
        comparison.changed("forms", "fields that viewers had to draw have appearances of their own")


def _drawing(document: Document, annotation: Annotation) -> "Drawing":
    """The annotation on its grey page, as PDFium shows it."""
    import numpy as np

    with open_in_pdfium(on_a_page_of_its_own(document.pdf, annotation.dictionary)) as shown:
        page = shown[0]
        return np.asarray(draw(page, min(_COMMENT_SCALE, _LONGEST_DRAWING / max(page.get_size()))))


def _is_icon(drawing: "Drawing") -> bool:
    """Each viewer has its own, so it only has to show, and be no black blot."""
    painted = drawing[(drawing != drawing[0, 0]).any(axis=2)]
    return bool(len(painted)) and bool((painted.max(axis=1) < _DARK).mean() < _MOST_COVER)


def _judge_new_comment(matchers: Matchers, before: Annotation, after: Annotation) -> bool | None:
    """Whether a new appearance shows what PDFium draws without one. None if that cannot be told."""
    from PIL import Image

    from .appearance import FONT_TOLERANCE, largest_difference
    from .drawings import differing_pixels
    from .glyphs import PageText

    source, output = matchers.exact.sides
    if before.subtype == "FreeText":
        with _as_page(output, after.dictionary, shown_appearance(after.dictionary)) as page:
            return str(PageText(page)) == "".join(text_of(before.dictionary.get("/Contents")).split())
    one, other = _drawing(source, before), _drawing(output, after)
    source_is_blank, output_is_blank = (bool((each == each[0, 0]).all()) for each in (one, other))
    if before.subtype == "Link":
        return output_is_blank
    if before.subtype == "Text":
        return _is_icon(other)
    if output_is_blank:
        return False
    if source_is_blank:
        return None
    if one.shape == other.shape and not differing_pixels(one, other).any():
        return True
    moved = largest_difference(Image.fromarray(one), Image.fromarray(other), scale=_COMMENT_SCALE / 2)
    return False if moved > FONT_TOLERANCE else None


def _check_new_comment(
    comparison: Comparison, matchers: Matchers, before: Annotation, after: Annotation
) -> None:
    """The source leaves the drawing of this annotation to the viewer, and the output does not."""
    is_right = _judge_new_comment(matchers, before, after)
    if is_right is None:
        comparison.unchecked("annotations", f"PDFium does not draw {before} as its new appearance does")
    elif is_right:
        comparison.changed("annotations", "those that viewers had to draw have appearances")
    else:
        comparison.lost("appearance", f"{before} has a new appearance that does not show it")


def _compare_other_modes(
    comparison: Comparison, matchers: Matchers, before: Annotation, after: Annotation
) -> None:
    """How it looks under the mouse, which PDF/A forbids."""
    matcher = matchers.with_stand_ins
    one, other = (subdictionary(each.dictionary, "/AP") for each in (before, after))
    for key in matcher.differing_keys(one, other, skip=("/N",)):
        if key in other or not matcher.is_carried(other, key, matcher.source.entries(one).get(key)):
            comparison.lost(before.property_name, f"altered: the appearance {key} of {before}")


def _compare_stored(
    comparison: Comparison,
    matchers: Matchers,
    before: Annotation,
    after: Annotation,
    *,
    new_state: str | None = None,
) -> None:
    """Compare the appearance of each state, but for one that the source leaves to the viewer."""
    one, other = normal_appearances(before.dictionary), normal_appearances(after.dictionary)
    if "" in one and len(other) == 1:  # PDF/A wants a button's appearance under the name of its state
        other = {"": shown} if (shown := shown_appearance(after.dictionary)) is not None else {}
    for state in sorted((one.keys() | other.keys()) - {new_state}):
        _compare_streams(comparison, matchers, before, one.get(state), other.get(state))


def _compare_widget(
    comparison: Comparison, matchers: Matchers, before: Annotation, after: Annotation
) -> None:
    source, output = matchers.exact.sides
    widget = before.dictionary
    must_be_drawn = needs_appearances(source.pdf) and not needs_appearances(output.pdf)
    has_value = inherited(widget, "/FT") in (pikepdf.Name.Tx, pikepdf.Name.Ch)
    if shown_appearance(widget) is None:
        if must_be_drawn or shown_appearance(after.dictionary) is not None:
            _check_new_field(comparison, output, before, after)
        if normal_appearances(widget):
            _compare_stored(comparison, matchers, before, after, new_state="/" + text_of(state_of(widget)))
    elif must_be_drawn and has_value:
        _check_new_field(comparison, output, before, after)
        if not matchers.with_stand_ins.same(shown_appearance(widget), shown_appearance(after.dictionary)):
            comparison.left_out("old appearances of fields", "the form tells viewers to draw them anew")
    else:
        _compare_stored(comparison, matchers, before, after)


def _compare_looks(comparison: Comparison, matchers: Matchers, before: Annotation, after: Annotation) -> None:
    _compare_other_modes(comparison, matchers, before, after)
    if before.subtype == "Widget":
        _compare_widget(comparison, matchers, before, after)
    elif normal_appearances(before.dictionary):
        _compare_stored(comparison, matchers, before, after)
    elif normal_appearances(after.dictionary):
        _check_new_comment(comparison, matchers, before, after)


def compare_appearances(comparison: Comparison, matchers: Matchers, pairs: list[AnnotationPair]) -> None:
    """Compare how each annotation looks with how its counterpart does."""
    for before, after in pairs:
        if before and after:
            _compare_looks(comparison, matchers, before, after)
        elif before and shown_appearance(before.dictionary) is not None and before.is_visible:
            comparison.lost("appearance", f"{before} no longer shows")
        elif after and after.is_visible and shown_appearance(after.dictionary) is not None:
            comparison.lost("appearance", f"{after} shows, and the source does not have it")

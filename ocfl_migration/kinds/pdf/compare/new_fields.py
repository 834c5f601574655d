"""A field that the source leaves to the viewer to draw, and to which the output gives an appearance."""

from typing import TYPE_CHECKING

import pikepdf

from ....verify.comparison import Comparison
from ..fields import (
    FieldFlag,
    field_flags,
    is_list_box,
    is_tick_box,
    option_labels,
    shown_appearance,
    shown_text,
    state_of,
)
from ..read import inherited, numbers, subdictionary
from .annotations import Annotation
from .appearance_page import as_page
from .document import Document
from .drawings import WHITE, Sheet
from .frames import (
    Frame,
    frame_of,
    has_unstated_graphics,
    shows_just_its_characters,
    stated_colour,
    unstated_paint,
)
from .glyphs import PageText

if TYPE_CHECKING:
    from pypdfium2 import PdfPage

#: A value or a tick may cover this share of its rectangle.
_MOST_COVER = 0.6
_UNSTATED = "has marks in its new appearance that it does not state"


def _frame(widget: pikepdf.Object) -> Frame:
    characteristics = subdictionary(widget, "/MK")
    background = stated_colour(characteristics.get("/BG"))
    border = stated_colour(characteristics.get("/BC"))
    flags = field_flags(widget)
    cells = sum(numbers(inherited(widget, "/MaxLen"))) if FieldFlag.COMB in flags else 0
    return frame_of(widget, background, (border,) if border else ())._replace(
        cells=int(cells),
        is_round=is_tick_box(widget) and FieldFlag.RADIO in flags,
        rotation=int(sum(numbers(characteristics.get("/R")))),
    )


def _without_spaces(text: str) -> str:
    return "".join(text.replace("\xad", "-").split())


def _is_run_of_options(text: str, widget: pikepdf.Object) -> bool:
    """Whether the text is that of options which follow each other, as in a list that is scrolled."""
    labels = [_without_spaces(label) for label in option_labels(widget)]
    for first in range(len(labels)):
        run = ""
        for label in labels[first:]:
            run += label
            if run == text:
                return True
            if not text.startswith(run):
                break
    return False


def _is_its_text(text: str, widget: pikepdf.Object) -> bool:
    if text == _without_spaces(shown_text(widget)):
        return True
    has_the_chosen = all(_without_spaces(line) in text for line in shown_text(widget).splitlines())
    return is_list_box(widget) and has_the_chosen and _is_run_of_options(text, widget)


def _fault_of_tick_box(page: "PdfPage", widget: pikepdf.Object, frame: Frame) -> str:
    """Each viewer has its own tick, so its shape is free."""
    sheet = Sheet(page)
    width, height = page.get_size()
    middle = sheet.draw(page)[sheet.area(width / 4, height / 4, width * 3 / 4, height * 3 / 4)]
    is_marked = bool((middle != (middle[0, 0] if frame.background else WHITE)).any())
    is_on = state_of(widget) != pikepdf.Name.Off
    if is_marked != is_on:
        return f"does not show that it is {'on' if is_on else 'off'}"
    unstated = unstated_paint(page, frame)
    if not is_on:
        return _UNSTATED if unstated.any() else ""
    if frame.background:  # which hides the page anyway
        return ""
    is_white = (sheet.draw(page) == WHITE).all(axis=2)
    blanks_out = bool((unstated & is_white & sheet.covered(page)).any())
    return "covers the page" if blanks_out or unstated.mean() > _MOST_COVER else ""


def _fault_of_text(page: "PdfPage", widget: pikepdf.Object, frame: Frame) -> str:
    text = PageText(page)
    if not _is_its_text(str(text), widget) or not shows_just_its_characters(text, frame):
        return f"does not show its value {shown_text(widget)[:40]!r}"
    may_cover = bool(frame.background) or is_list_box(widget)
    if not may_cover and Sheet(page).covered(page).mean() > _MOST_COVER:
        return "covers the page"
    return _UNSTATED if has_unstated_graphics(page, frame) else ""


def _may_have_graphics(widget: pikepdf.Object) -> bool:
    """A list marks its choice as the viewer likes, and a button can state an icon."""
    return is_list_box(widget) or "/I" in subdictionary(widget, "/MK")


def check_new_field(comparison: Comparison, output: Document, before: Annotation, after: Annotation) -> None:
    """The appearance has to show the value, and nothing else but the frame that the field states."""
    if not before.is_visible and not after.is_printed:
        return
    widget = before.dictionary
    fault_of = _fault_of_tick_box if is_tick_box(widget) else _fault_of_text
    with as_page(output, after.dictionary, shown_appearance(after.dictionary)) as page:
        fault = fault_of(page, widget, _frame(widget))
    if fault == _UNSTATED and _may_have_graphics(widget):
        comparison.unchecked("forms", f"{before} has graphics in its new appearance that cannot be compared")
    elif fault:
        comparison.lost("appearance", f"{before} {fault}")
    else:
        comparison.changed("forms", "fields that viewers had to draw have appearances of their own")

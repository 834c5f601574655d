"""A comment that the source leaves to the viewer to draw, and to which the output gives an appearance."""

from enum import Enum, auto

import numpy as np
from PIL import Image

from ....verify.comparison import Comparison
from ..fields import shown_appearance
from ..read import draw, numbers, on_a_page_of_its_own, open_in_pdfium, rectangle, text_of
from .annotations import Annotation
from .appearance import FONT_TOLERANCE, largest_difference
from .appearance_page import as_page
from .canvases import Matchers, uncover
from .document import Document
from .drawings import WHITE, Drawing, Sheet, differing_pixels
from .frames import ANY_COLOUR, frame_of, has_unstated_graphics, shows_just_its_characters, stated_colour
from .glyphs import PageText

_SCALE = 3.0  # pixels per point
_LONGEST_DRAWING = 2400  # pixels
_DARK = 64  # of 255
#: Of an icon's paint, less than this share is dark.
_MOST_DARK = 0.6
#: In points. Viewers draw icons of about 20 to 24.
_LARGEST_ICON = 32
#: Opaque paint can look like transparent paint, or like none, on one of these greys, but not on all.
_GREY, _BLACK, _WHITE = 0.8, 0.0, 1.0
#: The entries of a text box that ask for more than a plain frame: a callout, an inset, a cloudy border.
_ORNAMENTS = {"/CL", "/RD", "/BE", "/IC"}


class _Finding(Enum):
    RIGHT = auto()
    UNPROVEN = auto()
    WRONG = auto()
    HIDES = auto()


def _drawing(document: Document, annotation: Annotation, grey: float) -> Drawing:
    """The annotation on a page of this grey, as PDFium shows it."""
    with open_in_pdfium(on_a_page_of_its_own(document.pdf, annotation.dictionary, grey)) as shown:
        page = shown[0]
        return np.asarray(draw(page, min(_SCALE, _LONGEST_DRAWING / max(page.get_size()))))


def _is_blank(drawing: Drawing) -> bool:
    return bool((drawing == drawing[0, 0]).all())


def _is_icon(output: Document, note: Annotation) -> bool:
    """Each viewer has its own, so it only has to show, and be no black or white blot."""
    drawing = _drawing(output, note, _GREY)
    painted = drawing[(drawing != drawing[0, 0]).any(axis=2)]
    if not len(painted) or _is_blank(_drawing(output, note, _WHITE)):
        return False
    return bool((painted.max(axis=1) < _DARK).mean() < _MOST_DARK)


def _keeps_to_a_corner(output: Document, note: Annotation) -> bool:
    """Whether all its paint is where viewers put an icon: at the left of the rectangle, above or below."""
    with as_page(output, note.dictionary, shown_appearance(note.dictionary)) as page:
        sheet = Sheet(page)
        painted = sheet.painted(page)
        height = page.get_height()
    across, up = (places[painted] for places in sheet.places())
    is_above = (height - up <= _LARGEST_ICON).all()
    is_below = (up <= _LARGEST_ICON).all()
    return bool((across <= _LARGEST_ICON).all() and (is_above or is_below))


def _lies_on_content(source: Document, annotation: Annotation) -> bool:
    """Whether its page shows anything within its rectangle."""
    box = rectangle(annotation.dictionary.get("/Rect"))
    with open_in_pdfium(source.path) as shown:
        if annotation.page_number > len(shown):  # reported where the pages are counted
            return False
        page = shown[annotation.page_number - 1]
        uncover(page)
        sheet = Sheet(page, scale=1)
        return bool((sheet.draw(page)[sheet.area(box.llx, box.lly, box.urx, box.ury)] != WHITE).any())


def _judge_note(source: Document, output: Document, before: Annotation, after: Annotation) -> _Finding:
    if not _is_icon(output, after):
        return _Finding.WRONG
    if _keeps_to_a_corner(output, after):
        return _Finding.RIGHT
    return _Finding.HIDES if _lies_on_content(source, before) else _Finding.UNPROVEN


def _judge_text_box(output: Document, before: Annotation, after: Annotation) -> _Finding:
    """Its colour is that of its background. Viewers differ on the colour of its border."""
    stated = before.dictionary
    frame = frame_of(stated, stated_colour(stated.get("/C")), ANY_COLOUR)
    is_translucent = min(numbers(stated.get("/CA")), default=1) < 1
    if is_translucent:  # so an opaque background is not the one that it states
        frame = frame._replace(background=())
    with as_page(output, after.dictionary, shown_appearance(after.dictionary)) as page:
        text = PageText(page)
        if str(text) != "".join(text_of(stated.get("/Contents")).split()):
            return _Finding.WRONG
        if not shows_just_its_characters(text, frame):
            return _Finding.WRONG
        if not has_unstated_graphics(page, frame):
            return _Finding.RIGHT
    return _Finding.UNPROVEN if is_translucent or _ORNAMENTS & stated.keys() else _Finding.HIDES


def _are_alike(one: Drawing, other: Drawing) -> bool:
    return one.shape == other.shape and not differing_pixels(one, other).any()


def _are_far_apart(one: Drawing, other: Drawing) -> bool:
    return largest_difference(Image.fromarray(one), Image.fromarray(other), _SCALE / 2) > FONT_TOLERANCE


def _judge_markup(source: Document, output: Document, before: Annotation, after: Annotation) -> _Finding:
    """The appearance has to show what PDFium draws without one, whatever lies beneath."""
    pairs = [
        (_drawing(source, before, grey), _drawing(output, after, grey)) for grey in (_GREY, _BLACK, _WHITE)
    ]
    if all(_is_blank(other) for _, other in pairs):
        return _Finding.RIGHT if before.subtype == "Link" else _Finding.WRONG
    if before.subtype == "Link":
        return _Finding.HIDES
    on_grey = pairs[0]
    if _is_blank(on_grey[1]):
        return _Finding.WRONG
    if _is_blank(on_grey[0]):
        return _Finding.UNPROVEN
    if all(_are_alike(*pair) for pair in pairs):
        return _Finding.RIGHT
    if _are_far_apart(*on_grey):
        return _Finding.WRONG
    return _Finding.HIDES if any(_are_far_apart(*pair) for pair in pairs) else _Finding.UNPROVEN


def check_new_comment(
    comparison: Comparison, matchers: Matchers, before: Annotation, after: Annotation
) -> None:
    """The appearance has to show the comment, and hide no more of the page than the comment states."""
    source, output = matchers.exact.sides
    if before.subtype == "Text":
        finding = _judge_note(source, output, before, after)
    elif before.subtype == "FreeText":
        finding = _judge_text_box(output, before, after)
    else:
        finding = _judge_markup(source, output, before, after)

    match finding:
        case _Finding.RIGHT:
            comparison.changed("annotations", "those that viewers had to draw have appearances")
        case _Finding.UNPROVEN:
            comparison.unchecked("annotations", f"PDFium does not draw {before} as its new appearance does")
        case _Finding.WRONG:
            comparison.lost("appearance", f"{before} has a new appearance that does not show it")
        case _Finding.HIDES:
            comparison.lost("appearance", f"{before} has a new appearance that paints over the page")

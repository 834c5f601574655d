"""Links, comments and the widgets of fields: each with its counterpart, entry by entry."""

from collections import defaultdict, deque
from collections.abc import Hashable
from enum import IntFlag
from typing import NamedTuple

import pikepdf

from ....text import brief, printable
from ....verify.comparison import Comparison
from ..read import annotations, is_attachment, numbers, rectangle, subdictionary, text_of
from .document import Document
from .entries import compare_entries, is_script
from .forms import INHERITED_KEYS, compare_widget, full_name
from .matcher import MISSING, Matcher

_PROPERTY_OF_SUBTYPE = {"Link": "links", "Widget": "forms"}
_PROPERTY_OF_KEY = {"/FS": "attachments", "/StructParent": "tags", "/OC": "layers"}
#: The page, which is known; and what has rules of its own.
_COMPARED_APART = ("/Type", "/P", "/F", "/AP")
#: What a widget has as a field, or as a part of one.
_FIELD_KEYS = ("/Parent", "/T", "/AS", *INHERITED_KEYS)


class Flag(IntFlag):
    """Bits of an annotation's F."""

    HIDDEN = 2
    PRINT = 4
    NO_ZOOM = 8
    NO_ROTATE = 16
    NO_VIEW = 32


class Annotation(NamedTuple):
    """An annotation, and the number of its page."""

    dictionary: pikepdf.Object
    page_number: int

    @property
    def subtype(self) -> str:
        """Such as "Link"."""
        return text_of(self.dictionary.get("/Subtype"))

    @property
    def property_name(self) -> str:
        """The property that it belongs to."""
        return _PROPERTY_OF_SUBTYPE.get(self.subtype, "annotations")

    @property
    def flags(self) -> int:
        """Of `Flag`."""
        return int(sum(numbers(self.dictionary.get("/F"))))

    @property
    def is_visible(self) -> bool:
        """Whether a viewer shows it."""
        box = rectangle(self.dictionary.get("/Rect"))
        return not self.flags & (Flag.HIDDEN | Flag.NO_VIEW) and box.width > 0 and box.height > 0

    @property
    def is_printed(self) -> bool:
        """Whether it shows on paper, as it may without showing on screen."""
        box = rectangle(self.dictionary.get("/Rect"))
        return self.flags & (Flag.HIDDEN | Flag.PRINT) == Flag.PRINT and box.width > 0 and box.height > 0

    def __str__(self) -> str:
        box = rectangle(self.dictionary.get("/Rect"))
        what = f"the field {full_name(self.dictionary)!r}" if self.subtype == "Widget" else self.subtype
        return printable(f"{what} on page {self.page_number} at {box.llx:.0f}, {box.lly:.0f} pt")


class AnnotationPair(NamedTuple):
    """An annotation of the source, and its counterpart. One of them may be missing."""

    before: Annotation | None
    after: Annotation | None


def annotations_of(document: Document) -> list[Annotation]:
    """Those of all the pages, in order."""
    pages = enumerate(document.pages, 1)
    return [Annotation(dictionary, number) for number, page in pages for dictionary in annotations(page)]


def _kind(annotation: Annotation) -> Hashable:
    name = full_name(annotation.dictionary) if annotation.subtype == "Widget" else ""
    return annotation.page_number, annotation.subtype, name


def _kind_and_place(annotation: Annotation) -> Hashable:
    return _kind(annotation), *map(round, numbers(rectangle(annotation.dictionary.get("/Rect")).as_array()))


def pair_annotations(source: Document, output: Document) -> list[AnnotationPair]:
    """Find each annotation's counterpart, and label the two alike. The pairs are in the source's order."""
    before, after = annotations_of(source), annotations_of(output)
    partners: dict[int, int] = {}
    for key_of in (_kind_and_place, _kind):  # one that has moved is still the counterpart
        taken = set(partners.values())
        free: defaultdict[Hashable, deque[int]] = defaultdict(deque)
        for index, annotation in enumerate(after):
            if index not in taken:
                free[key_of(annotation)].append(index)
        for index, annotation in enumerate(before):
            if index not in partners and (candidates := free[key_of(annotation)]):
                partners[index] = candidates.popleft()

    pairs = []
    for index, annotation in enumerate(before):
        partner = after[partners[index]] if index in partners else None
        _label(source, annotation, ("annotation", index) if partner else MISSING)
        if partner:
            _label(output, partner, ("annotation", index))
        pairs.append(AnnotationPair(annotation, partner))
    taken = set(partners.values())
    return pairs + [AnnotationPair(None, each) for index, each in enumerate(after) if index not in taken]


def _label(document: Document, annotation: Annotation, label: Hashable) -> None:
    if annotation.dictionary.is_indirect:
        document.labels.setdefault(annotation.dictionary.objgen, label)


def _shows_nothing(annotation: Annotation) -> bool:
    """Whether it is a pop-up, which is never printed, or a link without a border."""
    if annotation.subtype != "Link" or "/AP" in annotation.dictionary:
        return annotation.subtype == "Popup"
    width = subdictionary(annotation.dictionary, "/BS").get("/W")
    has_no_colour = annotation.dictionary.get("/C") == pikepdf.Array()
    return has_no_colour or numbers(width) == [0] or numbers(annotation.dictionary.get("/Border"))[2:3] == [0]


def _compare_flags(comparison: Comparison, pairs: list[AnnotationPair]) -> None:
    """PDF/A wants every annotation printed, and a note's icon neither zoomed nor rotated."""
    now_printed: defaultdict[str, list[Annotation]] = defaultdict(list)
    for before, after in pairs:
        if not before or not after:
            continue
        required = Flag.PRINT | Flag.NO_ZOOM | Flag.NO_ROTATE if before.subtype == "Text" else Flag.PRINT
        gained = after.flags & ~before.flags
        if before.flags & ~after.flags or gained & ~int(required):
            comparison.lost(before.property_name, f"altered: the flags of {before}")
        elif gained & Flag.PRINT and not _shows_nothing(before):
            now_printed[before.property_name].append(before)
    for name, listed in now_printed.items():
        comparison.changed(name, f"what showed only on screen is now printed too: {brief(listed)}")


def _report_missing(comparison: Comparison, annotation: Annotation) -> None:
    comparison.lost(annotation.property_name, f"missing: {annotation}")
    if any(is_script(key, value) for key, value in annotation.dictionary.items()):
        comparison.lost("scripts", f"missing: those of {annotation}")
    if is_attachment(subdictionary(annotation.dictionary, "/FS")):
        comparison.lost("attachments", f"missing: that of {annotation}")


def _compare_order(comparison: Comparison, output: Document, pairs: list[AnnotationPair]) -> None:
    """A later annotation covers an earlier one, and the tab key follows their order."""
    positions = {each.dictionary.objgen: index for index, each in enumerate(annotations_of(output))}
    last = -1
    for before, after in pairs:
        if before and after and after.dictionary.is_indirect and not _shows_nothing(before):
            position = positions[after.dictionary.objgen]
            if position < last:
                comparison.lost(before.property_name, f"{before} has another turn on its page")
            last = position


def compare_annotations(comparison: Comparison, matcher: Matcher, pairs: list[AnnotationPair]) -> None:
    """Compare all but their appearances."""
    for before, after in pairs:
        if before and after:
            skip = _COMPARED_APART + (_FIELD_KEYS if before.subtype == "Widget" else ())
            compare_entries(
                comparison,
                matcher,
                before.dictionary,
                after.dictionary,
                owner=before,
                name=before.property_name,
                names=_PROPERTY_OF_KEY,
                skip=skip,
            )
            if before.subtype == "Widget":
                compare_widget(comparison, matcher, before.dictionary, after.dictionary, before)
            comparison.kept(before.property_name)
        elif before:
            _report_missing(comparison, before)
        elif after:
            comparison.lost(after.property_name, f"added: {after}")
    _compare_flags(comparison, pairs)
    _compare_order(comparison, matcher.output, pairs)

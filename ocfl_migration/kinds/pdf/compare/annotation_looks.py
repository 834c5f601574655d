"""How annotations and fields look. Each appearance is compared on its own, so that every state is seen."""

import pikepdf

from ....verify.comparison import Comparison
from ..fields import needs_appearances, normal_appearances, shown_appearance, state_of
from ..read import inherited, subdictionary, text_of
from .annotations import Annotation, AnnotationPair
from .appearance_page import as_page
from .canvases import Canvas, Likeness, Matchers, compare_canvases
from .document import Document

#: Stands for the content of an appearance that one side lacks.
_NOTHING = pikepdf.Dictionary(Type=pikepdf.Name.Page)


def _compare_streams(
    comparison: Comparison, matchers: Matchers, annotation: Annotation, before: object, after: object
) -> None:
    likeness = matchers.likeness(before, after)
    if likeness is Likeness.UNCHANGED:
        return
    source, output = matchers.exact.sides
    with (
        as_page(source, annotation.dictionary, before) as one,
        as_page(output, annotation.dictionary, after) as other,
    ):
        stored = [each if isinstance(each, pikepdf.Stream) else _NOTHING for each in (before, after)]
        canvases = Canvas(stored[0], one), Canvas(stored[1], other)
        compare_canvases(
            comparison, matchers.with_stand_ins, *canvases, likeness, str(annotation), is_overlay=True
        )


def _check_new_field(comparison: Comparison, output: Document, before: Annotation, after: Annotation) -> None:
    from .new_fields import check_new_field  # loads NumPy, which an unchanged file does not need

    check_new_field(comparison, output, before, after)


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
        from .new_comments import check_new_comment  # loads NumPy

        check_new_comment(comparison, matchers, before, after)


def compare_appearances(comparison: Comparison, matchers: Matchers, pairs: list[AnnotationPair]) -> None:
    """Compare how each annotation looks with how its counterpart does."""
    for before, after in pairs:
        if before and after:
            _compare_looks(comparison, matchers, before, after)
        elif before and shown_appearance(before.dictionary) is not None and before.is_visible:
            comparison.lost("appearance", f"{before} no longer shows")
        elif after and after.is_visible and shown_appearance(after.dictionary) is not None:
            comparison.lost("appearance", f"{after} shows, and the source does not have it")

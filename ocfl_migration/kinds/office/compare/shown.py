"""What the source shows has to be shown by the output, and not only to lie in it."""

from collections import Counter

from ....text import brief
from ....verify.comparison import Comparison
from ..document import Document


def compare_concealed(comparison: Comparison, source: Document, output: Document) -> None:
    """An output may hide a shape, or merge a cell away, only where its source does."""
    for how, number, text in Counter(output.concealed) - Counter(source.concealed):
        if (how, number) in source.conceals:
            continue
        if text:
            comparison.lost("text", f"{text[:75]!r} does not show: it is in {how}")
        else:
            comparison.lost("images", f"a picture or a drawing does not show: it is in {how}")


def compare_shape_counts(comparison: Comparison, source: Document, output: Document) -> None:
    """Lines, arrows and the like have no text or pixels to compare. So they are counted on each slide."""
    if missing := source.shapes_without_text - output.shapes_without_text:
        comparison.lost("images", f"a shape without text is missing from slide {brief(sorted(missing))}")

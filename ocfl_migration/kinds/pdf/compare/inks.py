"""Whether rewritten content prints with the same inks and overprint, which no drawing shows."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

import pikepdf

from ....text import printable
from ....verify.comparison import Comparison
from .matcher import Matcher
from .painting import Run, Shape, painting_of
from .paints import Paint

#: How far an edge of a shape may move, in points, for it to be found again. The drawings hold it closer.
_PLACE_TOLERANCE = 0.5


def _edges(shape: Shape) -> tuple[float, ...]:
    return shape.box.llx, shape.box.lly, shape.box.urx, shape.box.ury


def _coincide(one: Shape, other: Shape) -> bool:
    return all(abs(a - b) <= _PLACE_TOLERANCE for a, b in zip(_edges(one), _edges(other), strict=True))


def _unpaired(before: list[Shape], after: list[Shape]) -> tuple[list[Shape], list[Shape]]:
    """The shapes of each side for which the other has none in the same place and paint."""
    cells: defaultdict[tuple[int, int], list[Shape]] = defaultdict(list)
    for shape in after:
        cells[round(shape.box.llx), round(shape.box.lly)].append(shape)
    missing = []
    for shape in before:
        column, row = round(shape.box.llx), round(shape.box.lly)
        around = (cells.get((column + dx, row + dy), []) for dx, dy in product((0, -1, 1), repeat=2))
        if not any(_take_partner(shape, cell) for cell in around):
            missing.append(shape)
    return missing, [shape for cell in cells.values() for shape in cell]


def _take_partner(shape: Shape, candidates: list[Shape]) -> bool:
    for index, other in enumerate(candidates):
        if _coincide(shape, other) and shape.paint.prints_like(other.paint):
            del candidates[index]
            return True
    return False


def _compare_shapes(comparison: Comparison, before: list[Shape], after: list[Shape], where: str) -> None:
    """One that is found with another paint is a loss. One that is not found may have been cut in two."""
    missing, added = _unpaired(before, after)
    inked = [(shape, added) for shape in missing if not shape.paint.is_plain]
    inked += [(shape, missing) for shape in added if not shape.paint.is_plain]
    if not inked:
        return
    shape, others = inked[0]
    mark = printable(f"a mark in {shape.paint} of {where}, at {shape.box.llx:.0f}, {shape.box.lly:.0f} pt")
    if any(_coincide(shape, other) for other in others):
        comparison.unaccounted(f"altered: the inks or the overprint of {mark}")
    else:
        comparison.unchecked("appearance", f"only one side has {mark}")


def _print_alike(one: Run, other: Run) -> bool:
    return len(one.paints) == len(other.paints) and all(map(Paint.prints_like, one.paints, other.paints))


def _joined(runs: list[Run]) -> list[Run]:
    """Writers cut text into strings as they like."""
    joined: list[Run] = []
    for run in runs:
        if joined and joined[-1].paints == run.paints:
            joined[-1] = Run(run.paints, joined[-1].characters + run.characters)
        else:
            joined.append(run)
    return joined


def _text_prints_alike(before: list[Run], after: list[Run]) -> bool:
    """Whether the paint changes at the same characters."""
    if all(paint.is_plain for run in before + after for paint in run.paints):
        return True
    before, after = _joined(before), _joined(after)
    if len(before) != len(after) or not all(map(_print_alike, before, after)):
        return False
    return len(before) == 1 or [run.characters for run in before] == [run.characters for run in after]


def _only_in(paints: list[Paint], others: list[Paint]) -> Iterator[Paint]:
    exact = set(others)
    for paint in paints:
        if not paint.is_plain and paint not in exact and not any(map(paint.prints_like, others)):
            yield paint


def compare_inks(
    comparison: Comparison, matcher: Matcher, source: pikepdf.Object, output: pikepdf.Object, where: str
) -> None:
    """Each mark of a page or an appearance has to keep its inks, their tints and its overprint."""
    before, after = painting_of(matcher.source, source), painting_of(matcher.output, output)
    for parameters in after.carriers:
        matcher.is_carried(parameters, "/OPM", 1)  # so that the record names it
    for how, one, other in (("missing", before, after), ("added", after, before)):
        if paint := next(_only_in(one.paints, other.paints), None):
            comparison.unaccounted(printable(f"{how} or altered: marks in {paint} of {where}"))
            return
    if all(paint.is_plain for paint in before.paints + after.paints):
        return
    _compare_shapes(comparison, before.shapes, after.shapes, where)
    if not _text_prints_alike(before.runs, after.runs):
        comparison.unchecked(
            "appearance", f"the text of {where} changes its inks or overprint in other places"
        )

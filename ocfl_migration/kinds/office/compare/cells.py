"""The cells of one workbook against those of another."""

import math
from collections.abc import Mapping

from ....text import brief
from ....verify.comparison import Comparison
from ..tally.document import Cells, CellValue


def _is_same_number(source: float, output: float) -> bool:
    """To the 15 digits that ODF has."""
    return math.isclose(source, output, rel_tol=1e-14, abs_tol=1e-10)


def _is_rounded(source: float, output: float) -> bool:
    """Right to about six digits."""
    return math.isclose(source, output, rel_tol=1e-6, abs_tol=1e-7)


def _lost_property(source: CellValue, output: CellValue | None) -> str:
    """The property that is lost between two cell values, or ""."""
    if isinstance(source, str):
        output_text = "" if output is None else str(output)
        return "" if source.split() == output_text.split() else "cell values"
    if not isinstance(output, float):
        return "cell values"
    if _is_same_number(source, output):
        return ""
    return "precision" if _is_rounded(source, output) else "cell values"


def _paired_sheets(source: Mapping[str, Cells], output: Mapping[str, Cells]) -> list[tuple[Cells, Cells]]:
    """Sheets are paired by name, since the output may have more, for charts; the others in order."""
    renamed = (cells for name, cells in output.items() if name not in source)
    pairs = []
    for name, source_cells in source.items():
        output_cells = output[name] if name in output else next(renamed, {})
        pairs.append((source_cells, output_cells))
    return pairs


def compare_cells(
    comparison: Comparison, source: Mapping[str, Cells], output: Mapping[str, Cells], reader: str
) -> None:
    """Report the sheets, and every cell of the source that the output has otherwise."""
    comparison.same("sheets", len(source), min(len(source), len(output)))
    losses: dict[str, list[str]] = {}
    for number, (source_cells, output_cells) in enumerate(_paired_sheets(source, output), 1):
        for (row, column), source_value in source_cells.items():
            output_value = output_cells.get((row, column))
            lost = _lost_property(source_value, output_value)
            if lost:
                place = f"sheet {number} row {row + 1} column {column + 1}"
                losses.setdefault(lost, []).append(f"{place}: {source_value!r} became {output_value!r}")
    for name, details in losses.items():
        comparison.lost(name, brief(details))
    cell_count = sum(len(cells) for cells in source.values())
    comparison.kept("cell values", f"{cell_count:,} cells, read by {reader}")  # a loss outranks this

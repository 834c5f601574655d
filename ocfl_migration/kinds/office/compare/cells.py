"""The sheets and cells of one workbook against those of another."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from ....text import brief, counted
from ....verify.comparison import Comparison
from ..document import UNREAD_FORMULA, Address, Cell, Document, ErrorValue, Formula, Sheet, cell_name
from ..early_dates import has_early_dates, is_early_date, may_renumber, number_of_the_same_day
from ..read.formulas import ERRORS, REFERENCE_ERROR
from ..read.hyperlinks import sheet_target
from ..read.number_formats import shown
from ..values import is_rounded, is_same_value
from .sequences import first_difference

#: The name of a property, and what became of it.
Fault = tuple[str, str]
_EMPTY = Cell("")
#: OpenDocument's writers state a truth value or an error as a formula. The cell's value tells which.
_CONSTANTS = {(term,) for term in ("TRUE(0)", "FALSE(0)", "NA(0)", *ERRORS.values())}


def _described(sheet: Sheet) -> str:
    return sheet.name + " (hidden)" * sheet.hidden


def _compare_sheets(comparison: Comparison, before: list[Sheet], after: list[Sheet]) -> None:
    if all(sheet.name for sheet in before):
        difference = first_difference(
            [_described(each) for each in before], [_described(each) for each in after]
        )
    else:  # a format of one sheet, whose charts get sheets of their own
        count = sum(bool(sheet.cells) for sheet in after[1:]) + bool(after)
        difference = "" if count == len(before) else f"{len(before)} became {count}"
    if difference:
        comparison.lost("sheets", difference)
    else:
        comparison.kept("sheets", str(len(before)))


def _printed(cell: Cell) -> str:
    return cell.value.text if isinstance(cell.value, ErrorValue) else repr(cell.value)


def _value_faults(old: Cell, new: Cell) -> Iterator[Fault]:
    if is_same_value(old, new):
        return
    change = f"{_printed(old)} became {_printed(new)}"
    if isinstance(old.value, float) and isinstance(new.value, float):
        yield "precision" if is_rounded(old.value, new.value) else "cell values", change
    else:
        yield "cell values", change


def _spelled(formula: Formula) -> str:
    return f"[{' '.join(formula)}]" if formula else "none"


def _formula_faults(old: Formula, new: Formula) -> Iterator[Fault]:
    old, new = (() if formula in _CONSTANTS else formula for formula in (old, new))
    if old != new and not (old and new and UNREAD_FORMULA in (old, new)):
        yield "formulas", f"{_spelled(old)} became {_spelled(new)}"


def _format_faults(old: Cell, new: Cell) -> Iterator[Fault]:
    if not isinstance(old.value, float) or not isinstance(new.value, float):
        return
    if old.number_format is None or new.number_format is None:
        return
    before, after = shown(old.number_format, old.value), shown(new.number_format, old.value)
    if before != after and not (before.is_date and after.is_date and (before.is_local or after.is_local)):
        yield "number formats", f"{before} became {after}"


def _cell_faults(before: Sheet, after: Sheet, address: Address, *, has_formulas: bool) -> Iterator[Fault]:
    old, new = before.cells.get(address, _EMPTY), after.cells.get(address, _EMPTY)
    if old == new and address not in before.links and address not in after.links:
        return
    if address not in before.uncalculated:
        yield from _value_faults(old, new)
    if has_formulas:
        yield from _formula_faults(old.formula, new.formula)
    yield from _format_faults(old, new)
    old_link, new_link = (sheet_target(sheet.links.get(address, "")) for sheet in (before, after))
    if old_link != new_link:
        yield "links", f"{old_link or 'none'} became {new_link or 'none'}"


def _with_early_dates_renumbered(comparison: Comparison, source: Document, output: Document) -> list[Sheet]:
    """The source's sheets, with the output's number for each early date that has kept its day.

    One that has kept its number instead is named in the record.
    """
    sheets = list(source.sheets or [])
    if not has_early_dates(source, output):
        return sheets
    is_free = may_renumber(source)
    moved = []
    for index, (before, after) in enumerate(zip(source.sheets or [], output.sheets or [], strict=False)):
        renumbered = {}
        for address, old in before.cells.items():
            new = after.cells.get(address, _EMPTY)
            if not is_early_date(old, new):
                continue
            number = number_of_the_same_day(old)
            if is_free and number and is_same_value(Cell(number), new):
                renumbered[address] = replace(old, value=number)
            else:
                moved.append(f"sheet {index + 1}, {cell_name(address)}")
        if renumbered:
            sheets[index] = replace(before, cells=before.cells | renumbered)
    if moved:
        detail = f"dates before March 1900 keep their numbers, and so show a day earlier: {brief(moved)}"
        comparison.unchecked("cell values", detail)
    return sheets


def _name_faults(source: Document, output: Document) -> Iterator[str]:
    for name, formulas in source.names.items():
        found = output.names.get(name, [])
        is_unread = found and UNREAD_FORMULA in (*formulas, *found)
        working = Counter(formula for formula in formulas if REFERENCE_ERROR not in formula)
        if working - Counter(found) and not is_unread:
            yield f"the name {name}: {_spelled(formulas[0])} became {_spelled(found[0] if found else ())}"


def _report_unread(comparison: Comparison, source: Document, output: Document) -> None:
    formulas = [
        formula for name in source.names for side in (source, output) for formula in side.names.get(name, [])
    ]
    for sheet in (*(source.sheets or []), *(output.sheets or [])):
        formulas += (cell.formula for cell in sheet.cells.values())
        if sheet.unread:
            comparison.unchecked(
                "cell values", f"the reader cannot tell those of {counted(len(sheet.unread), 'cell')}"
            )
    if UNREAD_FORMULA in formulas:
        comparison.unchecked("formulas", "some are there, but the reader cannot decode them")


def _report_kept(comparison: Comparison, sheets: list[Sheet]) -> None:
    """A loss outranks these."""
    cells = [cell for sheet in sheets for cell in sheet.cells.values()]
    comparison.kept("cell values", counted(len(cells), "cell"))
    if formulas := sum(bool(cell.formula) for cell in cells):
        comparison.kept("formulas", f"{formulas:,}")
    if any(isinstance(cell.value, float) for cell in cells):
        comparison.kept("number formats")
    if any(sheet.links for sheet in sheets):
        comparison.kept("links", "the same targets, in order")


def compare_cells(comparison: Comparison, source: Document, output: Document) -> None:
    """Report the sheets, and every cell that either workbook has."""
    source_sheets = _with_early_dates_renumbered(comparison, source, output)
    output_sheets = output.sheets or []
    _compare_sheets(comparison, source_sheets, output_sheets)
    has_formulas = "formulas" not in source.unread | output.unread
    faults: defaultdict[str, list[str]] = defaultdict(list)
    for number, (before, after) in enumerate(zip(source_sheets, output_sheets, strict=False), 1):
        addresses = (before.cells.keys() | after.cells.keys()) - before.unread - after.unread
        for address in sorted(addresses) if before.is_read else ():
            for name, change in _cell_faults(before, after, address, has_formulas=has_formulas):
                faults[name].append(f"sheet {number}, {cell_name(address)}: {change}")
        for address in sorted(after.covered - before.covered) if before.is_read else ():
            faults["cell values"].append(
                f"sheet {number}, {cell_name(address)}: covered, so it does not show"
            )
    for fault in _name_faults(source, output):
        faults["formulas"].append(fault)
    if source.day_zero != output.day_zero:
        faults["cell values"].append(
            f"dates count from {output.day_zero.year}, not from {source.day_zero.year}"
        )
    for name, details in faults.items():
        comparison.lost(name, brief(details))
    _report_unread(comparison, source, output)
    _report_kept(comparison, source_sheets)

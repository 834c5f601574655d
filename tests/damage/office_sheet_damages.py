"""Damages to a spreadsheet."""

from tests.damage.office_edits import (
    cover,
    edit_format,
    element,
    exchange,
    repacking,
    replace,
    set_cell,
    span,
)
from tests.damage.suite import Damages

DAMAGES = Damages()


def sheet(parts, name):
    return element(parts, "table:table", f'table:name="{name}"')


@DAMAGES.to("sheets", "xls")
@repacking
def name_in_small_letters(parts, chance):
    replace(parts, 'table:name="Rates"', 'table:name="rates"')


@DAMAGES.to("sheets", "xls")
@repacking
def sheets_in_another_order(parts, chance):
    exchange(parts, sheet(parts, "Rates"), sheet(parts, "Spare"))


@DAMAGES.to("sheets", "xls")
@repacking
def hidden_sheet_shown(parts, chance):
    replace(parts, 'table:display="false"', 'table:display="true"')


@DAMAGES.to("sheets", "xls")
@repacking
def empty_sheet_dropped(parts, chance):
    replace(parts, sheet(parts, "Spare"), "")


@DAMAGES.to("cell values", "xls")
@repacking
def one_digit_on_a_hidden_sheet(parts, chance):
    set_cell(parts, "17", f"1{chance.randrange(7)}")


@DAMAGES.to("cell values", "xls")
@repacking
def number_off_by_just_over_a_millionth(parts, chance):
    set_cell(parts, "-1204.5", "-1204.5013")


@DAMAGES.to("cell values", "xls")
@repacking
def saved_result_of_a_formula(parts, chance):
    set_cell(parts, "-894.25", "894.25")


@DAMAGES.to("cell values", "xls")
@repacking
def text_becomes_a_number(parts, chance):
    cell = element(parts, "table:table-cell", ">007<")
    number = 'office:value-type="float" office:value="7"'
    replace(parts, cell, f"<table:table-cell {number}><text:p>007</text:p></table:table-cell>")


@DAMAGES.to("cell values", "xls")
@repacking
def date_a_day_later(parts, chance):
    replace(parts, "1987-05-12", "1987-05-13")
    replace(parts, "1987-5-12", "1987-5-13")


@DAMAGES.to("cell values", "xls")
@repacking
def zero_in_an_empty_cell(parts, chance):
    cell = element(parts, "table:table-cell", 'office:value="0.5"')
    replace(parts, cell, cell + cell.replace("0.5", "0"))


@DAMAGES.to("cell values", "xls")
@repacking
def two_labels_swapped(parts, chance):
    exchange(parts, ">May<", ">June<")


@DAMAGES.to("precision", "xls")
@repacking
def fraction_rounded_to_eight_decimals(parts, chance):
    set_cell(parts, "0.123456789012345", "0.12345679")


@DAMAGES.to("precision", "xls")
@repacking
def fifteenth_digit_changed(parts, chance):
    set_cell(parts, "0.123456789012345", f"0.12345678901234{chance.randrange(1, 5)}")


@DAMAGES.to("precision", "xls", or_named=["cell values"])
@repacking
def long_whole_number_off_by_one(parts, chance):
    set_cell(parts, "123456789012", "123456789013")


@DAMAGES.to("precision", "xls")
@repacking
def result_of_a_formula_off_by_a_billionth(parts, chance):
    set_cell(parts, "4", "4.000000004")


# None of these changes a formula's result.


@DAMAGES.to("formulas", "xls")
@repacking
def product_becomes_a_sum(parts, chance):
    replace(parts, "[.B3]*[.C3]", "[.B3]+[.C3]")


@DAMAGES.to("formulas", "xls")
@repacking
def another_function(parts, chance):
    replace(parts, "ROUND(", "ROUNDUP(")


@DAMAGES.to("formulas", "xls")
@repacking
def another_constant(parts, chance):
    replace(parts, "[.B2];2)", f"[.B2];{chance.randrange(3, 10)})")


@DAMAGES.to("formulas", "xls")
@repacking
def reference_to_an_equal_neighbour(parts, chance):
    replace(parts, "[.B3]*[.C3]", "[.B3]*[.B3]")


@DAMAGES.to("formulas", "xls")
@repacking
def reference_no_longer_absolute(parts, chance):
    replace(parts, "[.$B$3]", "[.B3]")


@DAMAGES.to("formulas", "xls")
@repacking
def formula_replaced_by_its_result(parts, chance):
    replace(parts, ' table:formula="of:=SUM([.B1:.B2])"', "")


@DAMAGES.to("number formats", "xls")
@repacking
def one_decimal_fewer(parts, chance):
    edit_format(parts, "number:number-style", " kg", 'decimal-places="3"', 'decimal-places="2"')


@DAMAGES.to("number formats", "xls")
@repacking
def thousands_not_grouped(parts, chance):
    edit_format(parts, "number:number-style", 'decimal-places="2"', ' number:grouping="true"', "")


@DAMAGES.to("number formats", "xls")
@repacking
def another_unit(parts, chance):
    edit_format(parts, "number:number-style", " kg", " kg", " g")


@DAMAGES.to("number formats", "xls")
@repacking
def year_in_two_digits(parts, chance):
    edit_format(parts, "number:date-style", "number:year", 'year number:style="long"', "year")


@DAMAGES.to("number formats", "xls")
@repacking
def day_before_month(parts, chance):
    month_and_day = "(<number:month/>)(<number:text>-</number:text>)(<number:day/>)"
    edit_format(parts, "number:date-style", "number:year", month_and_day, r"\3\2\1")


@DAMAGES.to("cell values", "xls")
@repacking
def cell_covered(parts, chance):
    cover(parts, "June")


@DAMAGES.to("cell values", "xls")
@repacking
def cell_spanned_by_its_neighbour(parts, chance):
    span(parts, "June")


@DAMAGES.to("number formats", "xls")
@repacking
def quarters_become_halves(parts, chance):
    edit_format(parts, "number:number-style", 'denominator-value="4"', 'value="4"', 'value="2"')

"""Dates before March 1900 keep the day that openpyxl reads, and fractions their denominators."""

import datetime
import re

import openpyxl
import pytest

from tests.support.helpers import needs
from tests.support.verdicts import converted, found, judged

from .documents import by_libreoffice_alone, edited, losses, members, verified


def workbook(path, *cells):
    """A column of values, each with its format."""
    book = openpyxl.Workbook()
    for row, (value, code) in enumerate(cells, 1):
        book.active.cell(row, 1, value).number_format = code
    book.save(path)
    return path


def dates(output):
    return re.findall('office:date-value="([^"]*)"', members(output)["content.xml"].decode())


def test_early_dates_keep_their_day(tmp_path):
    source = workbook(tmp_path / "a.xlsx", *((number, "yyyy-mm-dd") for number in (1, 31.5, 59, 61)))
    expected = [cell.value for (cell,) in openpyxl.load_workbook(source).active]
    assert [datetime.datetime.fromisoformat(date) for date in dates(verified(source))] == expected


def test_times_durations_and_days_of_the_week_are_no_early_dates(tmp_path):
    cells = (0.5, "yyyy-mm-dd hh:mm"), (1.5, "[h]:mm"), (2.5, "h:mm"), (3.5, "mm:ss"), (2, "dddd")
    source = workbook(tmp_path / "a.xlsx", *cells)
    assert dates(verified(source)) == dates(by_libreoffice_alone(source, "sheet", "ods"))


@pytest.mark.parametrize(
    "cells",
    [[(60, "yyyy-mm-dd")], [(5, "d mmm"), ("=A1*2", "0")]],
    ids=["a day that never was", "a number that a formula uses"],
)
def test_an_early_date_that_keeps_its_number_is_named(tmp_path, cells):
    needs("soffice")
    source = workbook(tmp_path / "a.xlsx", *cells)
    verdict = judged(source, converted(source, "odf"))
    assert (verdict.refusal, verdict.verified) == ("", False)
    assert "a day earlier: sheet 1, A1" in found(verdict, "unchecked")["cell values"]


def test_a_command_that_moves_an_early_date_is_not_verified(tmp_path):
    source = workbook(tmp_path / "a.xlsx", (1, "yyyy-mm-dd"))
    assert "cell values" in found(judged(source, by_libreoffice_alone(source, "sheet", "ods")), "unchecked")


def test_a_later_date_may_not_gain_a_day(tmp_path):
    source = workbook(tmp_path / "a.xlsx", (61, "yyyy-mm-dd"))
    assert "cell values" in losses(source, edited(verified(source), tmp_path / "b", "03-01", "03-02"))


def test_fractions_keep_their_denominators(tmp_path):
    codes = (
        "# ?/?",
        "# ??/??",
        "# ???/???",
        "# ?/4",
        "# ??/16",
        "# ?/10",
        "# ??/100",
        "0/0",
        '# ?/8" in"',
        "#/##",
    )
    verified(workbook(tmp_path / "a.xlsx", *((1.37, code) for code in codes)))


def test_a_denominator_with_fewer_digits_is_a_loss(tmp_path):
    source = workbook(tmp_path / "a.xlsx", (0.37, "# ??/??"))
    output = edited(verified(source), tmp_path / "b", 'denominator-value="99"', 'denominator-value="9"')
    assert "number formats" in losses(source, output)

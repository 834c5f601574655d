"""An opened output shows the saved results of its fields. Poppler reads what LibreOffice then prints."""

import re

import pytest

from ocfl_migration.kinds.office import libreoffice
from tests.support.helpers import needs, tool
from tests.support.verdicts import found, judged

from .documents import by_libreoffice_alone, edited, field, losses, members, rtf, saved_as, verified


def column(*cells):
    """LibreOffice works out a table at the very start as it converts, and any other only on opening."""
    rows = "".join(rf"\trowd\cellx3000\intbl {cell}\cell\row" for cell in cells)
    return rf"Dues\par{rows}\pard End\par"


def figures(*numbers):
    fields = (field(r"SEQ Figure \\* ARABIC", number) for number in numbers)
    return "".join(f"Figure {each}\\par " for each in fields)


def shown(output):
    needs("pdftotext")
    printed = tool("pdftotext", "-layout", by_libreoffice_alone(output, "text", "pdf"), "-")
    return " ".join(printed.decode().split())


def live(output, name):
    return re.findall(f"<text:{name}(?: [^>]*)?>([^<]*)<", members(output)["content.xml"].decode())


@pytest.mark.parametrize(
    ("body", "text"),
    [
        (
            column("$1,000.50", "$200.25", field("=SUM(ABOVE)", "$1,200.75")),
            "Dues $1,000.50 $200.25 $1,200.75 End",
        ),
        (column(10, 20, field("=SUM(ABOVE)", 25)), "Dues 10 20 25 End"),
        (figures(7, 9), "Figure 7 Figure 9"),
        (figures(1, 7, 3), "Figure 1 Figure 7 Figure 3"),  # the last is right only while the second counts
        (field('SET v "new"', "") + f"It is {field('REF v', 'old')}\\par", "It is old"),
    ],
    ids=["money", "stale sum", "figures", "figures in part", "variable"],
)
def test_a_result_that_would_be_worked_out_otherwise_stays_as_saved(tmp_path, body, text):
    assert shown(verified(rtf(tmp_path / "a.rtf", body))) == text


def test_fields_that_arrive_at_their_saved_results_stay_live(tmp_path):
    output = verified(rtf(tmp_path / "a.rtf", figures(1, 2) + column(10, 20, field("=SUM(ABOVE)", 30))))
    assert (live(output, "sequence"), live(output, "table-formula")) == (["1", "2"], ["30"])
    assert shown(output) == "Figure 1 Figure 2 Dues 10 20 30 End"


def test_a_command_that_leaves_such_a_field_live_is_refused(tmp_path):
    source = rtf(tmp_path / "a.rtf", figures(7))
    assert "sequence '7'" in losses(source, by_libreoffice_alone(source, "text", "odt"))["text"]


def test_a_reference_to_a_page_stays_live(tmp_path):
    body = '<text:p><text:bookmark text:name="p"/>See <text:bookmark-ref text:reference-format="page" '
    body += 'text:ref-name="p">44</text:bookmark-ref></text:p>'
    assert live(verified(saved_as(tmp_path / "a.docx", body)), "bookmark-ref")


def test_a_date_without_a_saved_result_stays_live(tmp_path):
    output = verified(rtf(tmp_path / "a.rtf", f"Printed {field('DATE', '')}\\par"))
    assert b"<text:date" in members(output)["content.xml"]


def test_a_source_in_opendocument_may_keep_its_own_fields(tmp_path):
    plain = verified(rtf(tmp_path / "a.rtf", "Dated May\\par"))
    source = edited(plain, tmp_path / "source", "May", "<text:date>May</text:date>")
    assert "text" not in losses(source, edited(source, tmp_path / "copy", "Dated ", "Dated  "))


def test_without_the_kit_fields_are_frozen_or_unchecked(tmp_path, monkeypatch):
    source = rtf(tmp_path / "a.rtf", figures(1))
    monkeypatch.setattr(libreoffice, "save_recalculated", lambda *_: False)
    assert not live(verified(source), "sequence")
    assert "text" in found(judged(source, by_libreoffice_alone(source, "text", "odt")), "unchecked")

"""What LibreOffice alters is put back by `odf`, and refused in a user's command."""

import datetime
import re

import openpyxl
import pytest

from tests.support.helpers import needs, tool

from .documents import (
    by_libreoffice_alone,
    cell,
    field,
    losses,
    members,
    repacked,
    rtf,
    saved_as,
    sheet,
    verified,
)

SAVED = f"Dated {field('DATE', '3 May 1998')} in {field('FILENAME', 'MINUTES.DOC')}.\\par"


def xml_of(output):
    return "".join(data.decode() for name, data in members(output).items() if name.endswith(".xml"))


def text_of(output):
    body = members(output)["content.xml"].decode().partition("<office:body>")[2]
    return re.sub("<[^>]*>", "", body.replace("<text:s/>", " "))


def test_fields_keep_their_saved_results(tmp_path):
    source = rtf(tmp_path / "a.rtf", f"{{\\footer {field('FILENAME', 'OLD.DOC')}\\par}}{SAVED}")
    output = verified(source)
    assert text_of(output).strip() == "Dated 3 May 1998 in MINUTES.DOC."
    assert "OLD.DOC" in xml_of(output)
    assert not re.search("<text:(date|file-name)", xml_of(output))  # they would change when it is opened
    assert "text" in losses(source, by_libreoffice_alone(source, "text", "odt"))


def test_saved_results_still_show_when_the_output_is_opened(tmp_path):
    needs("pdftotext")
    results = {
        "REF gone": "clause 4",
        "REF here": "clause 5",
        "PAGEREF gone": "17",
        'IF 1 = 1 "yes" "no"': "yes",
        "NUMWORDS": "4711",
        "SAVEDATE": "May",
        "TITLE": "Old",
    }
    body = "".join(f"Saved: {field(*each)}\\par " for each in results.items())
    output = verified(rtf(tmp_path / "a.rtf", body + r"{\*\bkmkstart here}clause 6{\*\bkmkend here}\par"))
    shown = tool("pdftotext", by_libreoffice_alone(output, "text", "pdf"), "-").decode()
    assert re.findall("Saved: (.*)", shown) == list(results.values())


def test_a_reference_that_is_up_to_date_stays_a_field(tmp_path):
    body = field("REF here", "clause 6") + r"\par{\*\bkmkstart here}clause 6{\*\bkmkend here}\par"
    assert "<text:bookmark-ref" in xml_of(verified(rtf(tmp_path / "a.rtf", body)))


def test_an_equation_field_that_vanishes_is_a_loss(tmp_path):
    equation = field(r"EQ \\f(1,2)", "")
    source = rtf(tmp_path / "a.rtf", f"Add {equation} a cup\\par")
    assert "text" in losses(source, verified(rtf(tmp_path / "b.rtf", "Add a cup\\par")))


@pytest.mark.parametrize(
    ("address", "href"),
    [
        ("annexes/deed.doc", "../annexes/deed.doc"),
        ("../../deed.doc", "../../../deed.doc"),
        ("file:///srv/deed.doc", "file:///srv/deed.doc"),
    ],
)
def test_a_link_keeps_its_target(tmp_path, address, href):
    source = rtf(tmp_path / "a.rtf", field(f'HYPERLINK "{address}"', "deed") + "\\par")
    assert re.findall('<text:a [^>]*href="([^"]*)"', xml_of(verified(source))) == [href]


def test_a_link_into_scratch_space_is_refused(tmp_path):
    source = rtf(tmp_path / "a.rtf", field('HYPERLINK "deed.doc"', "deed") + "\\par")
    assert "links" in losses(source, by_libreoffice_alone(source, "text", "odt"))


def test_a_formula_keeps_its_way_to_another_workbook(tmp_path):
    book = "file:///elsewhere/rates.xls"
    link = (
        f'<table:table-source xlink:href="{book}" table:table-name="Rates" table:mode="copy-results-only"/>'
    )
    last_values = sheet(f"'{book}'#Rates", cell(0)).replace("<table:table-row>", link + "<table:table-row>")
    source = saved_as(tmp_path / "a.xls", sheet("Dues", cell(0, f"['{book}'#$Rates.A1]")) + last_values)
    absolute = b"\x01\x02elsewhere\x03rates.xls"  # Excel's codes for a path from the root
    assert absolute in source.read_bytes()
    source.write_bytes(source.read_bytes().replace(absolute, b"\x01subfolders\x03rates.xls"))
    assert "['../subfolders/rates.xls'#$Rates.A1]" in xml_of(verified(source))
    assert "formulas" in losses(source, by_libreoffice_alone(source, "sheet", "ods"))


def test_a_formula_of_the_day_keeps_its_saved_result(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = "=TODAY()"
    book.active["A1"].number_format = "yyyy-mm-dd"
    book.save(tmp_path / "a.xlsx")
    contents = members(tmp_path / "a.xlsx")
    name = "xl/worksheets/sheet1.xml"
    contents[name] = re.sub(rb"<v ?/>|<v></v>", b"<v>36000</v>", contents[name])
    output = verified(repacked(tmp_path / "a.xlsx", contents))
    assert re.search(r'TODAY\(\)"[^>]*office:value="36000', xml_of(output))


def test_a_date_keeps_its_milliseconds(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = datetime.datetime(2009, 10, 3, 20, 21, 0, 703000)
    book.save(tmp_path / "a.xlsx")
    assert 'date-value="2009-10-03T20:21:00.703' in xml_of(verified(tmp_path / "a.xlsx"))


def test_properties_are_kept(tmp_path):
    info = r"{\info{\title Minutes}{\*\company Harbour Board}{\creatim\yr1998\mo5\dy3\hr9\min30}}"
    output = verified(rtf(tmp_path / "a.rtf", info + "Text\\par"))
    assert re.search('meta:name="Company"[^>]*>Harbour Board<', xml_of(output))
    assert "<meta:creation-date>1998-05-03T09:30:00" in xml_of(output)


def test_nothing_of_the_run_is_in_an_output(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"].comment = openpyxl.comments.Comment("Checked", "Clerk")
    book.active.oddHeader.center.text = "&F &D"
    book.properties.created = datetime.datetime(1999, 1, 2)
    book.save(tmp_path / "a.xlsx")
    contents = members(tmp_path / "a.xlsx")
    contents["docProps/core.xml"] = re.sub(rb"\d{4}-\d\d-\d\d", b"1999-01-02", contents["docProps/core.xml"])
    xml = xml_of(verified(repacked(tmp_path / "a.xlsx", contents)))
    assert "<text:date" in xml
    assert not re.search(f"{datetime.date.today()}|ocfl-|a\\.xlsx", xml)

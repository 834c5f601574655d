"""Good outputs with one small change each, which has to be refused under the right name."""

import io
import zipfile

import pytest
from PIL import Image

from tests.support.verdicts import found, judged

from .documents import MAP, SEAL, edited, field, losses, members, repacked, rtf, verified

TEXT = [
    ("text", "did not approve", "did approve"),
    ("text", "did not approve", "not did approve"),
    ("text", "-1.50", "50.1"),
    ("text", "-1.50", "1.50"),
    ("text", "Signed", "Signed twice"),
    ("text", "<text:note .*?</text:note>", ""),
    ("text", 'note-class="footnote"><text:note-citation', 'note-class="endnote"><text:note-citation'),
    ("text", "<style:header>.*?</style:header>", ""),
    ("text", "<office:annotation.*?</office:annotation>", ""),
    ("text", "<style:header>", '<style:header style:display="false">'),
    ("text", "Signed", '<text:hidden-text text:is-hidden="true">Signed</text:hidden-text>'),
    ("text", "Clerk", "Judge"),
    ("text", "First box", ""),
    ("text", "First(.*)Second", r"Second\1First"),
    ("text", 'line-through-style="solid"', 'line-through-style="none"'),
    ("links", "example.org/deed", "example.org/deeds"),
    ("links", "</?text:a( [^>]*)?>", ""),
    ("images", "<draw:image [^>]*/>", ""),
    ("images", '(Pictures/[^"]*)(" xlink:type.*?)(Pictures/[^"]*)', r"\3\2\1"),
    ("metadata", "Minutes", "Agenda"),
    ("metadata", "<meta:user-defined.*?</meta:user-defined>", ""),
]
CELLS = [
    ("formulas", ' table:formula="[^"]*"', ""),
    ("formulas", "SUM", "MAX"),
    ("formulas", r"\.B1\]", ".B2]"),
    ("cell values", 'value="-1.5"', 'value="1.5"'),
    ("cell values", ">007<", ">7<"),
    ("cell values", 'value="1000"', 'value="1000.0011"'),
    ("precision", 'value="1000"', 'value="1000.0009"'),
    ("precision", 'value="1000"', 'value="1000.00000000002"'),
    ("precision", "PT12H00M00S", "PT12H00M00.0002S"),
    ("number formats", 'decimal-places="3"', 'decimal-places="1"'),
    ("sheets", 'table:name="Rates"', 'table:name="Fees"'),
    ("sheets", 'table:display="true"', 'table:display="false"'),
]
SLIDES = [
    ("text", "Mention the quay", ""),
    ("text", "Past(.*)Future", r"Future\1Past"),
    ("slides", "</draw:page>(<draw:page .*</draw:page>)", "</draw:page>"),
]
CHANGES = [
    (extension + suffix, *change)
    for extension, changes in (("doc", TEXT), ("xls", CELLS), ("ppt", SLIDES))
    for suffix in ("", "x")
    for change in changes
]


@pytest.mark.parametrize(("extension", "name", "pattern", "replacement"), CHANGES)
def test_a_small_change_is_refused(good, tmp_path, extension, name, pattern, replacement):
    source, output = good(extension)
    assert name in losses(source, edited(output, tmp_path / "a", pattern, replacement))


@pytest.mark.parametrize(
    ("extension", "pattern", "replacement"),
    [
        ("doc", "did not", "did <text:s/>not"),
        ("xls", 'value="1000"', 'value="1000.000000000005"'),
        ("xls", "PT12H00M00S", "PT12H00M00.00005S"),
        ("xls", r"SUM\((.*?)\)", r"(SUM( \1 ))"),
    ],
)
def test_another_spelling_passes(good, tmp_path, extension, pattern, replacement):
    source, output = good(extension)
    assert judged(source, edited(output, tmp_path / "a", pattern, replacement)).verified
    assert not losses(source, tmp_path / f"a{output.suffix}")


def test_no_loss_of_text_is_offered(good, tmp_path):
    source, output = good("doc")
    assert "allow_loss" not in judged(source, edited(output, tmp_path / "a", "did not", "did")).refusal


@pytest.mark.parametrize(("step", "lost"), [(0, set()), (1, {"images"})])
def test_a_picture_counts_by_its_pixels(good, tmp_path, step, lost):
    source, output = good("doc")
    image = Image.open(io.BytesIO(MAP)).convert("RGB")
    red, green, blue = image.getpixel((1, 1))
    image.putpixel((1, 1), (red ^ step, green, blue))
    image.save(recoded := io.BytesIO(), "PNG", compress_level=0)
    contents = members(output)
    assert {MAP, SEAL} <= set(contents.values())
    contents = {name: recoded.getvalue() if data == MAP else data for name, data in contents.items()}
    assert set(losses(source, repacked(tmp_path / "a.odt", contents))) == lost


def test_lists_and_scripts_in_rtf_raise_no_false_alarm(tmp_path):
    body = (
        r"{\pntext 1.\tab}{\*\pn\pnlvlbody\pndec{\pntxta .}}First\par\pard \u1055?\u1088?\'e9 H{\sub 2}O\par"
    )
    content = members(verified(rtf(tmp_path / "a.rtf", body)))["content.xml"].decode()
    assert "Прé" in content


@pytest.mark.parametrize(("length", "lost"), [(41, set()), (40, {"text"})])
def test_only_a_dropped_capital_may_join_the_next_paragraph(tmp_path, length, lost):
    joined = verified(rtf(tmp_path / "joined.rtf", f"O{'n' * length}\\par"))
    assert (
        set(losses(rtf(tmp_path / "a.rtf", f"O\\par {'n' * length}\\par"), joined)) - {"other parts"} == lost
    )


def test_a_table_of_contents_keeps_its_links(tmp_path):
    entry = field(r'HYPERLINK \\l "_Toc1"', "Dues\\tab " + field(r"PAGEREF _Toc1 \\h", "1"))
    heading = r"{\*\bkmkstart _Toc1}Dues{\*\bkmkend _Toc1}\par"
    source = rtf(tmp_path / "a.rtf", f"{entry}\\par {heading}")
    output = verified(source)
    assert not losses(source, edited(output, tmp_path / "renamed", '"(#?)_Toc1', r'"\1__RefHeading___Toc1'))
    assert "links" in losses(source, edited(output, tmp_path / "other", "#_Toc1", "#__RefHeading___Toc2"))


def test_page_numbers_follow_the_layout(tmp_path):
    source = rtf(tmp_path / "a.rtf", f"Page {field('PAGE', '17')}\\par")
    assert "text" in found(judged(source, verified(source)), "kept")


def test_a_package_that_its_manifest_does_not_list_is_invalid(good, tmp_path):
    source, output = good("doc")
    (tmp_path / "a.odt").write_bytes(output.read_bytes())
    with zipfile.ZipFile(tmp_path / "a.odt", "a") as package:
        package.writestr("stray.bin", b"x")
    assert "does not list stray.bin" in judged(source, tmp_path / "a.odt").refusal

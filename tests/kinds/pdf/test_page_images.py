"""`pages`, and the comparison of a PDF with images of its pages."""

import pytest
from pikepdf import Dictionary, Name
from PIL import Image

from tests.kinds.pdf.builders import (
    altered,
    document,
    field,
    grey_image,
    grey_samples,
    inked_box,
    link,
    place,
    replace_content,
    saved,
)
from tests.support.helpers import tool
from tests.support.verdicts import converted, found, judged


def first_page(source):
    return converted(source, "pages", dpi=100).with_name("page-1.png")


def test_our_own_drawing_is_verified_and_all_else_is_named(tmp_path):
    pdf = document()
    pdf.pages[0].MediaBox = [0, 0, 300.3, 299.1]
    pdf.Root.Unheard = Name.Of
    link(pdf, "https://example.org/")
    field(pdf, "entry", FT=Name.Tx, V="Mate")
    pdf.Root.AcroForm.NeedAppearances = True
    source = saved(pdf, tmp_path / "a.pdf")
    output = first_page(source)
    verdict = judged(source, output)
    assert verdict.verified
    assert set(found(verdict, "lost")) == {"text", "links", "forms", "other parts"}
    assert "Helvetica" in found(verdict, "changed")["fonts"]
    assert inked_box(Image.open(output).crop((50, 320, 200, 370))), "the field has to show"


def test_a_changed_digit_shows(tmp_path):
    source = saved(document(), tmp_path / "a.pdf")
    other = first_page(altered(source, lambda pdf: replace_content(pdf, b"1968", b"1988")))
    assert "appearance" in found(judged(source, other), "lost")


def test_the_drawing_of_another_program_is_unverified(tmp_path):
    source = saved(document(), tmp_path / "a.pdf")
    tool("pdftoppm", "-png", "-singlefile", source, tmp_path / "page")
    verdict = judged(source, tmp_path / "page.png", allow_loss=["text"])
    assert (verdict.refusal, list(found(verdict, "unchecked"))) == ("", ["appearance"])


@pytest.mark.parametrize(
    ("size", "dpi", "names"),
    [((417, 419), 100, set()), ((417, 421), 100, {"size"}), ((417, 417), 101, {"resolution"})],
)
def test_an_image_has_the_shape_and_size_of_its_page(tmp_path, size, dpi, names):
    source = saved(document(b""), tmp_path / "a.pdf")
    Image.new("RGB", size, "white").save(tmp_path / "page.png", dpi=(dpi, dpi))
    assert set(found(judged(source, tmp_path / "page.png"), "lost")) == names


def test_an_image_that_pdfium_leaves_out_is_not_passed_over(tmp_path):
    pdf = document(b"")
    image = grey_image(pdf, grey_samples())
    image.write(b"no JPEG 2000", filter=Name.JPXDecode)
    place(pdf, "/One", image)
    source = saved(pdf, tmp_path / "a.pdf")
    assert "images" in found(judged(source, first_page(source)), "unchecked")


def test_a_letter_that_no_installed_font_has_is_a_loss(tmp_path):
    pdf = document(b"BT /F1 12 Tf 40 200 Td <65E5672C> Tj ET")
    japanese = Dictionary(Type=Name.Font, Subtype=Name.CIDFontType0, BaseFont=Name.HeiseiMin)
    japanese.CIDSystemInfo = Dictionary(Registry="Adobe", Ordering="Japan1", Supplement=2)
    font = pdf.pages[0].Resources.Font.F1
    font.Subtype, font.Encoding, font.DescendantFonts = Name.Type0, Name("/UniJIS-UCS2-H"), [japanese]
    source = saved(pdf, tmp_path / "a.pdf")
    output = first_page(source)
    is_blank = inked_box(Image.open(output)) is None  # unless the machine has a Japanese font
    verdict = judged(source, output)
    assert ("appearance" in found(verdict, "lost")) == is_blank
    assert "HeiseiMin" in found(verdict, "unchecked")["fonts"]


def test_letters_in_place_of_signs_are_unverified(tmp_path):
    source = saved(document(font_name="/Wingdings"), tmp_path / "a.pdf")
    assert "Wingdings" in found(judged(source, first_page(source)), "unchecked")["fonts"]

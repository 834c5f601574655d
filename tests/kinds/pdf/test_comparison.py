"""PDF against PDF, as for a user's command."""

import copy
import io
import zlib
from decimal import Decimal

import pikepdf
import pytest
from fontTools.ttLib import TTFont
from pikepdf import Dictionary, Name

from ocfl_migration import ConversionError
from tests.kinds.pdf.builders import (
    TEXT,
    altered,
    annotate,
    as_pdfa,
    document,
    form,
    grey_image,
    grey_samples,
    link,
    lost_by,
    place,
    replace_content,
    saved,
    tag,
)
from tests.support.helpers import tool
from tests.support.verdicts import found, judged

CELLS = b"BT /F1 9 Tf 40 150 Td (120) Tj 60 0 Td (475) Tj ET "
HAIRLINE = b"0.05 w 40 120 m 90 120 l S "
PATCH = b"0.5 g 200 20 30 30 re f 0 g "


@pytest.fixture
def source(tmp_path):
    pdf = document(TEXT + CELLS + HAIRLINE + PATCH)
    place(pdf, "/One", grey_image(pdf, grey_samples(1)))
    place(pdf, "/Two", grey_image(pdf, grey_samples(2)), x=60)
    tag(pdf)
    link(pdf, "https://example.org/one")
    link(pdf, "https://example.org/two", rect=(20, 0, 29, 9))
    with pdf.open_outline() as outline:
        outline.root.append(pikepdf.OutlineItem("Noon", 0))
    pdf.docinfo.Title = "Log of Mary"
    pdf.docinfo.Author = "Mary"
    pdf.docinfo.CreationDate = "D:19990203040506Z"
    return saved(pdf, tmp_path / "a.pdf")


def rewriting(old, new):
    return lambda pdf: replace_content(pdf, old, new)


def swap_links(pdf):
    one, two = pdf.pages[0].Annots
    one.A, two.A = two.A.copy(), one.A.copy()


def change_a_pixel(pdf):
    samples = grey_samples(1)
    samples[7, 9] ^= 1
    pdf.pages[0].Resources.XObject.One = grey_image(pdf, samples)


def downsample_one_image(pdf):
    pdf.pages[0].Resources.XObject.Two = grey_image(pdf, grey_samples(2)[::2, ::2])


DAMAGES = {
    "cells swapped": ("text", rewriting(b"(120) Tj 60 0 Td (475)", b"(475) Tj 60 0 Td (120)")),
    "digits swapped": ("text", rewriting(b"1968", b"1986")),
    "white text": ("appearance", rewriting(b"0 -20 Td", b"1 g 0 -20 Td")),
    "covered text": ("appearance", rewriting(PATCH, PATCH + b"1 g 38 148 30 12 re f 0 g ")),
    "hairline removed": ("appearance", rewriting(HAIRLINE, b"")),
    "pixel changed": ("images", change_a_pixel),
    "image downsampled": ("images", downsample_one_image),
    "links swapped": ("links", swap_links),
    "alternative text dropped": ("tags", lambda pdf: pdf.Root.StructTreeRoot.K[0].__delitem__("/Alt")),
    "value that another has too": ("metadata", lambda pdf: pdf.docinfo.__delitem__("/Author")),
    "date replaced": ("file properties", lambda pdf: pdf.docinfo.__setitem__("/CreationDate", "D:2001")),
    "identifier replaced": ("file properties", lambda pdf: pdf.trailer.__setitem__("/ID", [b"new", b"new"])),
    "outline dropped": ("bookmarks", lambda pdf: pdf.Root.__delitem__("/Outlines")),
    "page added": ("pages", lambda pdf: pdf.add_blank_page()),
}


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damage_is_named(source, damage):
    name, change = DAMAGES[damage]
    assert name in lost_by(source, change)


def move_edge(by):
    return lambda pdf: pdf.pages[0].obj.__setitem__("/MediaBox", [0, 0, 300 + by, 300])


@pytest.mark.parametrize(
    ("name", "within", "past"),
    [
        ("size", move_edge(0.04), move_edge(0.06)),
        ("text", rewriting(b"40 150 Td", b"40.45 150 Td"), rewriting(b"40 150 Td", b"40.55 150 Td")),
        ("appearance", rewriting(b"0.5 g", b"0.512 g"), rewriting(b"0.5 g", b"0.517 g")),
        ("appearance", rewriting(b"200 20 30", b"200.02 20 30"), rewriting(b"200 20 30", b"200.4 20 30")),
        ("images", rewriting(b"20 20 cm", b"20.2 20 cm"), rewriting(b"20 20 cm", b"20.3 20 cm")),
    ],
    ids=["box", "place of text", "flat colour", "edge", "place of an image"],
)
def test_each_tolerance_ends(source, name, within, past):
    assert name not in lost_by(source, within)
    assert name in lost_by(source, past)


def test_the_size_of_text_may_differ_by_a_hundredth(source):
    assert "another size" not in lost_by(source, rewriting(b"/F1 9 ", b"/F1 9.08 ")).get("text", "")
    assert "another size" in lost_by(source, rewriting(b"/F1 9 ", b"/F1 9.1 "))["text"]


def test_the_colour_of_text_may_differ_by_2_of_255(source):
    assert "text" not in lost_by(source, rewriting(b"BT /F1 9", b"0.008 g BT /F1 9"))
    assert "text" in lost_by(source, rewriting(b"BT /F1 9", b"0.012 g BT /F1 9"))


@pytest.mark.parametrize(("value", "is_lost"), [("100.0009", False), ("100.0011", True)])
def test_a_real_number_has_five_digits(source, value, is_lost):
    def stating(number):
        return lambda pdf: pdf.Root.__setitem__("/Depth", Decimal(number))

    assert bool(lost_by(altered(source, stating("100.0")), stating(value))) == is_lost


@pytest.mark.parametrize(("opacity", "is_lost"), [(0.4, False), (0.8, True)])
def test_a_third_of_a_stand_ins_ink_has_to_show(tmp_path, opacity, is_lost):
    def veil(pdf):
        pdf.pages[0].Resources.ExtGState = Dictionary(Veil=Dictionary(ca=opacity))
        replace_content(pdf, b"ET", b"ET /Veil gs 1 g 0 0 300 300 re f")

    source = saved(document(b"BT /F1 60 Tf 40 200 Td (H) Tj ET"), tmp_path / "a.pdf")
    output, _ = as_pdfa(source)
    assert ("appearance" in found(judged(source, altered(output, veil)), "lost")) == is_lost


def test_other_numbers_and_compression_change_nothing(source, tmp_path):
    with pikepdf.open(source) as pdf:
        streams = pikepdf.ObjectStreamMode.generate
        other = saved(
            pdf, tmp_path / "b.pdf", linearize=True, object_stream_mode=streams, compress_streams=False
        )
    verdict = judged(source, other)
    assert (verdict.refusal, verdict.verified) == ("", True)
    assert found(verdict, "kept")["appearance"] == "the content and its resources are unchanged"


def test_a_name_may_be_an_object_of_its_own(tmp_path):
    pdf = document()
    pdf.pages[0].Colour = pdf.make_indirect(Name.DeviceRGB)
    source = saved(pdf, tmp_path / "a.pdf")
    assert lost_by(source, lambda pdf: pdf.pages[0].obj.__setitem__("/Colour", Name.DeviceRGB)) == {}


@pytest.mark.parametrize(
    "owner",
    [
        lambda pdf: pdf.trailer,
        lambda pdf: pdf.Root,
        lambda pdf: pdf.Root.Pages,
        lambda pdf: pdf.pages[0].obj,
        lambda pdf: pdf.pages[0].Resources,
        lambda pdf: pdf.pages[0].Contents,
        lambda pdf: pdf.pages[0].Resources.XObject.One,
        lambda pdf: pdf.pages[0].Resources.Font.F1,
    ],
    ids=["trailer", "catalog", "page tree", "page", "resources", "content", "image", "font"],
)
def test_an_entry_that_nobody_knows_is_named_if_it_is_dropped(source, owner):
    def add(pdf):
        owner(pdf).Unheard = Dictionary(Of=pdf.make_stream(b"Nobody knows this."))

    with_entry = altered(source, add)
    assert "/Unheard" in lost_by(with_entry, lambda pdf: owner(pdf).__delitem__("/Unheard"))["other parts"]


def test_bytes_after_the_end_are_named_if_they_are_dropped(source):
    source.write_bytes(source.read_bytes() + b"Nobody knows this.")
    assert lost_by(source, lambda pdf: None) == {"other parts": "18 bytes after the end of the file"}


def test_the_record_says_that_earlier_revisions_are_left_out(source):
    tool("exiftool", "-q", "-overwrite_original", "-PDF:Subject=Tides", source)  # it appends an update
    verdict = judged(source, altered(source, lambda pdf: None))
    assert "earlier revisions" in found(verdict, "changed")["left out"]


@pytest.mark.parametrize("data", [b"no deflate", zlib.compress(TEXT * 9)[:-20]], ids=["rubbish", "cut short"])
def test_a_page_that_cannot_be_decoded_is_not_verified(tmp_path, data):
    pdf = document()
    pdf.pages[0].Contents.write(data, filter=Name.FlateDecode)
    source = saved(pdf, tmp_path / "a.pdf", stream_decode_level=pikepdf.StreamDecodeLevel.none)
    with pytest.raises(ConversionError, match="page 1 cannot be decoded") as raised:
        judged(source, altered(source, lambda pdf: None))
    assert raised.value.code == "unreadable"


def test_a_wrong_length_is_no_damage_to_the_page(tmp_path):
    source = saved(document(), tmp_path / "a.pdf", compress_streams=False)
    source.write_bytes(source.read_bytes().replace(b"/Length %d" % len(TEXT), b"/Length 11"))
    verdict = judged(source, altered(source, lambda pdf: None))
    assert (verdict.verified, verdict.refusal) == (True, "")


def test_lossy_recompression_is_refused(tmp_path):
    pdf = document(b"")
    place(pdf, "/One", grey_image(pdf, grey_samples(shape=(100, 100))))
    source, output = saved(pdf, tmp_path / "a.pdf"), tmp_path / "b.pdf"
    lossy = ("-dAutoFilterGrayImages=false", "-dGrayImageFilter=/DCTEncode")
    tool("gs", "-q", "-sDEVICE=pdfwrite", *lossy, "-o", output, source)
    assert "compressed anew with loss" in found(judged(source, output), "lost")["images"]


def set_default_rgb(pdf):
    swapped = Dictionary(
        WhitePoint=[0.95, 1, 1.09], Matrix=[0.18, 0.07, 0.95, 0.36, 0.72, 0.12, 0.41, 0.21, 0.02]
    )
    pdf.pages[0].Resources.ColorSpace = Dictionary(DefaultRGB=[Name.CalRGB, swapped])


def blend_in_grey(pdf):
    pdf.pages[0].Group = Dictionary(S=Name.Transparency, CS=Name.DeviceGray)


@pytest.mark.parametrize("change", [set_default_rgb, blend_in_grey])
def test_colours_may_not_get_another_meaning_that_pdfium_passes_over(source, change):
    assert "colour space" in lost_by(source, change)["appearance"]


def test_an_object_that_viewers_do_not_draw_is_named_if_it_is_dropped(tmp_path):
    pdf = document()
    place(pdf, "/Print", pdf.make_stream(b"(for the printer) pop", Subtype=Name.PS))
    assert set(lost_by(saved(pdf, tmp_path / "a.pdf"), rewriting(b"/Print Do", b""))) == {"other parts"}


def test_an_output_that_miscounts_its_pages_is_refused(tmp_path):
    pdf = document()
    pdf.add_blank_page()
    source = saved(pdf, tmp_path / "a.pdf")
    (tmp_path / "b.pdf").write_bytes(source.read_bytes().replace(b"/Count 2", b"/Count 1"))
    assert "pages" in found(judged(source, tmp_path / "b.pdf"), "lost")


def test_the_record_names_a_date_that_the_output_adds(source):
    dated = altered(source, lambda pdf: pdf.docinfo.__setitem__("/ModDate", "D:2001"))
    assert "added: ModDate" in found(judged(source, dated), "changed")["file properties"]


@pytest.mark.parametrize(("shift", "status", "name"), [(0, "lost", "appearance"), (60, "unchecked", "fonts")])
def test_the_glyphs_of_a_stand_in_have_to_be_their_letters(tmp_path, shift, status, name):
    def draw_six_as_eight(pdf):
        stream = pdf.pages[0].Resources.Font.F1.FontDescriptor.FontFile2
        program, data = TTFont(io.BytesIO(stream.read_bytes())), io.BytesIO()
        six, eight = (program.getBestCmap()[ord(digit)] for digit in "68")
        program["glyf"][six] = copy.deepcopy(program["glyf"][eight])
        program["glyf"][six].coordinates.translate((0, shift))
        program.save(data)
        stream.write(data.getvalue())

    source = saved(document(), tmp_path / "a.pdf")
    output, _ = as_pdfa(source)
    assert "'6'" in found(judged(source, altered(output, draw_six_as_eight)), status)[name]


@pytest.mark.parametrize(
    ("subtype", "content"), [("StrikeOut", b"1 0 0 RG 0 1 m 100 1 l S"), ("Text", b"0 0 100 20 re f")]
)
def test_a_new_appearance_has_to_show_what_the_comment_is(tmp_path, subtype, content):
    def draw(pdf):
        pdf.pages[0].Annots[0].AP = Dictionary(N=form(pdf, content))

    pdf = document()
    annotate(pdf, subtype, C=[1, 0, 0], QuadPoints=[40, 60, 140, 60, 40, 40, 140, 40])
    assert "appearance" in lost_by(saved(pdf, tmp_path / "a.pdf"), draw)


def test_every_loss_of_a_property_is_listed(source):
    details = lost_by(source, lambda pdf: pdf.pages[0].obj.__delitem__("/Annots"))["links"]
    assert details == "missing: Link on page 1 at 0, 0 pt; missing: Link on page 1 at 20, 0 pt"
